// ComfyUI says only "This node threw an error", and keeps the message behind a button. Ours name the fix, so they are
// shown at once, as are the notes that would otherwise reach only the console.
import { api } from "../../scripts/api.js";
import { app } from "../../scripts/app.js";

const shown = [];

function show(severity, nodeId, outcome, detail) {
  const title = app.graph.getNodeById(nodeId)?.title ?? "texengine";
  const toast = { severity, summary: `${title} ${outcome}`, detail };
  if (shown.some((each) => each.summary === toast.summary && each.detail === detail)) return;
  shown.push(toast);
  app.extensionManager.toast.add(toast);
}

function clear() {
  for (const toast of shown.splice(0)) app.extensionManager.toast.remove(toast);
}

function showError({ detail }) {
  // Anything else is a bug, for which ComfyUI's own report with its traceback is better.
  if (!detail.exception_type?.endsWith("TexengineError")) return;
  show("error", detail.node_id, "failed", detail.exception_message.trim());
  // The generic notice is drawn in the same place, once this event has been handled.
  setTimeout(() => document.querySelector('[data-testid="error-overlay-dismiss"]')?.click());
}

function showNotes({ detail }) {
  for (const note of detail.output?.texengine_notes ?? []) show("warn", detail.node, "has a note", note);
}

app.registerExtension({
  name: "texengine.messages",
  setup() {
    api.addEventListener("execution_start", clear);
    api.addEventListener("execution_error", showError);
    api.addEventListener("executed", showNotes);
  },
});
