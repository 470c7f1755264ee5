"""The pages as grids of a few thousand cells each, with what the planner looks up about a cell or a pixel."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from ..imaging import Array, Shape
from ..plans.scene import Scene
from ..progress import Reporter
from .descriptors import MIN_VARIANCE, STRIDE, Network, cluster, combine
from .edges import Edges
from .landmarks import LANDMARK, SALIENT, USUAL, oddness
from .measures import measure_pages
from .pages import Page
from .seam_cost import SeamCosts

MIN_CELLS = 24  # along a side; to have so many, a small exemplar gets cells that are finer than the network's stride
MIN_LOCAL_VARIANCE = 0.025  # about a cell, as a share of the exemplar's variance


class Cells:
    """Cells and pixels are numbered by page and then row by row.

    Two more numbers stand for an empty place and one off the canvas.
    """

    def __init__(
        self, scene: Scene, pages: Sequence[Page], max_cells: int, network: Network | None, reporter: Reporter
    ) -> None:
        self.pages, (height, width) = pages, pages[0].box.shape
        self.is_turned = any(page.is_turned for page in pages)
        self.side = _cell_side((height, width), max_cells)  # in pixels
        self.shape = rows, columns = -(-height // self.side), -(-width // self.side)  # of one page
        self.per_page, self.count = rows * columns, rows * columns * len(pages)
        self.empty, self.outside = self.count, self.count + 1
        numbers = np.arange(self.count, dtype=np.int32).reshape(-1, rows, columns)
        of_pixel = numbers.repeat(self.side, 1).repeat(self.side, 2)[:, :height, :width]
        self.of_pixel = np.append(of_pixel, np.array([self.empty, self.outside], np.int32))
        # (count, 2): where in the exemplar each cell's middle is.
        self.places = np.concatenate([(self.centres() + page.box[:2]) @ page.turn.T for page in pages])

        measures = measure_pages(scene, pages, self.side, network, reporter)
        self.sample, self.valid = measures.sample, measures.valid  # both have an axis for the page
        # Of the largest disc within the sample, in cells. Lengths that depend on the exemplar's size are shares of it.
        self.diameter = 2 * float(ndimage.distance_transform_edt(np.pad(self.valid[0], 1)).max())
        self.edges = Edges(measures.edge_strength, measures.edge_normal)
        self._inside = measures.inside.ravel()
        self._pixel_values = measures.pixel_values.reshape(self.sample.size, -1)
        self.pixel_variance = float(measures.pixel_values[0][self.sample[0]].var(0, dtype=float).sum()) + MIN_VARIANCE

        colours, valid = measures.means[..., :3], self.valid.ravel()
        self.colours = colours.reshape(self.count, 3)
        odd = np.append([oddness(*each, self.diameter) for each in zip(colours, self.valid, strict=True)], [0, 0])
        self.landmarks, self.salience = odd > LANDMARK, np.interp(odd, (USUAL, SALIENT), (0, 1)).astype(np.float32)

        descriptors = combine(measures.descriptions.reshape(self.count, -1), measures.parts[0], valid)
        self.clusters = cluster(descriptors, valid)
        means, variances = measures.means.reshape(self.count, -1), measures.variances.ravel()
        floor = MIN_LOCAL_VARIANCE * float(means[valid].var(0).sum() + variances[valid].mean()) + MIN_VARIANCE
        sides = measures.sides.reshape(self.count, -1, 3)
        self.seams = SeamCosts(descriptors, means, variances + np.float32(floor), sides, valid)

    def pixel_values(self, pixels: Array) -> Array:
        """(..., C). An empty or outside place gets the last pixel's."""
        return self._pixel_values.take(pixels, 0, mode="clip").astype(np.float32)

    def inside(self, pixels: Array) -> Array:
        return self._inside.take(pixels, mode="clip").astype(np.float32) * (pixels < self.sample.size)

    def of_page(self, page: int) -> slice:
        """The numbers of its cells."""
        return slice(page * self.per_page, (page + 1) * self.per_page)

    def centre(self, cell: int) -> Array:
        """The row and column of its middle pixel. It is counted from the first of its page."""
        return np.array(divmod(cell, self.shape[1])) * self.side + self.side // 2

    def centres(self) -> Array:
        """(per_page, 2): the `centre` of every cell."""
        return np.argwhere(np.ones(self.shape)) * self.side + self.side // 2

    def pixel_numbers(self, page: int, rows: Array, columns: Array) -> Array:
        _, height, width = self.sample.shape
        return (page * height + rows) * width + columns

    def pixel_steps(self, radius: int) -> Array:
        """The distances in pixels from a cell to those up to `radius` cells before and after it, along one axis."""
        return self.side * np.arange(-radius, radius + 1)


def _cell_side(shape: Shape, max_cells: int) -> int:
    smallest = math.ceil(math.sqrt(shape[0] * shape[1] / max_cells))
    return max(smallest, min(STRIDE, min(shape) // MIN_CELLS))
