"""The pages as grids of a few thousand cells each, with all that is computed once for a cell or a pixel."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ..errors import TexengineError
from ..imaging import Array, Shape
from ..imaging.blur import masked_gaussian
from ..imaging.membrane import membrane
from ..imaging.regions import Box
from ..plans.scene import Scene
from ..progress import Reporter
from .descriptors import MIN_VARIANCE, STRIDE, Network, cluster, combine, describe
from .edges import Edges
from .elements import find_elements
from .landmarks import find_landmarks
from .pages import Page
from .seam_cost import SeamCosts, table_normals

MIN_CELLS = 24  # along a side; to have so many, a small exemplar gets cells that are finer than the network's stride
MIN_LOCAL_VARIANCE = 0.025  # about a cell, as a share of the exemplar's variance
EDGE_SIGMA = 0.4  # cells
GRAIN_SIGMA = 1.0  # pixels; finer detail says nothing of where a seam should run


class _Measures(NamedTuple):
    """Of one page, or of all of them stacked."""

    # For each pixel.
    sample: Array
    pixel_colours: Array
    pixel_values: Array  # all channels, without their grain
    edge_strength: Array
    edge_normal: Array
    inside: Array  # an element
    # For each cell.
    valid: Array
    colours: Array
    means: Array  # in all channels
    variances: Array  # summed over them
    edges: Array  # (DIRECTIONS, 2): the strongest along a seam of each direction, and across it
    descriptions: Array


class Cells:
    """Cells and pixels are numbered by page and then row by row.

    Two more numbers stand for an empty place and one off the canvas.
    """

    def __init__(
        self, scene: Scene, pages: Sequence[Page], max_cells: int, network: Network | None, reporter: Reporter
    ) -> None:
        self.pages, (height, width) = pages, pages[0].box.shape
        self.side = _cell_side((height, width), max_cells)  # in pixels
        self.shape = rows, columns = -(-height // self.side), -(-width // self.side)  # of one page
        self.per_page, self.count = rows * columns, rows * columns * len(pages)
        self.empty, self.outside = self.count, self.count + 1
        numbers = np.arange(self.count, dtype=np.int32).reshape(-1, rows, columns)
        of_pixel = numbers.repeat(self.side, 1).repeat(self.side, 2)[:, :height, :width]
        self.of_pixel = np.append(of_pixel, np.array([self.empty, self.outside], np.int32))
        # (count, 2): where in the exemplar each cell's middle is.
        self.places = np.concatenate([(self.centres() + page.box[:2]) @ page.turn.T for page in pages])

        measures = self._measure_all(scene, network, reporter)
        self.sample, self.valid = measures.sample, measures.valid  # (pages, ...)
        # Of the largest disc within the sample, in cells. Lengths that depend on the exemplar's size are shares of it.
        self.diameter = 2 * float(ndimage.distance_transform_edt(np.pad(self.valid[0], 1)).max())
        self.edges = Edges(measures.edge_strength, measures.edge_normal)
        self.inside = np.append(measures.inside, np.zeros(2, np.float32))
        self.pixel_colours = measures.pixel_colours.reshape(-1, 3)
        self.colours = measures.colours.reshape(self.count, -1)
        landmarks = [find_landmarks(*each, self.diameter) for each in zip(measures.colours, self.valid, strict=True)]
        self.landmarks = np.append(landmarks, [False, False])

        # As with the descriptors, two pixels' values are a squared distance of 1 apart on average.
        variance = float(measures.pixel_values[0][self.sample[0]].var(0).sum())
        self.pixel_values = measures.pixel_values.reshape(self.sample.size, -1)
        self.pixel_values /= np.float32(np.sqrt(2 * variance + MIN_VARIANCE))

        valid = self.valid.ravel()
        descriptors = combine(measures.descriptions.reshape(self.count, -1), self._part_sizes, valid)
        self.clusters = cluster(descriptors, valid)
        means, variances = measures.means.reshape(self.count, -1), measures.variances.ravel()
        floor = MIN_LOCAL_VARIANCE * float(means[valid].var(0).sum() + variances[valid].mean()) + MIN_VARIANCE
        edges = measures.edges.reshape(self.count, -1, 3)
        self.seams = SeamCosts(descriptors, means, variances + np.float32(floor), edges, valid)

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

    def _measure_all(self, scene: Scene, network: Network | None, reporter: Reporter) -> _Measures:
        """Each page goes straight into its place, since the pages of a large exemplar take much memory."""
        stacks: list[Array] = []
        elements = find_elements(scene.exemplar, scene.sample)[..., None]
        for number, page in enumerate(self.pages):
            reporter(number / len(self.pages))
            measures = self._measure(
                *_read_layers(scene, page), page.read(elements, scene.sample)[0][..., 0].clip(0, 1), network
            )
            stacks = stacks or [np.empty((len(self.pages), *each.shape), each.dtype) for each in measures]
            for stack, each in zip(stacks, measures, strict=True):
                stack[number] = each
        return _Measures(*stacks)

    def _measure(self, layers: list[Array], sample: Array, inside: Array, network: Network | None) -> _Measures:
        valid = self._at_centres(sample)
        if not valid.any():
            raise TexengineError("The exemplar has no whole patch to copy; select a more solid area of it.")
        whole_cells = Box(0, 0, *self.shape).scaled(self.side)
        padded_sample = whole_cells.cut_from(sample)
        padded = [membrane(whole_cells.cut_from(layer), padded_sample) for layer in layers]
        channels = np.dstack(padded)[: len(sample), : sample.shape[1]]
        edges = Edges.detect(channels, sample, EDGE_SIGMA * self.side)
        means, squares = (
            self._at_centres(masked_gaussian(planes, sample, self.side / 2))
            for planes in (channels, np.square(channels))
        )
        parts = describe(padded, padded_sample, self.shape, network)
        self._part_sizes = [part.shape[2] for part in parts]
        return _Measures(
            sample=sample,
            pixel_colours=channels[..., :3].astype(np.float16),
            pixel_values=masked_gaussian(channels, sample, GRAIN_SIGMA),
            edge_strength=edges.strength,
            edge_normal=edges.normal,
            inside=inside,
            valid=valid,
            colours=means[..., :3],
            means=means,
            variances=(squares - np.square(means)).sum(2).clip(0),
            edges=np.stack(
                [
                    np.dstack([self._strongest(edges.along_and_across(normal)), self._at_centres(inside)])
                    for normal in table_normals()
                ],
                2,
            ),
            descriptions=np.dstack(parts),
        )

    def _at_centres(self, plane: Array) -> Array:
        return Box(0, 0, *self.shape).cut_from(plane[self.side // 2 :: self.side, self.side // 2 :: self.side])

    def _strongest(self, planes: Sequence[Array]) -> Array:
        """(rows, columns, planes): the greatest value within each cell."""
        (rows, columns), side = self.shape, self.side
        padded = (Box(0, 0, rows * side, columns * side).cut_from(plane) for plane in planes)
        highest = (each.reshape(rows, side, -1).max(1).reshape(rows, columns, side).max(2) for each in padded)
        return np.dstack(list(highest))


def _cell_side(shape: Shape, max_cells: int) -> int:
    smallest = math.ceil(math.sqrt(shape[0] * shape[1] / max_cells))
    return max(smallest, min(STRIDE, min(shape) // MIN_CELLS))


def _read_layers(scene: Scene, page: Page) -> tuple[list[Array], Array]:
    """The colour and then, if there are any, the channels of the other maps; and the page's sample."""
    colour, sample = page.read(scene.exemplar, scene.sample)
    if scene.content.reorient:
        colour = scene.content.reorient(colour, page.turn)
    if scene.structure.maps is None:
        return [colour], sample
    maps, _ = page.read(scene.structure.maps, scene.sample)
    for first in scene.structure.slopes:
        maps[..., first : first + 2] = maps[..., first : first + 2] @ page.turn
    return [colour, 0.5 + maps], sample
