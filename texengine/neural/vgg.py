"""Mask-aware VGG-19 (Pulles 2024, "Extensions to Neural Texture Synthesis", section 3.1.1).

It has the average pooling and normalised filters of Gatys et al. (Pulles's section 2.3.3). Each layer's input X is
multiplied by its max-pooled mask M. Unlike a partial convolution, the output is not rescaled by the valid share:

    convolution:  W (X M) + b        (equation 3.1)
    pooling:      mean(X M)          (equation 3.3)
"""

import functools
from collections.abc import Collection, Sequence

import torch
from torch import Tensor

from ..backend.device import CPU, network_dtype, to_array, to_tensor
from ..backend.fallback import on_device
from ..backend.layers import average_pool, convolve
from ..imaging import Array
from ..options import Settings
from ..progress import Reporter
from ..weights.vgg19 import CONVOLUTIONS
from .features import PIXELS, FeatureMap, Features, Padding, Pooling
from .mask_pooling import PooledMask, average_over_kernel
from .vgg_filters import Filters, load_filters


def _layer_names() -> list[str]:
    names = []
    for block, i in CONVOLUTIONS:
        names.append(f"relu{block}_{i}")
        if (block, i + 1) not in CONVOLUTIONS:
            names.append(f"pool{block}")
    return names


LAYERS = _layer_names()


class VGG:
    def __init__(self, filters: Filters, device: torch.device, dtype: torch.dtype) -> None:
        self.device, self.dtype = device, dtype
        self._filters, self._mean = filters, to_tensor(filters.mean, device)
        self._on_device: dict[str, tuple[Tensor, Tensor]] = {}

    def __call__(
        self,
        image: Tensor,
        layers: Collection[str],
        *,
        mask: Tensor | None = None,
        pooling: Pooling = "min",
        padding: Padding = "zeros",
    ) -> Features:
        features = {PIXELS: FeatureMap(image, mask)}
        x = _to_batch((image - self._mean).to(self.dtype))
        pooled_mask = None if mask is None else PooledMask(mask, pooling)
        for name in _layers_up_to(layers):
            if pooled_mask is not None:
                x = x * pooled_mask.any_valid.to(x.dtype)
                pooled_mask.pass_through(name)
            x = average_pool(x) if name.startswith("pool") else convolve(x, *self.filters(name), padding)
            if name in layers:
                weight = None if pooled_mask is None else pooled_mask.weight()
                features[name] = FeatureMap(x.permute(0, 2, 3, 1).squeeze(0), weight)
        return features

    def coverage(self, mask: Tensor, layers: Collection[str]) -> dict[str, Tensor]:
        shares, share = {PIXELS: mask}, mask[None, None]
        for name in _layers_up_to(layers):
            share = average_over_kernel(share, name)
            shares[name] = share[0, 0]
        return shares

    def equivalent_layers(self, layers: Sequence[str]) -> Sequence[str]:
        return layers

    def filters(self, name: str) -> tuple[Tensor, Tensor]:
        """A layer's kernel (out, in, 3, 3) and bias, on the device."""
        if name not in self._on_device:
            kernel, bias = map(torch.from_numpy, self._filters[name])
            self._on_device[name] = (
                kernel.permute(3, 2, 0, 1).to(self.device, self.dtype, memory_format=torch.channels_last, copy=True),
                bias.to(self.device, self.dtype),
            )
        return self._on_device[name]


@functools.lru_cache(maxsize=4)
def load_vgg(source: str, device: torch.device, dtype: torch.dtype | None = None) -> VGG:
    """It stays on the device for the next call. With no `dtype`, it has the quickest."""
    return VGG(load_filters(source), device, dtype or network_dtype(device))


def features_on_device(settings: Settings, image: Array, layer: str, mask: Array | None) -> Array:
    """`Filters.features`, on the chosen device. In float32, since plans turn on small differences between features."""

    def extract(device: torch.device, _: Reporter) -> Array:
        if device == CPU:  # so that a result does not depend on whether torch happens to be loaded
            return load_filters(settings.weights).features(image, layer, mask)
        network = load_vgg(settings.weights, device, torch.float32)
        valid = None if mask is None else to_tensor(mask, device)
        return to_array(network(to_tensor(image, device), [layer], mask=valid, padding="reflect")[layer].values)

    return on_device(extract, settings, settings.rng(), Reporter())


def _layers_up_to(layers: Collection[str]) -> list[str]:
    """All that must be run to reach the deepest of these."""
    return LAYERS[: max((LAYERS.index(name) + 1 for name in layers if name != PIXELS), default=0)]


def _to_batch(image: Tensor) -> Tensor:
    """(H, W, C) as (1, C, H, W) in channels-last memory, without a copy."""
    return image[None].permute(0, 3, 1, 2)
