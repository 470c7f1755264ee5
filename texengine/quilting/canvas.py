"""The plan while it is made. Each pixel has an origin: the number of the page's pixel that it shows."""

from collections.abc import Callable

import numpy as np

from ..imaging import Array, Shape
from ..imaging.regions import Wrap
from .cells import Cells
from .seam_cost import DIRECTIONS

# It averages two costs, halves them for the cell on each side, and undoes the factor of 4 / pi by which a grid's steps
# lengthen a curve.
SEAM_SHARE = np.float32(np.pi / 16)


class Canvas:
    def __init__(self, shape: Shape, wrap: Wrap, cells: Cells) -> None:
        self.shape, self.wrap, self.cells = shape, wrap, cells
        self.empty, self.outside = cells.sample.size, cells.sample.size + 1
        # One more row and column stand for all that lies past an edge that does not wrap.
        self._padded = np.full((shape[0] + 1, shape[1] + 1), self.outside, np.int32)
        self.origins = self._padded[:-1, :-1]
        self.origins[...] = self.empty
        self._uses: Array | None = None

    def origins_at(self, rows: Array, columns: Array) -> Array:
        """The places may be on the canvas or off it."""
        return self._padded[self._padded_index(rows, 0), self._padded_index(columns, 1)]

    def origins_around(self, centre: Array, radius: int) -> Array:
        """A square of origins, one cell apart, that reaches `radius` cells from the pixel `centre`."""
        steps = self.cells.pixel_steps(radius)
        return self.origins_at(centre[0] + steps[:, None], centre[1] + steps)

    def paint(self, centre: Array, origins: Array, mask: Array) -> Callable[[], None]:
        """Writes the `origins` under the `mask`, both squares about the `centre`. Returns a function that undoes it."""
        steps = np.arange(len(mask)) - len(mask) // 2
        rows, columns = self._padded_index(centre[0] + steps, 0), self._padded_index(centre[1] + steps, 1)
        down, across = np.nonzero(mask & (rows[:, None] < self.shape[0]) & (columns < self.shape[1]))
        places = np.ravel_multi_index((rows[down], columns[across]), self._padded.shape)
        before = self._padded.take(places)
        self._put(places, origins[down, across])
        return lambda: self._put(places, before)

    def uses(self) -> Array:
        """How often each cell is shown, on the whole canvas."""
        if self._uses is None:
            side = self.cells.side
            shown = self.cells.of_pixel[self.origins[side // 2 :: side, side // 2 :: side]]
            self._uses = np.bincount(shown.ravel(), minlength=self.cells.count)[: self.cells.count].astype(np.float32)
        return self._uses

    def preview(self) -> Array:
        colours = self.cells.pixel_values(self.origins)[..., :3]
        colours[self.origins == self.empty] = self.cells.colours[self.cells.valid.ravel()].mean(0)
        return colours

    def snap_to_grid(self, pixel: Array) -> Array:
        """The middle of the canvas's cell that holds the `pixel`."""
        side = self.cells.side
        return np.minimum(pixel // side * side + side // 2, np.subtract(self.shape, 1))

    def seam_costs(self, origins: Array) -> Array:
        """For a grid of origins that are a cell apart. Each seam's cost is shared by the cells on either side."""
        cells, costs = self.cells, np.zeros(origins.shape, np.float32)
        shown = cells.of_pixel[origins]
        # The two sides of each border, its direction, and the steps in number from a cell and from a pixel to the next.
        between_rows = np.s_[:-1], np.s_[1:], DIRECTIONS // 2, cells.shape[1], cells.side * cells.sample.shape[2]
        between_columns = np.s_[:, :-1], np.s_[:, 1:], 0, 1, cells.side
        for first, second, direction, cell_step, pixel_step in (between_rows, between_columns):
            is_seam = origins[second] - origins[first] != pixel_step
            before, after = shown[first][is_seam], shown[second][is_seam]
            # Each side is compared with what the other would have gone on to show there.
            firsts = np.stack([self._neighbour(before, cell_step), before])
            seconds = np.stack([after, self._neighbour(after, -cell_step)])
            share = cells.seams.between(firsts, seconds, direction).sum(0) * SEAM_SHARE
            costs[first][is_seam] += share
            costs[second][is_seam] += share
        return costs

    def _put(self, places: Array, origins: Array) -> None:
        self._padded.put(places, origins)
        self._uses = None

    def _neighbour(self, shown: Array, step: int) -> Array:
        """The exemplar's cells that lie `step` further on. Empty and outside places stay as they are."""
        return np.where(shown < self.cells.count, (shown + step).clip(0, self.cells.count - 1), shown)

    def _padded_index(self, places: Array, axis: int) -> Array:
        length = self.shape[axis]
        return places % length if self.wrap[axis] else np.where((places < 0) | (places >= length), length, places)
