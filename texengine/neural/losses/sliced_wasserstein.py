"""Sliced Wasserstein distances (Yin and Chua, equations 2 to 6) and feature histograms (Risser et al.)."""

import numpy as np
import torch
from torch import Tensor

from ...optimiser.device import to_tensor
from ..features import FeatureMap, Features
from .base import Loss, at_least_float32

FIRST_TWO = tuple(f"relu{block}_{i}" for block in range(1, 6) for i in (1, 2))


class SlicedWasserstein(Loss):
    """Sorted projections of the features on as many random directions as a sample has dimensions."""

    layers = (*FIRST_TWO, "relu3_3", "relu3_4")
    round_length: int | None = 50

    def set_targets(self, canvas: Features) -> None:
        self.directions: dict[str, Tensor] = {}
        self.targets = {}
        for layer in self.layers:
            samples = self.samples(layer, self.reference.exemplar[layer], exemplar=True)
            directions = self.reference.rng.standard_normal((samples.shape[1],) * 2)
            directions /= np.linalg.norm(directions, axis=1, keepdims=True)
            self.directions[layer] = to_tensor(directions, samples.device).to(samples.dtype)
            projected = self.project(layer, samples)
            count = len(self.samples(layer, canvas[layer]))
            ranks = (2 * torch.arange(count, device=samples.device) + 1) * len(samples) // (2 * count)
            self.targets[layer] = projected.gather(1, _order(projected)[:, ranks])

    def samples(self, layer: str, features: FeatureMap, *, exemplar: bool = False) -> Tensor:
        return features.rows()

    def project(self, layer: str, samples: Tensor) -> Tensor:
        return at_least_float32(self.directions[layer] @ samples.T)

    def score(self, layer: str, canvas: FeatureMap) -> Tensor:
        projected, target = self.project(layer, self.samples(layer, canvas)), self.targets[layer]
        matched = torch.empty_like(target).scatter_(1, _order(projected), target)
        return (projected - matched).square().mean() / (target.square().mean() + 1e-8)


class Histogram(SlicedWasserstein):
    """The same along the channels themselves: each is drawn to the exemplar's histogram."""

    layers = ("relu1_1", "relu4_1")
    round_length = None

    def project(self, layer: str, samples: Tensor) -> Tensor:
        return at_least_float32(samples.T).contiguous()


class HeightWasserstein(SlicedWasserstein):
    """Each column of each channel is a sample. Unequal heights are compared in strips of the shorter one."""

    layers = FIRST_TWO
    axis = 0

    def set_targets(self, canvas: Features) -> None:
        self.lengths = {}
        for layer in self.layers:
            exemplar = self.reference.exemplar[layer]
            length = min(exemplar.values.shape[self.axis], canvas[layer].values.shape[self.axis])
            while length > 1 and exemplar.weight is not None and not self._whole(exemplar.weight, length).any():
                length //= 2
            self.lengths[layer] = length
        super().set_targets(canvas)

    def samples(self, layer: str, features: FeatureMap, *, exemplar: bool = False) -> Tensor:
        length = self.lengths[layer]
        strips = self._strips(features.values, length)
        if features.weight is not None and exemplar:
            strips = strips[self._whole(features.weight, length)]
        elif features.weight is not None:
            share = self._strips(features.weight, length).mean(-1)
            strips = strips[share >= share.max() / 2]
        return strips.reshape(-1, length)

    def _whole(self, weight: Tensor, length: int) -> Tensor:
        return self._strips(weight, length).amin(-1) >= weight.max() / 2

    def _strips(self, x: Tensor, length: int) -> Tensor:
        spare = x.shape[self.axis] - length
        return x.unfold(self.axis, length, max(1, spare // max(1, -(-spare // length))))


class WidthWasserstein(HeightWasserstein):
    axis = 1


def _order(rows: Tensor) -> Tensor:
    if rows.device.type == "cpu":  # NumPy's vectorised sort is several times as fast as torch's
        return torch.from_numpy(np.argsort(rows.detach().numpy(), axis=1))
    return rows.argsort(1)
