"""Finding things with DETR (Carion et al. 2020, arXiv:2005.12872)."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..imaging import Array
from ..imaging.regions import Box
from .kinds import GROUPS, KINDS
from .networks import Networks, as_input, load_detector
from .view import View

if TYPE_CHECKING:
    import torch

LEAST_SCORE = 0.6
SAME_BOX = 0.8  # intersection over union, from which two boxes are of one thing
MOST_ENLARGEMENT = 2  # of a small picture


class Detection(NamedTuple):
    kind: str
    score: float
    box: Box


def detect(networks: Networks, view: View, area: int) -> list[Detection]:
    """The surest first. The view is scaled to about `area` pixels, which sets the time and the smallest thing found."""
    scale = min(np.sqrt(area / np.prod(view.grid.shape)), MOST_ENLARGEMENT)
    height, width = (max(32, round(side * scale)) for side in view.grid.shape)

    def infer(device: "torch.device") -> tuple[Array, Array, list[str]]:
        model = load_detector(networks.detector_folder, device)
        found = model(pixel_values=as_input(view.rgb, (height, width), device))
        chances = found.logits[0].softmax(-1)[:, :-1].cpu().numpy()  # the last class is "no thing"
        return chances, found.pred_boxes[0].cpu().numpy(), [model.config.id2label[n] for n in range(chances.shape[1])]

    chances, boxes, names = networks.run(infer)
    kinds, scores = [names[each] for each in chances.argmax(1)], chances.max(1)
    for group in GROUPS.values():  # an antelope is surely an animal, though neither a cow nor a horse
        scores = np.maximum(scores, chances[:, [name in group for name in names]].sum(1))
    detections: list[Detection] = []
    for index in np.argsort(-scores):
        if scores[index] >= LEAST_SCORE and kinds[index] in KINDS:
            box = _in_picture(boxes[index], view.grid.box)
            if min(box.shape) > 0 and all(box.overlap(each.box) < SAME_BOX for each in detections):
                detections.append(Detection(kinds[index], float(scores[index]), box))
    return detections


def _in_picture(box: Array, viewed: Box) -> Box:
    """From the centre's x and y, the width and the height, as shares of the view."""
    centre, size = box[1::-1], box[:1:-1]
    corners = np.rint([(centre - size / 2) * viewed.shape, (centre + size / 2) * viewed.shape]).astype(int)
    return Box(*corners.ravel().tolist()).within(viewed.shape).moved(*viewed[:2])
