// ComfyUI leaves a node's last preview on it. A node that finishes sends its result last; one that is stopped or fails
// has no result, so its preview is taken away.
import { api } from "../../scripts/api.js";
import { app } from "../../scripts/app.js";

function removePreview({ detail }) {
  const node = app.graph.getNodeById(detail.node_id);
  if (!node?.type.startsWith("Texengine")) return;
  delete app.nodePreviewImages[node.id];
  node.imgs = undefined;
  const widget = node.widgets.find((each) => each.name === "$$canvas-image-preview");
  if (widget) node.removeWidget(widget);
  node.setDirtyCanvas(true, true);
}

app.registerExtension({
  name: "texengine.previews",
  setup() {
    api.addEventListener("execution_interrupted", removePreview);
    api.addEventListener("execution_error", removePreview);
  },
});
