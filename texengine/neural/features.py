"""What networks hand to losses: feature maps that carry their own masks."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Literal, Protocol

import torch
from torch import Tensor

from ..optimiser.layers import Padding

PIXELS = "pixels"  # the image itself, as a layer
Pooling = Literal["min", "max"]


@dataclass(frozen=True)
class FeatureMap:
    values: Tensor  # (H, W, C)
    weight: Tensor | None = None  # (H, W): how much each position counts; None is 1 everywhere

    def rows(self) -> Tensor:
        """(N, C): the positions that count at least half as much as any, for losses that cannot weigh them."""
        rows = self.values.flatten(0, 1)
        return rows if self.weight is None else rows[self.weight.flatten() >= self.weight.max() / 2]

    def mean(self, per_position: Tensor) -> Tensor:
        """The weighted mean of (H, W, ...) over its positions."""
        if self.weight is None:
            return per_position.mean((0, 1))
        return torch.tensordot(self.weight.to(per_position.dtype), per_position, 2) / self.weight.sum().clamp_min(1e-8)


Features = dict[str, FeatureMap]


class Network(Protocol):
    device: torch.device

    def __call__(
        self,
        image: Tensor,
        layers: Collection[str],
        *,
        mask: Tensor | None = None,
        pooling: Pooling = "min",
        padding: Padding = "zeros",
    ) -> Features: ...

    def coverage(self, mask: Tensor, layers: Collection[str]) -> dict[str, Tensor]:
        """For each layer, the share of each position's receptive field that lies in `mask` (H, W)."""

    def own_layers(self, layers: Sequence[str]) -> Sequence[str]:
        """What stands for VGG-19's `layers` in this network."""
