// The editor that a slot becomes in the Remove tab: its tools, and what it shows. editor.py provides its value.

const COLOURS = { click: "#ff0080", remove: "#ff0080", avoid: "#0090ff" };
const MIN_HEIGHT = 260;
const [frame, stage, sizeInput] = [part("frame"), part("stage"), part("size")];
const view = new View(frame, showView);
const painting = new Painting(showPaint);
const detail = new Detail(part("detail"), view);
const overlays = {
  remove: new Overlay("remove", part("remove-paint"), COLOURS.remove, view, showAnswer),
  avoid: new Overlay("avoid", part("avoid-paint"), COLOURS.avoid, view, showAnswer),
};
let tool = "remove";
let markingTool = "remove"; // Click or Brush, whichever was chosen last
let activeStroke = null; // the stroke under the pointer
let comparing = false;

part("label").before(part("tools"));
part("open").before(part("reopen"));
frame.append(stage);
part("sheet").prepend(picture);
window.texengineStrokes = () => painting.serialised();

function showEditor() {
  const value = props.value ?? {};
  const isNew = value.identity && value.identity !== painting.identity;
  painting.follow(value);
  setSource(part("original"), value.original);
  setSource(part("preview"), value.preview);
  part("reopen").textContent = value.closed ? `Reopen ${value.closed}` : "";
  if (isNew) {
    chooseTool(value.knowsThings ? "click" : "remove");
    part("remark").textContent = "";
    fillWindow();
    view.open(value.shape);
    // So that the first click need not wait for it. A picture that comes with a mask may get no click.
    if (value.knowsThings && !value.masks.remove) server.outline({ token: live.token }).catch(() => {});
  }
  showPaint();
  showDetail();
}

// While a preview is shown, the marks of its removal are hidden, so that it can be seen.
function showPaint() {
  const { masks = {}, preview, previewed = [] } = props.value ?? {};
  overlays.remove.show(painting.layer("remove").filter(({ id }) => !previewed.includes(id)), preview ? "" : masks.remove);
  overlays.avoid.show(painting.layer("avoid"), masks.avoid);
  drawPaint();
}

function drawPaint() {
  const kind = activeStroke?.kind;
  overlays.remove.draw(kind === "avoid" ? null : activeStroke);
  overlays.avoid.draw(["avoid", "erase"].includes(kind) ? activeStroke : null);
}

function showAnswer({ failures = {}, error }) {
  const [remark = error] = Object.values(failures);
  if (remark) part("remark").textContent = remark;
  if (Object.keys(failures).length) painting.forget(Object.keys(failures));
  drawPaint();
}

function mark(stroke) {
  part("remark").textContent = "";
  painting.add(stroke);
}

function markPeople() {
  chooseTool("click"); // with which those who stay are unmarked
  mark({ kind: "people", points: [[0, 0]], radius: 1 });
}

function showView() {
  const { left, top, width, height, scale } = view;
  const place = { left, top, width: width * scale, height: height * scale };
  for (const [name, pixels] of Object.entries(place)) part("sheet").style[name] = `${pixels}px`;
  part("sheet").classList.toggle("magnified", scale >= 3);
  part("zoom").textContent = `${Math.round(100 * scale)}%`;
  drawPaint();
  showDetail();
}

function showDetail() {
  detail.follow(comparing ? part("original") : picture, comparing);
}

// Stretches the editor until the tab's buttons and status just fit in the window.
function fillWindow() {
  const status = document.getElementById("remove-status");
  if (!status || !frame.clientWidth) return;
  const spare = innerHeight - scrollY - status.getBoundingClientRect().bottom;
  part("slot").style.setProperty("--height", `${Math.max(MIN_HEIGHT, Math.floor(frame.clientHeight + spare))}px`);
}

function chooseTool(chosen) {
  tool = chosen;
  if (["click", "remove"].includes(tool)) markingTool = tool;
  part("slot").classList.toggle("clicking", tool === "click");
  for (const button of root.querySelectorAll("[data-tool]")) button.ariaPressed = button.dataset.tool === tool;
  part("tools").style.setProperty("--tool", COLOURS[tool] ?? "#555");
}

function sizeBrush(pixels) {
  sizeInput.value = pixels;
  part("ring").style.width = part("ring").style.height = `${sizeInput.value}px`;
}

function compare(held) {
  part("slot").classList.toggle("comparing", (comparing = held));
  showDetail();
}

const undo = () => painting.undo() || document.getElementById("remove-undo").click();
const redo = () => painting.redo() || document.getElementById("remove-redo").click();
const showActualSize = () => view.zoom(1 / view.scale);

for (const button of root.querySelectorAll("[data-tool]")) button.onclick = () => chooseTool(button.dataset.tool);
sizeInput.oninput = () => sizeBrush(sizeInput.value);
part("people").onclick = markPeople;
part("reopen").onclick = () => trigger("retry");
part("back").onclick = undo;
part("forth").onclick = redo;
part("fit").onclick = () => view.fit();
part("actual").onclick = showActualSize;
part("clear").onclick = () => {
  painting.clear();
  if (Object.keys(props.value.masks).length || props.value.message) trigger("delete");
};
part("compare").onpointerdown = (event) => (event.target.setPointerCapture(event.pointerId), compare(true));
part("compare").onlostpointercapture = () => compare(false);
part("compare").oncontextmenu = (event) => event.preventDefault(); // a long touch would open it
// A marking tool is chosen when a removal starts. By its end, the visitor may have chosen another tool.
document.addEventListener("click", ({ target }) => target.closest("#remove-run, #remove-vary") && chooseTool(markingTool));

picture.onload = part("original").onload = showDetail;
new ResizeObserver(() => view.resized()).observe(frame);
new ResizeObserver(() => requestAnimationFrame(fillWindow)).observe(element.closest(".tabitem"));
addEventListener("resize", fillWindow);
watch("value", showEditor);
sizeBrush(sizeInput.value);
showEditor();
