"""Measuring an object's fringe: the few pixels by which a lens and JPEG spread it past a tight mask.

Colours are read along rays that leave the mask, and averaged over short stretches of its rim. A fringe is a change of
colour along the first pixels of the rays that is greater than any further out. Nothing inside the mask is read.
"""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ..imaging import Array
from ..imaging.gamut import AXES
from ..imaging.morphology import dilate

WIDEST = 8  # pixels
RAY = 16  # pixels; those beyond the widest fringe show what change is usual
STRETCH = 12  # pixels of rim that are averaged
NOISE = 1 / 255  # the least change that is taken as usual
LOCAL, SHARED = 3.0, 1.2  # times the usual change, for one stretch alone and for most of the rim
CHANCE = 4  # is added to the second, over the root of the number of stretches
OVERHANG = 0.2  # a fringe fades from the first pixel on, at least at this share of its steepest; a margin does not
FADED = 0.2  # and at this share of its steepest, it is over
VISIBLE = 12 / 255  # the contrast of a fringe that shows


class Fringe(NamedTuple):
    pixels: Array  # (H, W)
    width: int  # of the part that shows, or 0 if too little of it does


def find_fringe(image: Array, known: Array, hole: Array) -> Fringe:
    """The `known` pixels beside the `hole` that still have some of its object's colour."""
    starts = np.argwhere(dilate(hole, 1) & known)
    starts, normals = _with_normals(starts, hole)
    if not len(starts):
        return Fringe(np.zeros_like(hole), 0)
    stretch = _stretches(starts, normals)
    steps, contrast = _steps(image, known, starts, normals, stretch)
    widths = _local_widths(steps)[stretch]
    widths = np.maximum(widths * _seconded(starts, widths > 0), _shared_width(steps))
    shows = (widths > 0) & (contrast[stretch] > VISIBLE)
    width = int(np.quantile(widths[shows], 0.75)) if shows.mean() > 0.2 else 0
    return Fringe(_band(starts, widths, hole.shape) & known, width)


def _with_normals(starts: Array, hole: Array) -> tuple[Array, Array]:
    """The `starts` that share a side with the hole, and the way out of it from each."""
    padded, reach = np.pad(hole, 3, mode="edge"), range(-3, 4)
    rows, columns = starts.T + 3
    beside = (
        padded[rows - 1, columns] | padded[rows + 1, columns] | padded[rows, columns - 1] | padded[rows, columns + 1]
    )
    rows, columns = rows[beside], columns[beside]
    offsets = np.array([(down, across) for down in reach for across in reach])
    inside = padded[rows[:, None] + offsets[:, 0], columns[:, None] + offsets[:, 1]]
    normals = -(inside * np.exp(-np.square(offsets).sum(1) / 8)) @ offsets
    return starts[beside], normals / (np.linalg.norm(normals, axis=1, keepdims=True) + 1e-9)


def _stretches(starts: Array, normals: Array) -> Array:
    """A number for each start, shared by those that lie together and face the same way."""
    facing = np.rint(np.arctan2(*normals.T) / (np.pi / 2)).astype(int) % 4
    down, across = ((starts - starts.min(0)) // STRETCH).T
    return np.unique((down * (across.max() + 1) + across) * 4 + facing, return_inverse=True)[1]


def _steps(image: Array, known: Array, starts: Array, normals: Array, stretch: Array) -> tuple[Array, Array]:
    """(stretches, RAY - 1, 3): the mean change from each pixel of a ray to the next, or NaN where it is not seen.

    And (stretches,): the contrast across the first four.
    """
    places = np.rint(starts[:, None] + np.arange(RAY)[:, None] * normals[:, None]).astype(int)
    inside = places.clip(0, np.subtract(known.shape, 1))
    rows, columns = inside[..., 0], inside[..., 1]
    clear = np.logical_and.accumulate(known[rows, columns] & (inside == places).all(-1), axis=1)[:, 1:]
    changes = np.diff(image[rows, columns], axis=1) * clear[..., None]
    sums, counts = np.zeros((stretch.max() + 1, RAY - 1, 3)), np.zeros((stretch.max() + 1, RAY - 1, 1))
    np.add.at(sums, stretch, changes)
    np.add.at(counts, stretch, clear[..., None])
    means = sums / np.maximum(counts, 1)
    return np.where(counts >= 3, means @ AXES.T, np.nan), np.abs(means[:, :4].sum(1)).max(1)


def _local_widths(steps: Array) -> Array:
    """For each stretch, the fringe that stands out from its own surroundings."""
    sizes = np.nan_to_num(np.abs(steps))
    outer = np.sort(sizes[:, WIDEST // 2 :], axis=1)[:, -3]  # one sharp edge out there is not yet the usual
    measured = np.isfinite(steps[:, WIDEST, 0])
    return _widths((sizes / (outer[:, None] + NOISE)).max(2) / LOCAL, sizes.max(2)) * measured


def _seconded(starts: Array, fringed: Array) -> Array:
    """Where most of the rim nearby has a fringe too. One stretch alone may only lie along some edge of the scene."""
    squares = tuple(((starts - starts.min(0)) // STRETCH).T)
    votes = np.zeros(np.max(squares, axis=1) + 1)
    np.add.at(votes, squares, np.where(fringed, 1, -1))
    return ndimage.uniform_filter(votes, 5, mode="constant")[squares] > 0


def _shared_width(steps: Array) -> int:
    """The fringe along most of the rim, which may be too faint to be told from the grain in any one stretch."""
    steps = steps[np.isfinite(steps).all((1, 2))]
    if len(steps) < 6:
        return 0
    sizes, drifts = np.median(np.abs(steps), axis=0), np.abs(np.median(steps, axis=0))
    needed = SHARED + CHANCE / np.sqrt(len(steps))
    larger = sizes / (sizes[WIDEST:].max(0) + NOISE / 2) / needed
    one_way = drifts / (drifts[WIDEST:].max(0) + NOISE / 2) / needed
    return int(_widths(np.maximum(larger, one_way).max(1)[None], sizes.max(1)[None])[0])


def _widths(evidence: Array, sizes: Array) -> Array:
    """From (N, steps), in which `evidence` above 1 marks a change: how far the first run of changes reaches."""
    early = (evidence[:, :2] > 1).any(1) & (sizes[:, 0] > OVERHANG * sizes[:, :4].max(1))
    changing = evidence[:, :WIDEST] > 0.7  # once begun, a fringe is followed into its tail
    changing[:, 0] = True
    run = np.logical_and.accumulate(changing, axis=1).sum(1)
    faded = sizes[np.arange(len(run)), run - 1] < FADED * sizes[:, :4].max(1)  # or else the grain hides its tail
    return np.where(early, np.minimum(run + ~faded, WIDEST), 0)


def _band(starts: Array, widths: Array, shape: tuple[int, ...]) -> Array:
    """The pixels that lie within each start's width of the hole."""
    band, reach = np.zeros(shape, bool), int(widths.max())
    for offset in np.indices((2 * reach + 1,) * 2).reshape(2, -1).T - reach:
        places = (starts[widths > np.hypot(*offset) + 0.5] + offset).clip(0, np.subtract(shape, 1))
        band[tuple(places.T)] = True
    return band
