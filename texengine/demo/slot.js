// A place for one picture. The original goes to the server once; what is shown is a screen-sized copy, and what is
// painted on it is kept as strokes, in shares of its width. slot.py provides settings;
// Gradio provides element, props, upload, trigger and watch.

// In a shadow root, which Gradio leaves alone when it draws the component again.
const root = element.attachShadow({ mode: "open" });
root.innerHTML = settings.markup;
const part = (name) => root.querySelector(`.${name}`);
const [picture, canvas, chooser] = [part("picture"), part("paint"), part("chooser")];
const pen = canvas.getContext("2d");
const ZOOMS = [1, 2, 4];
let strokes = [];
let zoom = 0;
let erasing = false;

part("label").textContent = settings.title;
part("slot").style.setProperty("--height", `${settings.height}px`);
part("slot").classList.toggle("painting", settings.paintable);
if (settings.paintable) window.texengineStrokes = () => JSON.stringify(strokes);

async function send(file) {
  if (!file) return;
  if (file.size > settings.largest) {
    part("message").textContent = `That file is over ${settings.largest / 2 ** 20} MB; use the command line for it.`;
    return;
  }
  part("message").textContent = "Uploading…";
  try {
    trigger("upload", { file: (await upload(file)).path });
  } catch {
    part("message").textContent = "The upload failed; check that the demo is still running.";
  }
  chooser.value = "";
}

function show() {
  const { url, message } = props.value ?? {};
  part("message").textContent = message ?? "";
  part("slot").classList.toggle("filled", Boolean(url));
  if (url === picture.getAttribute("src")) return;
  strokes = [];
  draw();
  if (url) picture.src = url;
  else picture.removeAttribute("src");
}

function layOut() {
  const frame = part("frame");
  if (!picture.naturalWidth || !frame.offsetWidth) return;
  const fit = Math.min(frame.offsetWidth / picture.naturalWidth, frame.offsetHeight / picture.naturalHeight);
  part("sheet").style.width = `${Math.floor(picture.naturalWidth * fit * ZOOMS[zoom])}px`;
  part("zoom").textContent = `Zoom ${ZOOMS[zoom]}×`;
  [canvas.width, canvas.height] = [picture.naturalWidth, picture.naturalHeight];
  draw();
  showBrush();
}

function showBrush() {
  const size = part("size").value;
  const ring = (colour, radius) => `<circle cx='50%' cy='50%' r='${radius}' fill='none' stroke='${colour}'/>`;
  const rings = ring("black", size / 2 - 0.5) + ring("white", size / 2 - 1.5);
  const svg = `<svg xmlns='http://www.w3.org/2000/svg' width='${size}' height='${size}'>${rings}</svg>`;
  canvas.style.cursor = `url("data:image/svg+xml,${encodeURIComponent(svg)}") ${size / 2} ${size / 2}, crosshair`;
}

function draw() {
  pen.clearRect(0, 0, canvas.width, canvas.height);
  Object.assign(pen, { lineCap: "round", lineJoin: "round", strokeStyle: "#ff0080" });
  for (const { erase, radius, points } of strokes) {
    pen.globalCompositeOperation = erase ? "destination-out" : "source-over";
    pen.lineWidth = 2 * radius * canvas.width;
    pen.beginPath();
    pen.moveTo(points[0][0] * canvas.width - 0.01, points[0][1] * canvas.width); // a dab needs some length
    for (const [x, y] of points) pen.lineTo(x * canvas.width, y * canvas.width);
    pen.stroke();
  }
}

function addPoint(event) {
  const { left, top, width } = canvas.getBoundingClientRect();
  strokes.at(-1).points.push([event.clientX - left, event.clientY - top].map((at) => +(at / width).toFixed(5)));
  draw();
}

canvas.onpointerdown = (event) => {
  if (event.button) return;
  canvas.setPointerCapture(event.pointerId);
  strokes.push({ erase: erasing, radius: part("size").value / 2 / canvas.clientWidth, points: [] });
  addPoint(event);
};
canvas.onpointermove = (event) => canvas.hasPointerCapture(event.pointerId) && strokes.length && addPoint(event);

part("size").oninput = showBrush;
part("eraser").onclick = () => part("eraser").setAttribute("aria-pressed", (erasing = !erasing));
part("clear").onclick = () => ((strokes = []), draw());
part("zoom").onclick = () => ((zoom = (zoom + 1) % ZOOMS.length), layOut());
part("close").onclick = () => trigger("clear");
part("open").onclick = part("invitation").onclick = () => chooser.click();
chooser.onchange = () => send(chooser.files[0]);
element.ondragover = (event) => event.preventDefault();
element.ondrop = (event) => (event.preventDefault(), send(event.dataTransfer.files[0]));
document.addEventListener("paste", (event) => {
  if (settings.main && element.offsetWidth) send(event.clipboardData.files[0]);
});
picture.onload = layOut;
new ResizeObserver(layOut).observe(element);
watch("value", show);
show();
