"""What it costs to show a cell of the exemplar once more, by how often it is shown near by.

    reuse(cell) = (REUSE + LANDMARK landmark(cell)) uses(cell) / mean uses

Uses are counted under a Gaussian about the place. So nothing repeats beside itself, and every part of a large result
has the exemplar's own mix of things.
"""

import numpy as np

from ..imaging import Array
from ..imaging.pyramid import blurred_within
from .canvas import Canvas
from .cells import USUAL, Cells

REUSE, LANDMARK = 0.025 * USUAL, 3 * USUAL
MEMORY = 0.8  # the Gaussian's standard deviation, in widths of the exemplar
SPOT = 1 / 50  # of that width: the size of what the eye picks out
RARE = 5  # standard deviations from the usual colour of such a spot


class Reuse:
    def __init__(self, canvas: Canvas) -> None:
        self.canvas, cells = canvas, canvas.cells
        self.weights = REUSE + LANDMARK * _landmarks(cells)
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
        shown = cells.of_pixel[self.canvas.about(centre, self.reach)]
        counts = np.bincount(shown.ravel(), self.nearness, cells.count + 2).astype(np.float32)
        uses, valid = counts[: cells.count], np.count_nonzero(cells.valid)
        fair = max(1.0, counts[: cells.outside].sum() / valid)  # the mean, once the canvas is covered
        usual = REUSE * uses.sum() / valid
        return (self.weights * uses - usual) / fair, (self.weights * (uses - 1).clip(0) - usual) / fair


def _landmarks(cells: Cells) -> Array:
    """The cells that hold something so unlike the rest that a second one would be noticed."""
    colours = blurred_within(cells.colours.reshape(*cells.shape, -1), cells.valid, max(0.3, SPOT * cells.span))
    usual = colours[cells.valid]
    whitening = np.linalg.cholesky(np.linalg.inv(np.cov(usual.T, bias=True) + 1e-4 * np.eye(usual.shape[1])))
    rare = cells.valid & (np.square((colours - usual.mean(0)) @ whitening).sum(-1) > RARE**2)
    return rare.ravel().astype(np.float32)
