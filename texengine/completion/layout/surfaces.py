"""Telling the surfaces that go on behind a hole from the rest of its surroundings.

What lies behind the hole shows at its rim. So a colour that the rim lacks is foreign, and so is whatever can be
reached from the rim only through such colours. Foreign pixels are neither continued nor copied.
"""

import numpy as np
from scipy import ndimage

from ...imaging import Array
from ...imaging.blur import local_mean
from ...imaging.gamut import AXES, Gamut
from ...imaging.morphology import dilate, erode
from ...imaging.pyramid import block_average, block_mean, repeated
from ...imaging.regions import Box
from ...plans.scene import Scene

RIM_DEPTH = 2  # pixels
LEAST_TOLERANCE = np.array([0.04, 0.025, 0.02])  # of brightness and of colour
ROUGHNESS_GAIN = 1.5  # what is added to these for each unit of the rim's own roughness
ROUGHNESS_QUANTILE = 0.6  # of the differences between pixels of the rim
LAG = 8  # cells between two such pixels
MOST_PROBES = 4000  # pixels at which those are measured
RARE_SHARE = 0.004  # of the rim, below which a colour does not count

OUTLIER_SHARE = 0.2  # of a cell's known pixels, which makes the cell foreign
FAR_OUTLIER = 3  # times the tolerance: a colour so far from the rim's is foreign even as a speck
SPECK_RADIUS = 2  # cells
CLUTTER_SHARE, CLUTTER_SIDE = 0.3, 13  # a square of so many cells is foreign if this share of them are
MEAN_SIGMA = 4  # cells over which colours are also averaged


def find_foreign(scene: Scene, cell_side: int, occluded: Array, on_edges: Array) -> Array:
    """(H, W). `occluded` marks the cells at the rim that show something in front of the hole.

    The colours of the cells `on_edges` count however rare they are.
    """
    known, shape = scene.known, scene.hole.shape
    box = Box.around(scene.hole).grown(RIM_DEPTH).within(shape).slices
    rim = np.zeros_like(known)
    rim[box] = dilate(scene.hole[box], RIM_DEPTH) & known[box]
    rim &= ~repeated(occluded, cell_side, shape)
    if not rim.any():
        return np.zeros_like(known)
    certain = rim & repeated(on_edges, cell_side, shape)
    colours, tolerance = _rim_colours(scene.canvas[box], rim[box], certain[box], LAG * cell_side)
    outliers = known & ~Gamut(colours, tolerance).holds(scene.canvas)
    far_outliers = np.zeros_like(outliers)
    far_outliers[outliers] = ~Gamut(colours, FAR_OUTLIER * tolerance).holds(scene.canvas[outliers])

    rim_cells = block_mean(rim, cell_side) > 0
    cells, known_share = block_average(scene.canvas, known, cell_side)
    foreign = block_mean(outliers, cell_side) > OUTLIER_SHARE * known_share
    foreign &= _opening(foreign | (known_share == 0), SPECK_RADIUS)  # any texture has specks that its rim lacks
    foreign |= block_mean(far_outliers, cell_side) > OUTLIER_SHARE * known_share
    cluttered = ndimage.uniform_filter(foreign.astype(np.float32), CLUTTER_SIDE) > CLUTTER_SHARE
    # Another surface may have the same colours in other proportions, and so another mean.
    means = local_mean(cells, (known_share > 0) & (rim_cells | ~foreign), MEAN_SIGMA)
    other_mean = ~Gamut(*_rim_colours(means, rim_cells, rim_cells, 3 * LAG)).holds(means)
    foreign |= (dilate(foreign, 1) | cluttered | _opening(other_mean, MEAN_SIGMA)) & ~dilate(rim_cells, 1)

    labels, count = ndimage.label(rim_cells | ((known_share > 0) & ~foreign))
    touches_rim = np.bincount(labels[rim_cells], minlength=count + 1) > 0
    cut_off = ~repeated(touches_rim[labels], cell_side, shape)
    # In the rim's own cells the test is by pixel, so that a margin narrower than a cell is kept.
    return known & ~rim & np.where(repeated(rim_cells, cell_side, shape), outliers, cut_off)


def _opening(mask: Array, radius: int) -> Array:
    return dilate(erode(mask, radius), radius)


def _rim_colours(image: Array, rim: Array, certain: Array, lag: int) -> tuple[Array, Array]:
    """The colours that are common on the rim, with the mixtures of those that meet at an edge. And their tolerance."""
    colours, pairs = image[rim], _colour_pairs(image, rim, lag)
    differences = np.abs((pairs[0] - pairs[1]) @ AXES.T)
    roughness = np.quantile(differences, ROUGHNESS_QUANTILE, axis=0) if len(differences) else 0.1
    tolerance = LEAST_TOLERANCE + ROUGHNESS_GAIN * roughness
    common = Gamut(colours, tolerance, max(1, RARE_SHARE * len(colours)))
    one, other = pairs[:, common.holds(pairs).all(0) & (differences > tolerance).any(1)]
    mixtures = one + np.linspace(0, 1, 17, dtype=np.float32)[:, None, None] * (other - one)
    kept = common.holds(colours) | certain[rim]
    return np.concatenate([colours[kept] if kept.any() else colours, *mixtures]), tolerance


def _colour_pairs(image: Array, rim: Array, lag: int) -> Array:
    """(2, N, 3): the colours of pixels of the rim that lie `lag` apart."""
    pixels = np.argwhere(rim)
    pixels = pixels[:: len(pixels) // MOST_PROBES + 1]
    angles = np.linspace(0, np.pi, 16, endpoint=False)
    others = pixels[:, None] + np.rint(lag * np.column_stack([np.sin(angles), np.cos(angles)])).astype(int)
    others = others.clip(0, np.subtract(rim.shape, 1))
    pixel, direction = np.nonzero(rim[others[..., 0], others[..., 1]])
    return np.stack([image[tuple(pixels[pixel].T)], image[tuple(others[pixel, direction].T)]])
