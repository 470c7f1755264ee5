"""What several starts agree on. Their mistakes differ, and their right answers do not."""

from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from ..imaging import Array
from ..imaging.regions import Box
from .choosing import continuations
from .descriptors import WEIGHTS
from .growth import Patchwork

WEIGHT = 0.5  # of the consensus in a window; a known pixel's is 1
BROAD = 8  # pixels over which colour is averaged
DISSENT = 0.25  # a difference this great is another object, and taking its colour would leave a ghost


def consensus(starts: Sequence[Patchwork]) -> Array:
    """The descriptors that the hole is expected to have."""
    mean = sum((start.vote for start in starts[1:]), starts[0].vote) / len(starts)
    mean[..., WEIGHTS] = WEIGHT
    return mean


def advice(starts: Sequence[Patchwork], sites: Array) -> Array:
    """The sources that the starts chose near each of `sites`."""
    return np.concatenate([continuations(start.sites, start.sources, sites, 2) for start in starts], axis=1)


def broad_colour(picture: Array, others: Sequence[Array], hole: Array) -> Array:
    """What to add to `picture` so that, seen from afar, it has the median colour of the `others`."""
    box = Box.around(hole).grown(2 * BROAD).within(hole.shape).slices
    gap = np.median([other[box] for other in others], axis=0) - picture[box]
    gap /= 1 + np.square(gap).mean(2, keepdims=True) / DISSENT**2
    fade = np.minimum(1, ndimage.distance_transform_edt(hole[box]) / (1.5 * BROAD))
    change = np.zeros_like(picture)
    change[box] = ndimage.gaussian_filter(gap, (BROAD, BROAD, 0)) * fade[..., None]
    return change
