"""A set of colours, and a quick test of which pixels have one of them."""

import numpy as np
from scipy import ndimage

from . import Array

BINS = 40  # along each axis
# Brightness and two opponent colours: as a rotation of RGB, and each in the units of one channel.
_OPPONENTS = np.array([[1, 1, 1], [1, 0, -1], [1, -2, 1]])
OPPONENT_AXES = (_OPPONENTS / np.sqrt([[3], [2], [6]])).astype(np.float32)
AXES = (_OPPONENTS / [[3], [2], [4]]).astype(np.float32)


class Gamut:
    """The colours that lie within `tolerance`, along each of `AXES`, of at least `fewest` of some given ones (N, 3)."""

    def __init__(self, colours: Array, tolerance: Array | float, fewest: float = 1) -> None:
        places = AXES @ colours.T  # NumPy is slow to reduce along the first of two axes, if the second is short
        self.low = (places.min(1) - 1.5 * tolerance).astype(np.float32)
        self.bin = ((np.ptp(places, axis=1) + 3 * tolerance) / BINS).astype(np.float32)
        counts = np.bincount(self._index(colours), minlength=BINS**3).reshape((BINS,) * 3).astype(float)
        window = 2 * np.rint(tolerance / self.bin).astype(int) + 1
        near = ndimage.uniform_filter(counts, window, mode="constant") * window.prod()
        self.table = (near > fewest - 0.5).ravel()

    def holds(self, colours: Array) -> Array:
        """(...,) for colours (..., 3)."""
        return self.table.take(self._index(colours)).reshape(colours.shape[:-1])

    def _index(self, colours: Array) -> Array:
        places = (AXES / self.bin[:, None]) @ colours.reshape(-1, 3).T
        places -= (self.low / self.bin)[:, None]
        first, second, third = places.clip(0, BINS - 1, out=places).astype(np.uint16)
        return (first * BINS + second) * BINS + third
