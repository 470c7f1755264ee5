// One layer's marks over the picture. Strokes are drawn at once. The server then sends the mask that it would fill,
// with the inside of each loop and the things that were clicked. Strokes are in shares of the picture's width.

const CLICKS = ["at", "not_at", "box", "people"];
const RETRY_DELAY = 2000; // milliseconds

class Overlay {
  strokes = [];
  outlined = { strokes: [] }; // the server's `image` of the mask of these
  isAsking = false;
  mask = new Image(); // an uploaded one

  constructor(layer, canvas, colour, view, onAnswer) {
    Object.assign(this, { layer, canvas, colour, view, onAnswer });
    this.mask.onload = () => this.draw();
  }

  show(strokes, maskUrl) {
    this.strokes = strokes;
    if (!startsWith(strokes, this.outlined.strokes)) this.outlined = { strokes: [] };
    setSource(this.mask, maskUrl);
    this.ask();
  }

  // Whether a click has marked that place in the frame.
  hasThingAt([x, y]) {
    const pixel = this.canvas.getContext("2d").getImageData(x * devicePixelRatio, y * devicePixelRatio, 1, 1);
    return pixel.data[3] > 127 && this.outlined.strokes.some(({ kind }) => CLICKS.includes(kind));
  }

  // One question at a time. Marks that are made meanwhile go into the next.
  async ask() {
    const { strokes, layer } = this;
    if (this.isAsking || strokes.length === this.outlined.strokes.length) return;
    this.isAsking = true;
    try {
      const painting = JSON.stringify({ picture: "", strokes });
      const answer = await server.outline({ token: live.token, layer, painting });
      const image = answer.url && Object.assign(new Image(), { src: answer.url });
      await image?.decode();
      if (startsWith(this.strokes, strokes)) this.outlined = { strokes, image };
      this.onAnswer(answer);
    } catch {
      await new Promise((resume) => setTimeout(resume, RETRY_DELAY));
    }
    this.isAsking = false;
    this.ask();
  }

  draw(activeStroke) {
    const { canvas, view, mask, outlined } = this;
    const [context, aspect] = [canvas.getContext("2d"), view.height / view.width];
    const drawWhole = (image) => {
      context.globalCompositeOperation = "source-over";
      context.drawImage(image, 0, 0, 1, aspect);
    };
    canvas.width = canvas.clientWidth * devicePixelRatio; // which also clears it
    canvas.height = canvas.clientHeight * devicePixelRatio;
    context.scale(devicePixelRatio, devicePixelRatio);
    context.transform(view.width * view.scale, 0, 0, view.width * view.scale, view.left, view.top);
    context.rect(0, 0, 1, aspect);
    context.clip();
    // These are in the server's image too, but it is coarser when the view is zoomed in.
    drawStrokes(context, outlined.strokes.filter(({ kind }) => !CLICKS.includes(kind)));
    if (outlined.image) drawWhole(outlined.image);
    drawStrokes(context, [...this.strokes.slice(outlined.strokes.length), ...(activeStroke ? [activeStroke] : [])]);
    if (mask.getAttribute("src") && mask.naturalWidth) drawWhole(mask);
    Object.assign(context, { globalCompositeOperation: "source-in", fillStyle: this.colour });
    context.fillRect(0, 0, 1, aspect);
  }
}

function startsWith(strokes, first) {
  return first.every((stroke, index) => stroke === strokes[index]);
}

// Until it is outlined, a click is a dot, and a box is its edges.
function drawStrokes(context, strokes) {
  Object.assign(context, { lineCap: "round", lineJoin: "round" });
  for (const { kind, radius, points } of strokes.filter(({ kind }) => kind !== "people")) {
    const [[x, y], [farX, farY]] = [points[0], points.at(-1)];
    context.globalCompositeOperation = ["erase", "not_at"].includes(kind) ? "destination-out" : "source-over";
    context.lineWidth = kind === "box" ? radius / 2 : 2 * radius;
    context.beginPath();
    context.moveTo(x - 1e-6, y); // a dab needs some length
    if (kind === "box") context.rect(x, y, farX - x, farY - y);
    else for (const point of points) context.lineTo(...point);
    context.stroke();
  }
}
