"""From the strokes that someone paints in a host's window to a mask."""

from collections.abc import Sequence

import numpy as np
from PIL import Image, ImageDraw

from ..imaging import Array, Shape
from ..imaging.regions import Box
from .components import enclosed_by, label_by_area
from .loops import BrushStroke, Path, loops_in

LARGEST_COORDINATE = 1e5  # pixels from the picture's corner, at which a stroke is cut off
BARE, PAINTED, ERASED = 0, 1, 2


def rasterise_strokes(
    strokes: Sequence[BrushStroke], shape: Shape, under: Array | None = None, *, fill_loops: bool = True
) -> Array:
    """(H, W) of bool, on top of what is marked `under` them. A loop's inside is painted too, as is a missed gap."""
    strokes = [_within_bounds(each, shape) for each in strokes]
    canvas = Image.new("L", shape[::-1]) if under is None else Image.fromarray(under.view(np.uint8)).copy()
    pen = ImageDraw.Draw(canvas)
    for stroke, loops in zip(strokes, loops_in(strokes, *canvas.size), strict=True):
        centres, ink = _centres(list(stroke.points)), ERASED if stroke.erases else PAINTED
        pen.line(centres, ink, round(2 * stroke.radius))
        for centre in centres:
            pen.circle(centre, stroke.radius, ink)
        for loop in loops if fill_loops else ():
            pen.polygon(_centres(loop), ink)
    inks = np.asarray(canvas)
    paint = inks == PAINTED
    if paint.any():
        box = Box.around(paint).slices
        widest = 2 * max((each.radius for each in strokes if not each.erases), default=0)
        labels, is_large = label_by_area(enclosed_by(paint[box]), round(widest**2))
        paint[box] |= (labels > 0) & ~is_large[labels] & (inks[box] == BARE)
    return paint


def _within_bounds(stroke: BrushStroke, shape: Shape) -> BrushStroke:
    points = np.clip(stroke.points, -LARGEST_COORDINATE, LARGEST_COORDINATE).tolist()
    return BrushStroke(points, min(max(stroke.radius, 0.5), max(shape)), stroke.erases)


def _centres(path: Path) -> Path:
    """Pillow's whole coordinates are the centres of pixels."""
    return [(x - 0.5, y - 0.5) for x, y in path]
