"""What it costs to show a cell of the exemplar once more, by how often it is shown near by.

    reuse(cell) = REUSE (uses(cell) / mean uses - 1)  +  EXCESS (mean uses of its kind / mean uses - 1)
                  +  LANDMARK landmark(cell) close uses(cell)

Uses are counted under a Gaussian about the place, and close uses under one that is half as wide. So every part of a
large result comes near the exemplar's own mix of things, and what catches the eye does not repeat beside itself.
"""

import numpy as np

from ..imaging import Array
from .canvas import Canvas
from .cells import USUAL

REUSE, LANDMARK = 0.05 * USUAL, 50 * USUAL
EXCESS = 0.5 * USUAL  # without it, plain parts would crowd out the rest, since their seams cost nothing
MEMORY = 0.8  # the Gaussian's standard deviation, in widths of the exemplar


class Reuse:
    def __init__(self, canvas: Canvas) -> None:
        self.canvas, cells = canvas, canvas.cells
        self.kind_sizes = np.bincount(cells.kinds, cells.valid.ravel()).clip(1)
        self.reach = min(round(2 * MEMORY * cells.span), max(canvas.shape) // cells.side)
        steps = np.arange(-self.reach, self.reach + 1)
        bell = np.exp(-0.5 * np.square(steps / (MEMORY * cells.span)))
        # Where the canvas wraps, each of its cells is counted once.
        down, across = (
            bell * (np.abs(2 * cells.side * steps) <= length) if wraps else bell
            for length, wraps in zip(canvas.shape, canvas.wrap, strict=True)
        )
        self.nearness = np.outer(down, across).ravel()

    def costs(self, centre: Array) -> tuple[Array, Array]:
        """For each cell: what a further use costs about the `centre`, and what one use fewer saves."""
        cells = self.canvas.cells
        shown = cells.of_pixel[self.canvas.about(centre, self.reach)].ravel()
        counts = np.bincount(shown, self.nearness, cells.count + 2).astype(np.float32)
        uses, valid = counts[: cells.count], np.count_nonzero(cells.valid)
        fair = max(1.0, counts[: cells.outside].sum() / valid)  # the mean, once the canvas is covered
        mean = uses.sum() / valid
        of_its_kind = (np.bincount(cells.kinds, uses) / self.kind_sizes)[cells.kinds].astype(np.float32)
        excess = EXCESS * (of_its_kind - mean)
        adding, removing = ((REUSE * (others - mean) + excess) / fair for others in (uses, (uses - 1).clip(0)))
        if cells.landmarks.any():
            close = np.bincount(shown, self.nearness**4, cells.count + 2)
            close = (close * cells.landmarks)[: cells.count]
            adding, removing = adding + LANDMARK * close, removing + LANDMARK * (close - 1).clip(0)
        return adding, removing
