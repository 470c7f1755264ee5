"""Spots that are so unlike the rest of the exemplar that a second one would be noticed."""

import numpy as np

from ..imaging import Array
from ..imaging.blur import masked_gaussian

SPOT_SIGMA = 1 / 50  # of the exemplar's diameter: the size of what the eye picks out
MIN_SIGMA = 0.3  # cells
# Of `oddness`: where a spot begins to stand out, where it does so fully, and where it is a landmark.
USUAL, SALIENT, LANDMARK = 1.5, 3, 5


def oddness(colours: Array, valid: Array, diameter: float) -> Array:
    """The Mahalanobis distance of each spot's colour from the mean of all. The exemplar's `diameter` is in cells."""
    spots = masked_gaussian(colours, valid, max(MIN_SIGMA, SPOT_SIGMA * diameter))
    valid_spots = spots[valid]
    covariance = np.cov(valid_spots.T, bias=True) + 1e-4 * np.eye(valid_spots.shape[1])
    whitening = np.linalg.cholesky(np.linalg.inv(covariance))
    return valid * np.linalg.norm((spots - valid_spots.mean(0)) @ whitening, axis=-1)
