"""From the strokes that someone paints in a host's window to a mask."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw
from scipy import ndimage

from ..imaging import Array, Shape
from ..imaging.regions import Box

FAR = 1e5  # pixels beyond a picture, at which a stroke is cut off


class BrushStroke(NamedTuple):
    points: Array  # (N, 2): across and down, in pixels from the picture's corner
    radius: float
    erases: bool = False


def brushed(strokes: Sequence[BrushStroke], shape: Shape) -> Array:
    """(H, W) of bool. What the paint encloses is painted too, be it a lasso's inside or a gap that was missed."""
    paint = _drawn([stroke for stroke in strokes if not stroke.erases], np.zeros(shape, bool))
    if not paint.any():
        return paint
    box, enclosed = Box.around(paint).slices, np.zeros(shape, bool)
    labels, _ = ndimage.label(np.pad(~paint[box], 1, constant_values=True))
    enclosed[box] = (labels > labels[0, 0])[1:-1, 1:-1]
    return _drawn(strokes, enclosed)


def _drawn(strokes: Sequence[BrushStroke], ground: Array) -> Array:
    mask = Image.fromarray(ground.view(np.uint8)).copy()
    pen = ImageDraw.Draw(mask)
    for stroke in strokes:
        # Pillow's whole coordinates are the centres of pixels.
        points = [(x, y) for x, y in (np.asarray(stroke.points, float) - 0.5).clip(-FAR, FAR).tolist()]
        radius, ink = min(max(stroke.radius, 0.5), max(ground.shape)), int(not stroke.erases)
        pen.line(points, ink, round(2 * radius))
        for point in points:
            pen.circle(point, radius, ink)
    return np.asarray(mask) > 0
