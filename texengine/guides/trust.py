"""Where a rough fill is kept. It is the likelier, so our own fill wins only a region where it is blurred or wrong.

With `excess` its faults less those of our fill, and `deficit` the logarithm of our fill's contrast over its own,
a graph cut minimises

    sum over the pixels that we take of (1 - blur - wrongness)  +  SEAM_WEIGHT sum along the cut of |difference|

    blur = clip(deficit / BLURRED, 0, 2) * clip(excess / ODD, 0, 1)        wrongness = max(0, (excess - WRONG) / ODD)

Neither measure would do alone. Where we put texture on a surface that is really smooth, there is a deficit and no
excess. A thing that is real, but not seen elsewhere, has some excess and no deficit.
"""

import numpy as np
from scipy import ndimage

from ..imaging import Array
from ..imaging.blur import masked_gaussian
from ..imaging.graph_cut import binary_labels
from ..imaging.poisson import LINKS

BLURRED = 0.3  # a deficit
ODD, WRONG = 0.04, 0.17  # excesses
SIGMA = 8  # pixels over which both are averaged
BAND = 0.7, 3  # pixels, between which contrast is measured
LEAST_CONTRAST = 0.005
SEAM_WEIGHT = 30
LEAST_DIFFERENCE = 0.13  # is added along the cut, so that only a large region changes hands


def lost_regions(kept: Array, ours: Array, hole: Array, excess: Array | None) -> Array:
    """The pixels of the `hole` at which `ours` is the better picture. With no critic, there is no `excess`."""
    excess = np.full(hole.shape, ODD / 2) if excess is None else excess
    means = masked_gaussian(np.dstack([_contrast(kept), _contrast(ours), excess]), hole, SIGMA)
    its_contrast, our_contrast, excess = np.moveaxis(means, -1, 0)
    deficit = np.log((our_contrast + LEAST_CONTRAST) / (its_contrast + LEAST_CONTRAST))
    blur, wrongness = (deficit / BLURRED).clip(0, 2) * (excess / ODD).clip(0, 1), ((excess - WRONG) / ODD).clip(0)

    difference = np.linalg.norm(kept - ours, axis=2) + LEAST_DIFFERENCE
    seams = [SEAM_WEIGHT * (difference[a] + difference[b]) / 2 * (hole[a] & hole[b]) for a, b in LINKS]
    return binary_labels(hole, 1 - blur - wrongness, [np.zeros_like(each) for each in seams], seams)


def _contrast(image: Array) -> Array:
    fine, coarse = (ndimage.gaussian_filter(image, (sigma, sigma, 0)) for sigma in BAND)
    return np.linalg.norm(fine - coarse, axis=2)
