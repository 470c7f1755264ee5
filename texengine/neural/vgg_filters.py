"""VGG-19's normalised filters, and its forward pass in NumPy.

Importing torch takes as long as a small fill, and a few shallow layers are only matrix products. So on a CPU,
whatever needs no gradient, such as the critic, gets its features here.
"""

import functools
import threading
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..imaging import Array
from ..imaging.morphology import dilate
from ..imaging.pyramid import block_mean
from ..weights.vgg19 import CONVOLUTIONS, Weights, load_weights
from .dead_leaves import dead_leaves

RELU_LAYERS = [f"relu{block}_{i}" for block, i in CONVOLUTIONS]
DEAD_FILTER_FLOOR = 0.2  # no filter is divided by less than this share of its layer's mean activation
BAND_PIXELS = 1024


class Filters:
    """Each filter is scaled so that its mean activation is 1, as by Gatys et al. (doi:10.48550/arXiv.1505.07376).

    A layer is normalised when it is first needed, so shallow recipes start sooner.
    """

    def __init__(self, weights: Weights) -> None:
        self.mean = np.array(weights.mean, np.float32)
        self._weights = weights
        self._layers: dict[str, tuple[Array, Array]] = {}
        # The calibration image's features in the last layer so far, and the divisors of that layer's filters.
        self._calibration: Array = dead_leaves() - self.mean
        self._scale: Array = np.ones(3, np.float32)
        self._lock = threading.Lock()

    def __getitem__(self, name: str) -> tuple[Array, Array]:
        """A layer's normalised kernel (3, 3, in, out) and bias."""
        with self._lock:
            while name not in self._layers:
                self._normalise_layer(len(self._layers))
        return self._layers[name]

    def features(self, image: Array, layer: str, mask: Array | None = None) -> Array:
        """(rows, columns, C), of an `image` (H, W, 3) that is mirrored at its edges.

        Pixels outside the `mask` have no effect: as in `VGG`, features that saw no valid pixel are zeroed.
        """
        x = image - self.mean
        for name in RELU_LAYERS[: RELU_LAYERS.index(layer) + 1]:
            if mask is not None:
                x, mask = x * mask[..., None], dilate(_pool_before(name, mask) > 0, 1)
            x = _convolve_relu(_pool_before(name, x), *self[name], "reflect")
        return x

    def _normalise_layer(self, index: int) -> None:
        name, (kernel, bias) = RELU_LAYERS[index], self._weights.convolution(index)
        x = _convolve_relu(_pool_before(name, self._calibration), kernel, bias, "constant")
        activation = x.mean((0, 1), dtype=float).astype(np.float32)
        scale = np.maximum(activation, DEAD_FILTER_FLOOR * activation.mean() + np.float32(1e-12))
        self._layers[name] = kernel * (self._scale[:, None] / scale), bias / scale
        self._calibration, self._scale = x, scale


@functools.lru_cache(maxsize=2)
def load_filters(source: str) -> Filters:
    return Filters(load_weights(source))


def _pool_before(name: str, x: Array) -> Array:
    """Average pooling, if this layer opens a block after the first."""
    return block_mean(x, 2) if name.endswith("_1") and name != RELU_LAYERS[0] else x


def _convolve_relu(x: Array, kernel: Array, bias: Array, padding: Literal["constant", "reflect"]) -> Array:
    """A 3x3 convolution and its ReLU, as matrix products over bands of rows that fit in the processor's cache."""
    padded = np.pad(x, ((1, 1), (1, 1), (0, 0)), padding)
    patches = sliding_window_view(padded, (3, 3), axis=(0, 1)).transpose(0, 1, 3, 4, 2)
    weights, result = kernel.reshape(-1, len(bias)), np.empty((*x.shape[:2], len(bias)), np.float32)
    rows = max(1, BAND_PIXELS // x.shape[1])
    for top in range(0, len(x), rows):
        band = result[top : top + rows].reshape(-1, len(bias))
        np.matmul(patches[top : top + rows].reshape(len(band), -1), weights, out=band)
        band += bias
        np.maximum(band, 0, out=band)
    return result
