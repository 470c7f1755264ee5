"""The order of work: cover the canvas with large patches, then place ever smaller ones over the worst seams."""

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ..errors import TexengineError
from ..imaging import Array
from ..plans.scene import Scene
from ..plans.source_map import SourceMap
from ..progress import Reporter
from .alignment import choose_alignment
from .canvas import Canvas
from .cells import Cells
from .descriptors import Network
from .energy import Energy
from .pages import choose_pages, source_map_of
from .placement import place
from .search import Search

# The most that a patch reaches from its centre, as a share of the exemplar's diameter. A result of the exemplar's own
# size has smaller patches than one of twice that size, or it would be a mere copy.
SMALL_RADIUS, LARGE_RADIUS, GUIDED_RADIUS = 0.35, 0.8, 0.25
TURNED_RADIUS = 0.66  # a group of things is known again at any angle, so turned patches are smaller
REPAIR_SCALES = ((1, 0.4), (0.4, 0.15), (0.18, 0.45))  # for each scale: a share of that radius, and of the tries
MIN_REPAIR_RADIUS = 5  # cells
PEAK_SPACING = 0.3  # of a scale's radius: the least distance between two of the worst seams
COVERING_SEARCHES, MAX_CHOICES = 50, 3  # a canvas with few patches tries several pages for each
REPAIRS_PER_PAGE = 10  # tries that take as long as measuring a page
MIN_THICKNESS, MAX_THIN_PATCHES = 6, 1000  # pixels; a thinner sample would take minutes, and show no texture
JITTER = 0.15  # of the spacing between the first patches


class Effort(NamedTuple):
    pages: int  # the most
    cells: int  # the most that a page is divided into
    shortlist: int  # sources whose seams are found, for each patch
    repairs: int  # the most tries in all
    repairs_per_patch: int  # the most tries for each patch of the first covering, which limits a small canvas


def plan(
    scene: Scene,
    turns: Sequence[Array],
    effort: Effort,
    network: Network | None,
    patch_size: int | None,
    rng: np.random.Generator,
    reporter: Reporter,
) -> SourceMap:
    """`patch_size` is a patch's usual width in pixels, if the user chose one."""
    pages, (measuring, painting) = choose_pages(scene, turns, effort.pages), reporter.split([1, 4])
    origins = _paint(scene, Cells(scene, pages, effort.cells, network, measuring), effort, patch_size, rng, painting)
    return source_map_of(origins, pages)


def _paint(
    scene: Scene, cells: Cells, effort: Effort, patch_size: int | None, rng: np.random.Generator, reporter: Reporter
) -> Array:
    """The finished canvas's origins."""
    canvas = Canvas(scene.hole.shape, scene.boundary.wrap, cells)
    max_radius = _max_radius(canvas, scene, patch_size)
    spacing = max_radius * cells.side  # in pixels, between the first patches
    energy = Energy(canvas, scene.guide, choose_alignment(scene, cells, spacing))

    if cells.diameter * cells.side < MIN_THICKNESS and scene.hole.size > MAX_THIN_PATCHES * spacing**2:
        raise TexengineError("The exemplar is only a few pixels thick; select a more solid area of it.")
    centres = list(_staggered_centres(canvas, spacing, rng))
    affordable = max(effort.repairs // 3, effort.repairs - REPAIRS_PER_PAGE * len(cells.pages))
    tries = min(affordable, effort.repairs_per_patch * len(centres))
    covering, repairing = reporter.with_preview(canvas.preview).split([len(centres), tries / 2])

    choices = max(1, min(MAX_CHOICES, min(COVERING_SEARCHES, tries) // len(centres)))
    _cover(Search(energy, max_radius, effort.shortlist), centres, choices, rng, covering)
    if tries:
        steps = repairing.split([share_of_tries for _, share_of_tries in REPAIR_SCALES])
        for (share_of_radius, share_of_tries), step in zip(REPAIR_SCALES, steps, strict=True):
            radius = max(min(MIN_REPAIR_RADIUS, max_radius), round(share_of_radius * max_radius))
            _repair(Search(energy, radius, effort.shortlist), round(share_of_tries * tries), rng, step)
    return canvas.origins


def _cover(search: Search, centres: list[Array], choices: int, rng: np.random.Generator, reporter: Reporter) -> None:
    energy = search.energy
    for number, centre in enumerate(chain(centres, _gap_centres(energy.canvas))):
        reporter(number / len(centres))
        patches = [search.best_patch(centre, page, rng) for page in _next_pages(energy.canvas, rng)[:choices]]
        place(max(patches, key=lambda patch: patch.gain), energy.canvas, energy.alignment, search.max_radius)


def _repair(search: Search, tries: int, rng: np.random.Generator, reporter: Reporter) -> None:
    """A patch is kept only if it lowers the whole energy, with the autocorrelation cost."""
    energy, autocorrelation = search.energy, search.energy.autocorrelation
    cost = autocorrelation.measure()
    for number, centre in zip(range(tries), _worst_places(energy, search.max_radius, rng), strict=False):
        reporter(number / tries)
        patch = search.best_patch(centre, _next_pages(energy.canvas, rng)[0], rng)
        if patch.gain + autocorrelation.likely_gain <= 0:
            continue
        undo = place(patch, energy.canvas, energy.alignment, search.max_radius)
        new_cost = autocorrelation.measure()
        if patch.gain > new_cost - cost:
            cost = new_cost
        else:
            undo()


def _next_pages(canvas: Canvas, rng: np.random.Generator) -> list[int]:
    """The less used half, in a random order."""
    valid = canvas.cells.valid
    uses = canvas.uses().reshape(len(valid), -1).sum(1) / valid.sum((1, 2))
    return rng.permutation(np.argsort(uses, kind="stable")[: (len(uses) + 1) // 2]).tolist()


def _max_radius(canvas: Canvas, scene: Scene, patch_size: int | None) -> int:
    """In cells."""
    cells = canvas.cells
    size_ratio = np.sqrt(scene.hole.size) / (cells.diameter * cells.side)
    largest = TURNED_RADIUS if cells.is_turned else LARGE_RADIUS
    share = np.interp(size_ratio, (1, 2), (SMALL_RADIUS, largest)) if scene.guide is None else GUIDED_RADIUS
    wanted = patch_size / cells.side if patch_size else share * cells.diameter
    # A patch must not meet itself around a canvas that wraps.
    limits = [length / cells.side / 2 - 1 for length, wraps in zip(canvas.shape, canvas.wrap, strict=True) if wraps]
    return max(2, int(min(wanted, cells.diameter, *limits)))


def _staggered_centres(canvas: Canvas, spacing: float, rng: np.random.Generator) -> Iterator[Array]:
    """In rows that are staggered and jittered, so that no grid shows."""
    counts = np.maximum(1, np.rint(np.divide(canvas.shape, spacing))).astype(int)
    for row in range(counts[0]):
        for column in range(counts[1]):
            position = np.array([row + 0.5, column + 0.25 + 0.5 * (row % 2)]) + rng.uniform(-JITTER, JITTER, 2)
            yield canvas.snap_to_grid((position * canvas.shape / counts).astype(int))


def _gap_centres(canvas: Canvas) -> Iterator[Array]:
    """Centres for further patches, until no pixel is empty. That ends, because a patch always covers its centre."""
    for row, origins in enumerate(canvas.origins):
        while (empty := np.flatnonzero(origins == canvas.empty)).size:
            pixel = np.array([row, empty[0]])
            yield canvas.snap_to_grid(pixel)
            if origins[empty[0]] == canvas.empty:
                yield pixel


def _worst_places(energy: Energy, radius: int, rng: np.random.Generator) -> Iterator[Array]:
    """Pixels near the worse half of the peaks of seam cost and overuse, without end. Each round measures anew."""
    canvas = energy.canvas
    side, spacing = canvas.cells.side, PEAK_SPACING * radius
    modes = ["wrap" if wraps else "constant" for wraps in canvas.wrap]
    # One more row and column of cells bring in the seams across the edges that wrap.
    rows, columns = (side // 2 + side * np.arange(-(-length // side) + 1) for length in canvas.shape)
    while True:
        origins = canvas.origins_at(rows[:, None], columns)
        costs = (canvas.seam_costs(origins) + energy.reuse.overuse(canvas.cells.of_pixel[origins]))[:-1, :-1]
        costs = ndimage.gaussian_filter(costs, spacing / 2, mode=modes)
        peaks = np.argwhere(costs == ndimage.maximum_filter(costs, 2 * round(spacing) + 1, mode=modes))
        worst = peaks[np.argsort(-costs[tuple(peaks.T)])][: len(peaks) // 2 + 1]
        for position in (worst + rng.normal(0, spacing / 2, worst.shape)) * side:
            yield canvas.snap_to_grid(position.astype(int).clip(0, np.subtract(canvas.shape, 1)))
