"""Laying out a texture of any size from patches, so that no grid shows and nothing repeats nearby.

It is quilting (Efros and Freeman), with three changes. The rows are staggered at random. No patch may continue its
neighbour's source. And a source costs more the more of it has been used nearby, which also gives every part of the
result the exemplar's own mix of things.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ..errors import TexengineError
from ..imaging import Array, Shape
from ..imaging.mosaic import Mosaic, Piece
from ..imaging.regions import Box, Wrap
from ..progress import Reporter
from .cut import cut_out
from .quilting import fitting_side, whole_patches
from .search import PatchSearch, choose
from .steering import Steering, by_lattice
from .uses import Uses, landmarks

OVERLAP = 0.3  # of a patch's side
ASKEW_COST = 10
TOLERANCE = 0.05


class Layout(NamedTuple):
    shape: Shape
    side: int  # of a patch
    wrap: Wrap
    span: int  # the side of one exemplar, of which the source may hold several
    lanes: bool = False  # along the axis that does not wrap, each patch comes from its own place
    lattice: Array | None = None  # the two steps of a regular pattern, which all patches keep to


def tessellate(
    exemplar: Array,
    sample: Array,
    layout: Layout,
    rng: np.random.Generator,
    reporter: Reporter,
    steering: Steering | None = None,
) -> Mosaic:
    shape, side, wrap, span, lanes, lattice = layout
    side = fitting_side(sample, shape, side, wrap)
    allowed, overlap = whole_patches(sample, side), int(OVERLAP * side)
    if not allowed.any():
        raise TexengineError("The exemplar has no whole patch to copy; select a more solid area of it.")
    search, uses = PatchSearch(exemplar), Uses(landmarks(exemplar, sample, span), side, shape, wrap, span)
    canvas, covered = np.zeros((*shape, exemplar.shape[2]), np.float32), np.zeros(shape, bool)
    variance = float(exemplar[sample].var(0).sum())
    floor = 0.02 * variance + 1e-9  # so that perfect matches still pay for reuse
    out_of_step = None if lattice is None else by_lattice(lattice, allowed, shape, wrap, side - overlap, variance)
    fairness = _fairness(search, exemplar[sample].mean(0), side, variance, floor)
    places, pieces = list(_places(shape, side, overlap, wrap, lanes, rng)), []
    for number, whole in enumerate(places):
        reporter(number / len(places), lambda: canvas[..., :3])
        place = whole.within(shape, wrap)
        index, part = place.on(shape), place.inside(whole)
        window, seen = (whole.inside(place).cut_from(plane[index]) for plane in (canvas, covered))
        misfits = search.distances(window, seen) + floor
        if out_of_step:
            misfits += out_of_step(whole)
        costs = _in_register(misfits) * fairness * uses.cost(whole)
        if steering:
            costs += steering(whole) * fairness
        offered = allowed & _lane(allowed.shape, whole, wrap) if lanes else allowed
        top, left = choose(np.where(offered, costs, np.inf), TOLERANCE, rng)
        uses.add(whole, (top, left))

        source = part.moved(top, left)
        errors = np.square(window - exemplar[top : top + side, left : left + side]).sum(2) * seen
        own = (cut_out(errors, _overlaps(seen)) | ~seen)[part.slices]
        pieces.append(Piece(place, source, own, seen[part.slices].copy()))
        canvas[index], covered[index] = np.where(own[..., None], exemplar[source.slices], canvas[index]), True
    return Mosaic(shape, overlap, pieces)


def _in_register(distances: Array) -> Array:
    """A source that would fit better a pixel or two away must not win for being less used: lines would jog."""
    return distances * np.where(distances > ndimage.minimum_filter(distances, 5), np.float32(ASKEW_COST), 1)


def _fairness(search: PatchSearch, mean: Array, side: int, variance: float, floor: float) -> Array:
    """A factor for each source. A bland patch is near to everything, and would crowd out the lively ones."""
    bland = np.broadcast_to(mean, (side, side, len(mean)))
    usual = search.distances(bland, np.ones((side, side))) + variance + floor
    return 1 / usual


def _places(shape: Shape, side: int, overlap: int, wrap: Wrap, lanes: bool, rng: np.random.Generator) -> Iterator[Box]:
    step = side - overlap

    def starts(length: int, wraps: bool, stagger: int) -> list[int]:
        if wraps:
            return (stagger + np.linspace(0, length, -(-length // step), endpoint=False).astype(int)).tolist()
        if lanes:
            return np.linspace(0, length - side, -(-(length - overlap) // step)).astype(int).tolist()
        return list(range(-stagger, max(1, length - overlap), step))

    for top in starts(shape[0], wrap.down, 0):
        for left in starts(shape[1], wrap.across, int(rng.integers(step))):
            yield Box(top, left, top + side, left + side)


def _lane(corners: tuple[int, ...], place: Box, wrap: Wrap) -> Array:
    rows, columns = np.ogrid[: corners[0], : corners[1]]
    return rows == place.top if wrap.across else columns == place.left


def _overlaps(covered: Array) -> tuple[int, int, int, int]:
    """How far what is there reaches in from the top, left, bottom and right."""
    rows, columns = (covered.sum(axis) >= 0.9 * max(1, covered.sum(axis).max()) for axis in (1, 0))
    top, left, bottom, right = (
        min(int(edge.cumprod().sum()), len(covered) // 2) for edge in (rows, columns, rows[::-1], columns[::-1])
    )
    return top, left, bottom, right
