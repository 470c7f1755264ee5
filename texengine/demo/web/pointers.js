// Mouse, pen and fingers on the editor's stage. One pointer marks; two pan and pinch.

const ZOOM_PER_PIXEL = 0.0015; // of the wheel's travel: a mouse's notch is about 16%
const PIXELS_PER_LINE = 33; // for a wheel that reports its travel in lines
const SLIP = 8; // pixels: a shorter drag is a click
const [MAIN_BUTTON, MIDDLE_BUTTON] = [0, 1];
const pressed = new Map(); // where each pointer was last, by its id
let spaceHeld = false;

function placeOf(event) {
  const { left, top } = stage.getBoundingClientRect();
  return [event.clientX - left, event.clientY - top];
}

const asShare = (pixels) => +(pixels / view.width).toFixed(5);

// A click on what is marked takes that part away.
function beginStroke(place) {
  const kind = tool !== "click" ? tool : overlays.remove.hasThingAt(place) ? "not_at" : "at";
  const radius = (tool === "click" ? SLIP : sizeInput.value / 2) / view.scale / view.width;
  activeStroke = { kind, radius: +radius.toPrecision(5), points: [] };
  extendStroke(place);
}

function isBesidePicture({ kind, points: [[x, y]] }) {
  return kind === "at" && !(x >= 0 && x < 1 && y >= 0 && y < view.height / view.width);
}

function extendStroke(place) {
  const [{ kind, points, radius }, point] = [activeStroke, view.toPicture(place).map(asShare)];
  if (!CLICKS.includes(kind) || !points.length) points.push(point);
  else if (kind === "box" || Math.hypot(point[0] - points[0][0], point[1] - points[0][1]) > radius) {
    Object.assign(activeStroke, { kind: "box", points: [points[0], point] });
  }
  drawPaint();
}

// The middle of the first two pointers, and how far apart they are.
function pinch() {
  const [[x, y], [otherX, otherY] = [x, y]] = pressed.values();
  return { middle: [(x + otherX) / 2, (y + otherY) / 2], spread: Math.hypot(x - otherX, y - otherY) };
}

function holdSpace(held) {
  part("slot").classList.toggle("panning", (spaceHeld = held));
}

stage.onpointerdown = (event) => {
  if (![MAIN_BUTTON, MIDDLE_BUTTON].includes(event.button)) return;
  stage.focus({ preventScroll: true }); // so that keys no longer go to a field
  stage.setPointerCapture(event.pointerId);
  pressed.set(event.pointerId, placeOf(event));
  if (pressed.size === 1 && event.button === MAIN_BUTTON && !spaceHeld) {
    beginStroke(placeOf(event));
  } else {
    activeStroke = null; // what the first of two fingers painted was not meant
    drawPaint();
  }
};

stage.onpointermove = (event) => {
  const place = placeOf(event);
  part("ring").hidden = event.pointerType === "touch";
  Object.assign(part("ring").style, { left: `${place[0]}px`, top: `${place[1]}px` });
  if (!pressed.has(event.pointerId)) return;
  const before = pinch();
  pressed.set(event.pointerId, place);
  if (activeStroke) return extendStroke(place);
  const after = pinch();
  view.pan(after.middle[0] - before.middle[0], after.middle[1] - before.middle[1]);
  if (before.spread && after.spread) view.zoom(after.spread / before.spread, after.middle);
};

stage.onpointerup = stage.onpointercancel = (event) => {
  const stroke = activeStroke;
  if (!pressed.delete(event.pointerId)) return;
  activeStroke = null;
  if (stroke && event.type === "pointerup" && !isBesidePicture(stroke)) mark(stroke);
  else drawPaint();
};

stage.onpointerleave = () => (part("ring").hidden = true);
stage.onmousedown = (event) => event.preventDefault(); // the middle button would scroll the page

stage.addEventListener(
  "wheel",
  (event) => {
    event.preventDefault();
    const pixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? event.deltaY : PIXELS_PER_LINE * event.deltaY;
    const travel = event.ctrlKey ? clamp(6 * pixels, -150, 150) : pixels; // a trackpad's pinch comes in small steps
    view.zoom(Math.exp(-ZOOM_PER_PIXEL * travel), placeOf(event));
  },
  { passive: false },
);
