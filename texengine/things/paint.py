"""The shapes in rough paint: its separate strokes, what a loop encloses, and points along a stroke."""

from collections.abc import Iterator

import numpy as np
from scipy import ndimage

from ..imaging import Array, Shape
from ..imaging.morphology import dilate
from ..imaging.pyramid import resize_mask
from ..imaging.regions import Box
from ..masks.components import each_component, enclosed_by, label_by_area
from .outline import Grid, Outline, Pixel

SIDE = 384  # cells along the grid on which paint is looked at
JOINED = 0.15  # of a stroke's extent: a narrower gap is a slip of the hand


def separate_strokes(paint: Array) -> Iterator[Outline]:
    """Each on a grid over its own bounds. The pieces of a broken loop count as one."""
    if not paint.any():
        return
    grid = Grid.over(Box.around(paint), SIDE)
    cells = resize_mask(paint[grid.box.slices], grid.shape) > 0
    reached = np.zeros_like(cells)
    for _, _, piece in each_component(*label_by_area(cells), margin=SIDE):
        reached |= dilate(piece, round(JOINED * max(Box.around(piece).shape)))
    for _, box, group in each_component(*label_by_area(reached), margin=0):
        own = group & cells[box.slices]
        tight = Box.around(own)
        yield Outline.of_mask(Grid(grid.pixels_in(tight.moved(*box[:2])), tight.shape), own[tight.slices])


def enclosed_by_loop(stroke: Outline, shape: Shape) -> Array:
    """Its ends may not quite meet, or may run off a picture of this `shape`."""
    gap = round(JOINED * max(stroke.grid.shape)) + 1
    padded = np.pad(stroke.mask, gap + 1)
    sides = padded[gap], padded[:, gap], padded[-gap - 1], padded[:, -gap - 1]
    for side, edge, limit in zip(sides, stroke.grid.box, (0, 0, *shape), strict=True):
        side[gap:-gap] = edge == limit
    core = enclosed_by(ndimage.distance_transform_edt(~padded) <= gap)
    inside = enclosed_by(padded) | ndimage.binary_dilation(core, iterations=gap, mask=~padded)
    return inside[gap + 1 : -gap - 1, gap + 1 : -gap - 1]


def points_along(stroke: Outline, count: int) -> list[Pixel]:
    """On its middle line, and spread along it."""
    depth = ndimage.distance_transform_edt(np.pad(stroke.mask, 1))[1:-1, 1:-1]
    cells = np.argwhere(depth >= 0.7 * depth.max())
    cells = cells[np.argsort(cells[:, np.ptp(cells, axis=0).argmax()], kind="stable")]
    chosen = [part[len(part) // 2] for part in np.array_split(cells, count) if len(part)]
    return [stroke.grid.pixels_in(Box(row, column, row + 1, column + 1))[:2] for row, column in chosen]
