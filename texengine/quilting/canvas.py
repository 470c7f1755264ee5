"""The plan while it is made: for each pixel of the result, the number of the exemplar's pixel that it shows."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ..imaging import Array, Shape
from ..imaging.regions import Wrap
from .cells import DIRECTIONS, Cells


class Canvas:
    def __init__(self, shape: Shape, wrap: Wrap, cells: Cells, lane_axis: int | None = None) -> None:
        """Along the `lane_axis` of a trim, each pixel must come from its own place."""
        self.shape, self.wrap, self.cells, self.lane_axis = shape, wrap, cells, lane_axis
        self.empty, self.outside = cells.sample.size, cells.sample.size + 1
        # One more row and column stand for all that lies past an edge that does not wrap.
        self._padded = np.full((shape[0] + 1, shape[1] + 1), self.outside, np.int32)
        self.origins = self._padded[:-1, :-1]
        self.origins[...] = self.empty

    def at(self, rows: Array, columns: Array) -> Array:
        """The origins of any places, on the canvas or off it."""
        return self._padded[self._folded(rows, 0), self._folded(columns, 1)]

    def about(self, centre: Array, radius: int) -> Array:
        """The origins of the middles of the cells that are within `radius` cells of a pixel, in a square."""
        steps = self.cells.side * np.arange(-radius, radius + 1)
        return self.at(centre[0] + steps[:, None], centre[1] + steps)

    def paint(self, centre: Array, origins: Array, taken: Array) -> Callable[[], None]:
        """Both are squares about the `centre`. Returns a function that undoes it."""
        steps = np.arange(len(taken)) - len(taken) // 2
        square = np.ix_(self._folded(centre[0] + steps, 0), self._folded(centre[1] + steps, 1))
        down, across = np.nonzero(taken & (square[0] < self.shape[0]) & (square[1] < self.shape[1]))
        places = np.ravel_multi_index((square[0][down, 0], square[1][0, across]), self._padded.shape)
        undo = partial(self._padded.put, places, self._padded.take(places))
        self._padded.put(places, origins[down, across])
        return undo

    def on_grid(self, pixel: Array) -> Array:
        """The middle of the canvas's cell that holds it."""
        side = self.cells.side
        return np.minimum(pixel // side * side + side // 2, np.subtract(self.shape, 1))

    def seam_costs(self, origins: Array) -> Array:
        """For a grid of origins that are a cell apart. Each seam's cost is shared by the cells on either side."""
        cells, costs = self.cells, np.zeros(origins.shape, np.float32)
        shown = cells.of_pixel[origins]
        for first, second, table, cell_step, pixel_step in (
            (np.s_[:-1], np.s_[1:], cells.seams[DIRECTIONS // 2], cells.shape[1], cells.side * cells.sample.shape[1]),
            (np.s_[:, :-1], np.s_[:, 1:], cells.seams[0], 1, cells.side),
        ):
            cut = origins[second] - origins[first] != pixel_step
            before, after = shown[first][cut], shown[second][cut]
            # Each side is compared with what the other would have gone on to show there.
            onward = table[self._stepped(before, cell_step), after]
            backward = table[before, self._stepped(after, -cell_step)]
            # A grid's steps make a curve 4 / pi times as long as it is.
            half = (onward + backward.astype(np.float32)) * np.float32(np.pi / 16)
            costs[first][cut] += half
            costs[second][cut] += half
        return costs

    def _stepped(self, shown: Array, step: int) -> Array:
        return np.where(shown < self.cells.count, (shown + step).clip(0, self.cells.count - 1), shown)

    def _folded(self, places: Array, axis: int) -> Array:
        length = self.shape[axis]
        return places % length if self.wrap[axis] else np.where((places < 0) | (places >= length), length, places)
