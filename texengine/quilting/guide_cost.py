"""The cost of showing a cell of the exemplar where the user has painted a colour.

    guide(cell) = WEIGHT opacity max(0, |colour(cell) - paint|^2 - tolerance) / (2 variance of the cells' colours)

`tolerance` is the squared distance from the paint within which FREE_SHARE of the exemplar's cells lie.
"""

from collections.abc import Callable

import numpy as np
from scipy import fft

from ..imaging import Array
from .canvas import Canvas
from .seam_cost import TYPICAL_MISMATCH

WEIGHT = 3 * TYPICAL_MISMATCH  # for a cell whose colour is as far from the paint as two cells' colours usually are
FREE_SHARE = 0.15  # without it, only the one spot that is nearest to the paint would be used
TOLERANCE_SAMPLES = 64  # the most cells from which the tolerance is estimated


class GuideCost:
    def __init__(self, canvas: Canvas, guide: Array | None) -> None:
        """`guide` is (H, W, 4): colours and their opacity. Without one, every cost is zero."""
        self.canvas, self.guide = canvas, guide
        colours = canvas.cells.colours[canvas.cells.valid.ravel()]
        self.sampled_colours = colours[:: len(colours) // TOLERANCE_SAMPLES + 1]
        self.weight = WEIGHT / (2 * float(colours.var(0).sum()) + 1e-3)

    def around(self, centre: Array, radius: int) -> Callable[[Array], Array | float]:
        """A function from squares of cells, shown about the `centre`, to what each cell costs there."""
        if self.guide is None:
            return lambda shown: 0.0
        paint, opacity = self._paint_around(centre, radius)
        cells = self.canvas.cells
        tolerance = np.quantile(np.square(paint[:, :, None] - self.sampled_colours).sum(-1), FREE_SHARE, axis=-1)

        def costs(shown: Array) -> Array:
            distances = np.square(cells.colours.take(shown, 0, mode="clip") - paint).sum(-1)
            return self.weight * opacity * (distances - tolerance).clip(0) * (shown < cells.count)

        return costs

    def estimate(self, centre: Array, disc: Array, page: int) -> Array | float:
        """For every source on the `page`: roughly the sum of the costs over the `disc` about the `centre`."""
        if self.guide is None:
            return 0.0
        cells, radius = self.canvas.cells, len(disc) // 2
        paint, opacity = self._paint_around(centre, radius)
        colours = cells.colours[cells.of_page(page)].reshape(*cells.shape, -1)
        colours = np.pad(colours, ((radius, radius), (radius, radius), (0, 0)), "edge")
        # |colour - paint|^2 = -2 colour . paint + |colour|^2 + a constant, so the sums are cross-correlations.
        colour_terms = np.dstack([-2 * colours, np.square(colours).sum(2)])
        paint_terms = np.dstack([paint, np.ones_like(opacity)]) * (opacity * disc)[..., None]
        size = colour_terms.shape[:2]
        products = fft.rfft2(colour_terms, size, (0, 1)) * fft.rfft2(paint_terms, size, (0, 1)).conj()
        distances = fft.irfft2(products.sum(2), size)[: cells.shape[0], : cells.shape[1]].ravel()
        return self.weight * (distances - np.quantile(distances[cells.valid[page].ravel()], FREE_SHARE)).clip(0)

    def _paint_around(self, centre: Array, radius: int) -> tuple[Array, Array]:
        """The guide's colour and opacity in a square of cells."""
        assert self.guide is not None
        steps = self.canvas.cells.pixel_steps(radius)
        rows, columns = (
            (middle + steps) % length if wraps else (middle + steps).clip(0, length - 1)
            for middle, length, wraps in zip(centre, self.canvas.shape, self.canvas.wrap, strict=True)
        )
        square = self.guide[np.ix_(rows, columns)]
        return square[..., :3], square[..., 3]
