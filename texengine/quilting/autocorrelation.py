"""The energy's long-range term, for what no seam shows: the spacing of things, and broad light and dark.

    autocorrelation cost = weight x RMS over shifts of (the canvas's autocorrelation - the exemplar's)

Both are of the cells' grey levels. The term does for a plan what the spectrum loss does for pixels.
"""

import numpy as np

from ..content.patterns.lattice import autocorrelation
from ..imaging import Array
from .canvas import Canvas
from .seam_cost import TYPICAL_MISMATCH

WEIGHT = 3 * TYPICAL_MISMATCH  # for each of the exemplar's cells, and less on a canvas that has more cells
MAX_SHIFT = 0.25  # of the exemplar's diameter
MAX_AREA_RATIO = 2.5  # of the canvas to the exemplar; a larger canvas is a fair sample without this term
LIKELY_CHANGE = 0.008  # of the RMS, by one patch


class AutocorrelationCost:
    def __init__(self, canvas: Canvas) -> None:
        self.canvas, cells = canvas, canvas.cells
        grid = np.floor_divide(canvas.shape, cells.side)
        self.max_shift = int(min(MAX_SHIFT * cells.diameter, grid.min() // 2))
        area_ratio = max(1, grid.prod() / cells.per_page)
        self.weight = WEIGHT * cells.per_page / area_ratio if self.max_shift and area_ratio <= MAX_AREA_RATIO else 0
        self.greys = cells.colours.mean(1)
        self.target = self._autocorrelation(self.greys[cells.of_page(0)].reshape(cells.shape), cells.valid[0])

    @property
    def likely_gain(self) -> float:
        """A patch that raises the other terms by less than this is still worth a try."""
        return self.weight * LIKELY_CHANGE

    def measure(self) -> float:
        """The cost of the canvas as it is now, which must have no empty pixel."""
        if not self.weight:
            return 0.0
        cells = self.canvas.cells
        shown = cells.of_pixel[self.canvas.origins[cells.side // 2 :: cells.side, cells.side // 2 :: cells.side]]
        found = self._autocorrelation(self.greys[shown], np.ones(shown.shape, bool))
        return self.weight * float(np.sqrt(np.square(found - self.target).mean()))

    def _autocorrelation(self, greys: Array, valid: Array) -> Array:
        values = autocorrelation((greys - greys[valid].mean()) * valid, valid)
        (row, column), shift = np.array(values.shape) // 2, self.max_shift
        return values[row - shift : row + shift + 1, column - shift : column + shift + 1]
