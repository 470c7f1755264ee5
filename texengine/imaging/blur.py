"""Gaussian blur as matrix products, which is several times quicker than SciPy's on float32."""

import functools
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from . import Array

BAND = 16  # rows or columns that one product gives


def gaussian(planes: Array, sigma: float, radius: int, mode: Literal["constant", "symmetric"] = "symmetric") -> Array:
    """Of (..., H, W). `mode` says what lies beyond the edges, as in `np.pad`."""
    *stack, height, width = planes.shape
    margins = [(0, 0)] * len(stack) + [(radius, radius + -side % BAND) for side in (height, width)]
    padded, weights = np.pad(planes.astype(np.float32, copy=False), margins, mode), _band_weights(sigma, radius)

    bands = sliding_window_view(padded, len(weights), axis=-2)[..., ::BAND, :, :]
    down = (weights.T @ bands.swapaxes(-1, -2)).reshape(*stack, -1, padded.shape[-1])

    bands = sliding_window_view(down, len(weights), axis=-1)[..., ::BAND, :]
    across = np.empty((*bands.shape[:-1], BAND), np.float32)
    np.matmul(bands.swapaxes(-2, -3), weights, out=across.swapaxes(-2, -3))
    return across.reshape(*down.shape[:-1], -1)[..., :height, :width]


@functools.lru_cache(maxsize=16)
def _band_weights(sigma: float, radius: int) -> Array:
    """(BAND + 2 radius, BAND): the kernel, one step further on in each column."""
    distances = np.arange(-radius, BAND + radius)[:, None] - np.arange(BAND)
    weights = np.exp(-0.5 * np.square(distances / sigma)) * (np.abs(distances) <= radius)
    return (weights / weights.sum(0)).astype(np.float32)
