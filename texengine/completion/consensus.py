"""What several candidates agree on. Their mistakes differ, and their right answers do not."""

from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from ..imaging import Array
from ..imaging.regions import Box
from .descriptors import WEIGHTS
from .growth import Patchwork
from .patch_search import propagate

CONSENSUS_WEIGHT = 0.5  # in a window; a known pixel's is 1
AGREEMENT_SIGMA = 3  # pixels over which two fills are blurred before they are compared
MOST_DISAGREEMENT = 0.035  # anywhere, between two fills that agree
PROPOSALS = 2  # for a site, from each candidate


def agree(first: Array, second: Array, hole: Array) -> bool:
    """Whether two pictures show the same things in the hole, whatever their grain."""
    box = Box.around(hole).slices
    difference = ndimage.gaussian_filter(first[box] - second[box], (AGREEMENT_SIGMA, AGREEMENT_SIGMA, 0))
    return bool(np.abs(difference).max() < MOST_DISAGREEMENT)


def consensus_descriptors(patchworks: Sequence[Patchwork], hole: Array) -> Array:
    mean, box = np.zeros_like(patchworks[0].vote), Box.around(hole).slices
    mean[box] = np.mean([patchwork.vote[box] for patchwork in patchworks], axis=0)
    mean[..., WEIGHTS] = CONSENSUS_WEIGHT
    return mean


def propose_from_candidates(patchworks: Sequence[Patchwork], sites: Array) -> Array:
    """The sources that the candidates chose near each of `sites`."""
    return np.concatenate([propagate(each.sites, each.sources, sites, PROPOSALS) for each in patchworks], axis=1)
