"""What several candidates agree on. Their mistakes differ, and their right answers do not."""

from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from ..imaging import Array
from ..imaging.regions import Box
from .choosing import continuations
from .descriptors import WEIGHTS
from .growth import Patchwork

WEIGHT = 0.5  # of the consensus in a window; a known pixel's is 1
PLACE = 10  # pixels over which a candidate's faults are averaged
TEMPERATURE = 0.6  # in standard deviations between candidates; at 0 the best would have the only say
AGREEMENT, BLUR = 0.035, 3  # the most that two fills which agree differ anywhere, when blurred over so many pixels


def agree(first: Array, second: Array, hole: Array) -> bool:
    """Whether two pictures show the same things in the hole, whatever their grain."""
    box = Box.around(hole).slices
    return bool(np.abs(ndimage.gaussian_filter(first[box] - second[box], (BLUR, BLUR, 0))).max() < AGREEMENT)


def shares(faults: Array, hole: Array) -> Array:
    """(N, H, W): each candidate's say at each pixel, by its `faults` there. It is a softmin."""
    box = (slice(None), *Box.around(hole).grown(PLACE).within(hole.shape).slices)
    smooth = np.zeros_like(faults)
    smooth[box] = ndimage.gaussian_filter(faults[box], (0, PLACE, PLACE))
    say = np.exp((smooth.min(0) - smooth) / (TEMPERATURE * smooth[:, hole].std(0).mean() + 1e-6))
    return say / say.sum(0)


def consensus(patchworks: Sequence[Patchwork], shares: Array, hole: Array) -> Array:
    """The descriptors that the hole is expected to have."""
    mean, box = np.zeros_like(patchworks[0].vote), Box.around(hole).slices
    for patchwork, share in zip(patchworks, shares, strict=True):
        mean[box] += patchwork.vote[box] * share[box][..., None]
    mean[..., WEIGHTS] = WEIGHT
    return mean


def advice(patchworks: Sequence[Patchwork], sites: Array) -> Array:
    """The sources that the candidates chose near each of `sites`."""
    return np.concatenate([continuations(each.sites, each.sources, sites, 2) for each in patchworks], axis=1)
