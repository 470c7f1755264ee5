// The editor's keys. They are left alone in a text field, and while another tab is in front.

const BRUSH_STEP = 1.25;
const TEXT_FIELDS = "textarea, select, input:not([type=range], [type=radio], [type=checkbox])";
const PLAIN_KEYS = {
  "[": () => sizeBrush(Math.min(sizeInput.value / BRUSH_STEP, sizeInput.value - 2)),
  "]": () => sizeBrush(Math.max(sizeInput.value * BRUSH_STEP, +sizeInput.value + 2)),
  c: () => chooseTool("click"),
  b: () => chooseTool("remove"),
  a: () => chooseTool("avoid"),
  e: () => chooseTool("erase"),
  o: () => compare(true),
  0: () => view.fit(),
  1: showActualSize,
};

function actionOf(event) {
  const key = event.key.toLowerCase();
  // Many keyboards reach the brackets by AltGr, which is reported as Ctrl and Alt together.
  if ((event.ctrlKey || event.metaKey) && !event.altKey) return { z: event.shiftKey ? redo : undo, y: redo }[key];
  // Away from the picture, space presses the button that has the focus.
  if (key === " ") return stage.matches(":hover, :focus") && (() => holdSpace(true));
  if (key === "enter") return stage.matches(":focus") && (() => document.getElementById("remove-run").click());
  return (!event.altKey || "[]".includes(key)) && PLAIN_KEYS[key];
}

document.addEventListener("keydown", (event) => {
  if (!stage.offsetWidth || event.composedPath()[0].matches?.(TEXT_FIELDS)) return;
  const action = actionOf(event);
  if (!action) return;
  event.preventDefault();
  // A held Ctrl+Z would otherwise queue more steps on the server than were meant.
  if (!event.repeat || "[]".includes(event.key)) action();
});

document.addEventListener("keyup", (event) => {
  if (event.key.toLowerCase() === "o") compare(false);
  if (event.key === " " && spaceHeld) {
    event.preventDefault();
    holdSpace(false);
  }
});

addEventListener("blur", () => (compare(false), holdSpace(false))); // the key's release would go unheard
