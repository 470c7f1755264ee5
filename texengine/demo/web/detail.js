// When the view is finer than the screen copy, the part in sight is fetched in the original's own pixels.

const DETAIL_DELAY = 120; // milliseconds for which the view must rest

class Detail {
  screenCopyUrl = ""; // the address of the screen copy that it sharpens

  constructor(image, view) {
    Object.assign(this, { image, view });
  }

  follow(copy, original) {
    if (copy.src !== this.screenCopyUrl) {
      Object.assign(this, { screenCopyUrl: copy.src, wanted: null });
      setSource(this.image, "");
    }
    const isCoarse = copy.naturalWidth && this.view.width * this.view.scale * devicePixelRatio > copy.naturalWidth;
    const wanted = copy.src && isCoarse ? this.view.box : null;
    if (String(wanted) === String(this.wanted)) return;
    this.wanted = wanted;
    clearTimeout(this.timer);
    if (wanted) this.timer = setTimeout(() => this.fetch(wanted, original), DETAIL_DELAY);
    else setSource(this.image, "");
  }

  async fetch(box, original) {
    const loaded = new Image();
    try {
      loaded.src = await server.detail({ token: live.token, box, original });
      await loaded.decode();
    } catch {
      return; // the screen copy will do
    }
    if (box !== this.wanted) return; // the view or the picture has changed meanwhile
    const [top, left, bottom, right] = box;
    const across = (pixels) => `${(100 * pixels) / this.view.width}%`;
    const down = (pixels) => `${(100 * pixels) / this.view.height}%`;
    const place = { left: across(left), top: down(top), width: across(right - left), height: down(bottom - top) };
    Object.assign(loaded.style, place);
    Object.assign(loaded, { className: this.image.className, alt: "" });
    this.image.replaceWith(loaded);
    this.image = loaded;
  }
}
