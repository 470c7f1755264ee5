"""Measuring an object's fringe: the few pixels of mixed colour that a lens and JPEG spread past a tight mask.

Colour is read along rays that leave the mask at right angles, and averaged over short segments of its rim. A fringe is
a gradient along the first pixels of the rays that is steeper than those further out. Nothing inside the mask is read.
"""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ..imaging import Array
from ..imaging.gamut import AXES
from ..imaging.morphology import dilate

WIDEST = 8  # pixels of fringe
RAY_LENGTH = 16  # pixels; those beyond the widest fringe give the baseline, which is the scene's usual gradient
NEAR = 4  # a ray's first steps, which hold a fringe's steepest gradient and give its contrast
SEGMENT = 12  # pixels of rim that are averaged
FEWEST_RAYS = 3  # for a segment's mean to count
FEWEST_SEGMENTS = 6  # for the rim to be judged as a whole
LONG_RIM = 16  # segments, from which a fringe along only a part of it counts
NOISE = 1 / 255  # is added to each baseline
LOCAL_RATIO = 3.0  # a fringe's gradient over the baseline, for one segment alone
# The same for a rim of n segments is GLOBAL_RATIO + SAMPLING_ERROR / n ** SAMPLING_POWER.
GLOBAL_RATIO, SAMPLING_ERROR, SAMPLING_POWER = 1.3, 10, 0.75
TAIL = 0.7  # of that ratio is enough to continue a fringe that has begun
LEAST_FIRST_STEP = 0.2  # of the steepest: a fringe fades from the first pixel on, whereas a margin starts flat
ENDED = 0.2  # of the steepest: at a gradient below this, a fringe is over
VISIBLE_CONTRAST = 12 / 255
VISIBLE_SHARE = 0.2  # of the rim must have a visible fringe for a width to be reported
FEWEST_RING_RAYS = 4
RING_EXCEPTIONS = 0.2  # the share of a ring's rays that need not show it
RING_BAR, RING_SAMPLING_ERROR = 0.2, 20  # the change that n rays must show: RING_BAR + RING_SAMPLING_ERROR / n
RING_ENDED = 0.1  # of the greatest change: at one below this, a ring is over


class Fringe(NamedTuple):
    pixels: Array  # (H, W)
    width: int  # of the part that is visible, or 0 if too little of it is
    evidence: float = 0  # over 1 if it was found all round the rim, and the higher the plainer
    is_long: bool = False  # the rim is too long for one spot of the scene to imitate a fringe


def find_fringe(image: Array, known: Array, hole: Array) -> Fringe:
    """The `known` pixels beside the `hole` that still have some of its object's colour."""
    rim, normals = _rim_and_normals(known, hole)
    if not len(rim):
        return Fringe(np.zeros_like(hole), 0)
    rays, segment = _read_rays(image, known, rim, normals), _label_segments(rim, normals)
    gradients, contrast = _ray_gradients(rays, segment)
    common_width, evidence = _global_width(gradients)
    widths = _local_widths(gradients)[segment] * (len(gradients) >= LONG_RIM)
    widths = np.maximum(widths * _local_majority(rim, widths > 0), common_width)
    visible = (widths > 0) & (contrast[segment] > VISIBLE_CONTRAST)
    width = int(np.quantile(widths[visible], 0.75)) if visible.mean() > VISIBLE_SHARE else 0
    is_long = len(gradients) >= LONG_RIM
    if not (is_long and width) and (ring := _one_colour_ring(rays)):
        width, evidence = max(width, ring[0]), max(evidence, ring[1])
        widths = np.maximum(widths, width)
    return Fringe(_draw_band(rim, widths, hole.shape) & known, width, evidence, is_long)


def _rim_and_normals(known: Array, hole: Array) -> tuple[Array, Array]:
    """(N, 2) each: the known pixels that share a side with the hole, and its outward unit normal at each."""
    radius, sigma = 3, 2  # of the Gaussian window; a normal points away from the hole's centroid in it
    rim = np.argwhere(dilate(hole, 1) & known)
    padded, span = np.pad(hole, radius, mode="edge"), range(-radius, radius + 1)
    rows, columns = rim.T + radius
    shares_side = (
        padded[rows - 1, columns] | padded[rows + 1, columns] | padded[rows, columns - 1] | padded[rows, columns + 1]
    )
    rows, columns = rows[shares_side], columns[shares_side]
    offsets = np.array([(down, across) for down in span for across in span])
    in_hole = padded[rows[:, None] + offsets[:, 0], columns[:, None] + offsets[:, 1]]
    window = np.exp(-np.square(offsets).sum(1) / (2 * sigma**2))
    normals = -(in_hole * window) @ offsets
    return rim[shares_side], normals / (np.linalg.norm(normals, axis=1, keepdims=True) + 1e-9)


def _grid_cells(rim: Array) -> Array:
    """(2, N): the row and column of each rim pixel in a grid of SEGMENT pixels."""
    return ((rim - rim.min(0)) // SEGMENT).T


def _label_segments(rim: Array, normals: Array) -> Array:
    """A label for each rim pixel, shared by those that lie in one cell and face the same of four ways."""
    facing = np.rint(np.arctan2(*normals.T) / (np.pi / 2)).astype(int) % 4
    row, column = _grid_cells(rim)
    cell = row * (column.max() + 1) + column
    return np.unique(cell * 4 + facing, return_inverse=True)[1]


def _read_rays(image: Array, known: Array, rim: Array, normals: Array) -> Array:
    """(N, RAY_LENGTH, 3): the colours along each ray, and NaN from the first pixel that is not known."""
    places = np.rint(rim[:, None] + np.arange(RAY_LENGTH)[:, None] * normals[:, None]).astype(int)
    clipped = places.clip(0, np.subtract(known.shape, 1))
    rows, columns = clipped[..., 0], clipped[..., 1]
    unblocked = np.logical_and.accumulate(known[rows, columns] & (clipped == places).all(-1), axis=1)
    return np.where(unblocked[..., None], image[rows, columns], np.nan)


def _ray_gradients(rays: Array, segment: Array) -> tuple[Array, Array]:
    """Each segment's gradients and contrast.

    The gradients are (segments, RAY_LENGTH - 1, 3): the mean change from each pixel of a ray to the next, in opponent
    colours, or NaN where too few rays get that far. The contrast, (segments,), is the change over the NEAR steps.
    """
    changes = np.diff(rays, axis=1)
    order = np.argsort(segment, kind="stable")
    starts = np.flatnonzero(np.diff(segment[order], prepend=-1))
    reached = np.isfinite(changes[order, :, :1])
    sums = np.add.reduceat(np.where(reached, changes[order], 0), starts, dtype=float)
    counts = np.add.reduceat(reached, starts, dtype=float)
    means = sums / np.maximum(counts, 1)
    gradients = np.where(counts >= FEWEST_RAYS, means @ AXES.T, np.nan)
    return gradients, np.abs(means[:, :NEAR].sum(1)).max(1)


def _one_colour_ring(rays: Array) -> tuple[int, float] | None:
    """The width of a fringe that has one colour all round, as a speck's has, and the evidence for it.

    Nearly every ray must start with a change toward the same colour. That is measured in units of the scene's grain,
    which is the change over as many pixels further out.
    """
    rays = rays[np.isfinite(rays[:, -1, 0])]
    if len(rays) < FEWEST_RING_RAYS:
        return None
    changes = (rays[:, :-2] - rays[:, 2:]) @ AXES.T
    grain = np.median(np.abs(changes[:, WIDEST - 2 :]), axis=0).mean(0) + NOISE
    direction = np.median(changes[:, 0], axis=0) / grain
    along = changes / grain @ direction / (np.linalg.norm(direction) + 1e-9)
    evidence = np.quantile(along[:, 0], RING_EXCEPTIONS) / (RING_BAR + RING_SAMPLING_ERROR / len(rays))
    contrast = np.abs(np.median(rays[:, 0] - rays[:, NEAR], axis=0)).max()
    if evidence < 1 or contrast < VISIBLE_CONTRAST:
        return None
    profile = np.median(along, axis=0)[:WIDEST]
    run = np.logical_and.accumulate(profile > max(RING_ENDED * profile.max(), 1)).sum()
    return min(int(run) + 1, WIDEST), float(evidence)


def _local_widths(gradients: Array) -> Array:
    """For each segment, the width of a fringe that stands out from that segment's own baseline."""
    magnitudes = np.nan_to_num(np.abs(gradients))
    baseline = np.sort(magnitudes[:, WIDEST // 2 :], axis=1)[:, -3]  # the third largest, to ignore one sharp edge
    evidence = (magnitudes / (baseline[:, None] + NOISE)).max(2) / LOCAL_RATIO
    has_baseline = np.isfinite(gradients[:, WIDEST, 0])
    return _run_lengths(evidence, magnitudes.max(2)) * has_baseline


def _local_majority(rim: Array, has_fringe: Array) -> Array:
    """Where most of the rim nearby has a fringe. One segment alone may only lie along an edge of the scene."""
    cells = tuple(_grid_cells(rim))
    votes = np.zeros(np.max(cells, axis=1) + 1)
    np.add.at(votes, cells, np.where(has_fringe, 1, -1))
    return ndimage.uniform_filter(votes, 5, mode="constant")[cells] > 0


def _global_width(gradients: Array) -> tuple[int, float]:
    """The width and evidence of a fringe along most of the rim. It may be too faint to tell in any one segment."""
    gradients = gradients[np.isfinite(gradients).all((1, 2))]
    if len(gradients) < FEWEST_SEGMENTS:
        return 0, 0
    ratio = GLOBAL_RATIO + SAMPLING_ERROR / len(gradients) ** SAMPLING_POWER
    # A fringe makes the gradients larger, or gives them all one sign.
    magnitudes, biases = np.median(np.abs(gradients), axis=0), np.abs(np.median(gradients, axis=0))
    by_magnitude, by_bias = (each / (each[WIDEST:].max(0) + NOISE / 2) / ratio for each in (magnitudes, biases))
    evidence = np.maximum(by_magnitude, by_bias).max(1)
    return int(_run_lengths(evidence[None], magnitudes.max(1)[None])[0]), float(evidence[:2].max())


def _run_lengths(evidence: Array, magnitudes: Array) -> Array:
    """The width of each ray's fringe, or 0. Both are (N, steps), and `evidence` is above 1 at a fringe's gradient."""
    steepest = magnitudes[:, :NEAR].max(1)
    starts_at_rim = (evidence[:, :2] > 1).any(1) & (magnitudes[:, 0] > LEAST_FIRST_STEP * steepest)
    continues = evidence[:, :WIDEST] > TAIL
    continues[:, 0] = True
    run = np.logical_and.accumulate(continues, axis=1).sum(1)
    # If the run stops while it is still steep, grain hides its tail, for which one pixel is added.
    has_ended = magnitudes[np.arange(len(run)), run - 1] < ENDED * steepest
    return np.where(starts_at_rim, np.minimum(run + ~has_ended, WIDEST), 0)


def _draw_band(rim: Array, widths: Array, shape: tuple[int, ...]) -> Array:
    """The union of a disc around each rim pixel, which reaches that pixel's width from the hole."""
    band, radius = np.zeros(shape, bool), int(widths.max())
    offsets = np.indices((2 * radius + 1,) * 2).reshape(2, -1).T - radius
    for offset in offsets:
        places = rim[widths > np.hypot(*offset) + 0.5] + offset
        band[tuple(places.clip(0, np.subtract(shape, 1)).T)] = True
    return band
