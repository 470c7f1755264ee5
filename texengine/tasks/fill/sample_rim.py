"""What a hole's rim has that its sample lacks, such as the gutter beside an atlas's island. It is not continued."""

import numpy as np
from scipy import ndimage

from ...imaging import Array
from ...imaging.gamut import AXES
from ...imaging.morphology import dilate
from ...masks.components import components_containing

WINDOW = 9  # pixels along the side of the square in which colour and contrast are measured
# Two places are alike within these differences: of mean colour, as a share of white, and of the logarithm of contrast.
COLOUR_TOLERANCE, CONTRAST_TOLERANCE = 0.12, 1.0
LEAST_CONTRAST = 1 / 255
REACH = 32  # pixels around the hole that are examined, which is as far as patches look
MOST_EXAMPLES = 4000
LEAST_ALIKE = 0.2  # of the rim. With less, the sample is in another light, and the rim has to give the fill its tone.


def unlike_sample(canvas: Array, known: Array, hole: Array, in_sample: Array, sample: tuple[Array, Array]) -> Array:
    """Which `known` pixels near the `hole` look like no part of the `sample`, or lie beyond such pixels.

    The `sample` is an image and its mask. `in_sample` marks the pixels of the canvas that belong to the sample.
    """
    outside, nearby, unlike = known & ~in_sample, known & dilate(hole, REACH), np.zeros_like(known)
    examined = outside & nearby
    if not examined.any():
        return unlike
    from scipy.spatial import KDTree  # slow to import, and few fills need it

    examples = _describe(*sample)[sample[1]]
    tree = KDTree(examples[:: len(examples) // MOST_EXAMPLES + 1])
    unlike[examined] = np.isinf(tree.query(_describe(canvas, outside)[examined], distance_upper_bound=1)[0])
    rim = known & dilate(hole, 1)
    if not unlike.any() or np.count_nonzero(rim & ~unlike) < LEAST_ALIKE * np.count_nonzero(rim):
        return np.zeros_like(known)
    return nearby & ~components_containing(nearby & ~unlike, rim)


def _describe(image: Array, valid: Array) -> Array:
    """(H, W, 4): the mean colour and the contrast of the `valid` pixels around each, in units of their tolerances."""
    weight = valid[..., None].astype(np.float32)
    colours = image @ AXES.T * weight
    share, mean, square = (ndimage.uniform_filter(each, (WINDOW, WINDOW, 1)) for each in (weight, colours, colours**2))
    mean, square = mean / np.maximum(share, 1e-6), square / np.maximum(share, 1e-6)
    contrast = np.sqrt(np.maximum(square - mean**2, 0).sum(2))
    return np.dstack([mean / COLOUR_TOLERANCE, np.log(contrast + LEAST_CONTRAST) / CONTRAST_TOLERANCE])
