"""What is measured once on each page, for each of its pixels and each of its cells."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..errors import TexengineError
from ..imaging import Array
from ..imaging.blur import masked_gaussian
from ..imaging.membrane import membrane
from ..imaging.regions import Box
from ..plans.scene import Scene
from ..progress import Reporter
from .descriptors import Network, describe
from .edges import Edges
from .elements import find_elements
from .pages import Page
from .seam_cost import seam_normals

EDGE_SIGMA = 0.4  # cells
GRAIN_SIGMA = 1.0  # pixels; finer detail says nothing of where a seam should run


class Measures(NamedTuple):
    """Of one page, or of all of them along a first axis."""

    # For each pixel, and so in float16.
    sample: Array
    pixel_values: Array  # the colour and any other maps, without their grain
    edge_strength: Array
    edge_normal: Array
    inside: Array  # an element: see elements.py
    # For each cell.
    valid: Array
    means: Array  # of the colour and any other maps
    variances: Array  # summed over those
    sides: Array  # (DIRECTIONS, 3): a `seam_cost.Side` for a seam of each direction
    descriptions: Array
    # For each number in a description.
    parts: Array  # which of `describe`'s stacks it is from


def measure_pages(
    scene: Scene, pages: Sequence[Page], side: int, network: Network | None, reporter: Reporter
) -> Measures:
    """Cells have this `side`. Each page goes straight into its place, as those of a large exemplar take much memory."""
    elements = np.zeros((*scene.sample.shape, 1), np.float32)
    for page in (each for each in pages if not each.is_turned):
        layers, sample = _read_layers(scene, page)
        elements[page.box.slices][..., 0] = find_elements(np.dstack(layers), sample)
    stacks: list[Array] = []
    for number, page in enumerate(pages):
        reporter(number / len(pages))
        inside = page.read(elements, scene.sample)[0][..., 0].clip(0, 1)
        measures = _measure(*_read_layers(scene, page), inside, side, network)
        stacks = stacks or [np.empty((len(pages), *each.shape), each.dtype) for each in measures]
        for stack, each in zip(stacks, measures, strict=True):
            stack[number] = each
    return Measures(*stacks)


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


def _measure(layers: list[Array], sample: Array, inside: Array, side: int, network: Network | None) -> Measures:
    grid = Box(0, 0, *sample.shape).in_blocks(side)
    whole_cells = grid.scaled(side)

    def at_centres(plane: Array) -> Array:
        return grid.cut_from(plane[side // 2 :: side, side // 2 :: side])

    def strongest(plane: Array) -> Array:
        return whole_cells.cut_from(plane).reshape(grid.shape[0], side, -1).max(1).reshape(*grid.shape, side).max(2)

    if not at_centres(sample).any():
        raise TexengineError("The exemplar has no whole patch to copy; select a more solid area of it.")
    padded_sample = whole_cells.cut_from(sample)
    padded = [membrane(whole_cells.cut_from(layer), padded_sample) for layer in layers]
    channels = np.dstack(padded)[: len(sample), : sample.shape[1]]
    edges = Edges.detect(channels, sample, EDGE_SIGMA * side)
    squares = np.square(channels).sum(2, keepdims=True)
    moments = at_centres(masked_gaussian(np.dstack([channels, squares]), sample, side / 2))
    sides = [[*map(strongest, edges.along_and_across(normal)), at_centres(inside)] for normal in seam_normals()]
    parts = describe(padded, padded_sample, grid.shape, network)
    return Measures(
        sample=sample,
        pixel_values=masked_gaussian(channels, sample, GRAIN_SIGMA).astype(np.float16),
        edge_strength=edges.strength.astype(np.float16),
        edge_normal=edges.normal.astype(np.float16),
        inside=inside.astype(np.float16),
        valid=at_centres(sample),
        means=moments[..., :-1],
        variances=(moments[..., -1] - np.square(moments[..., :-1]).sum(2)).clip(0),
        sides=np.transpose(sides, (2, 3, 0, 1)),
        descriptions=np.dstack(parts),
        parts=np.arange(len(parts)).repeat([part.shape[2] for part in parts]),
    )
