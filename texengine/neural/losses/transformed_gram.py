"""Gram matrices between features and their shifted or flipped copies (Berger and Memisevic, 3 and 4.5)."""

from collections.abc import Callable
from functools import partial

import torch
from torch import Tensor

from ..features import FeatureMap, Features
from .base import Loss, at_least_float32, relative_error

Pairing = Callable[..., tuple[Tensor, Tensor]]


def shifted(x: Tensor, wrap: bool, *, axis: int, shift: int) -> tuple[Tensor, Tensor]:
    if wrap:
        return x, x.roll(-shift, axis)
    length = x.shape[axis] - shift
    return x.narrow(axis, 0, length), x.narrow(axis, shift, length)


def flipped(x: Tensor, wrap: bool, *, axis: int) -> tuple[Tensor, Tensor]:
    return x, x.flip(axis)


def cross_gram(
    features: FeatureMap, pairing: Pairing, *, wrap: bool = False, join: Callable[..., Tensor] = torch.minimum
) -> Tensor:
    """Equation 3: the mean product over pairs of positions. `join` makes a pair's weight from its two positions'."""
    first, second = (x.flatten(0, 1) for x in pairing(features.values, wrap))
    if features.weight is None:
        return at_least_float32(first.T @ second) / len(first)
    weight = join(*pairing(features.weight, wrap)).flatten()
    return at_least_float32((first * weight.to(first.dtype)[:, None]).T @ second) / weight.sum().clamp_min(1e-8)


class TransformedGram(Loss):
    layers = ("pool1", "pool2", "pool3", "pool4")
    SHARE = 1.0  # of each pairing's error in a layer's sum

    def pairings(self, height: int, width: int) -> list[Pairing]:
        raise NotImplementedError

    def set_targets(self, canvas: Features) -> None:
        self.targets = {}
        for layer in self.layers:
            exemplar = self.reference.exemplar[layer]
            height, width = map(min, exemplar.values.shape[:2], canvas[layer].values.shape[:2])
            targets = ((pairing, cross_gram(exemplar, pairing)) for pairing in self.pairings(height, width))
            self.targets[layer] = [(pairing, target) for pairing, target in targets if target.any()]

    def score(self, layer: str, canvas: FeatureMap) -> Tensor:
        # An exemplar's pair needs both ends valid. A canvas's pair matters if either end can change.
        errors = [
            relative_error(cross_gram(canvas, pairing, wrap=self.reference.wrap, join=torch.maximum), target)
            for pairing, target in self.targets[layer]
        ]
        return self.SHARE * torch.stack(errors).sum() if errors else 0 * at_least_float32(canvas.values[0, 0, 0])


class ShiftedGram(TransformedGram):
    """Equation 4, which halves the sum of the two axes, summed over the shifts as in section 4.1."""

    SHARE = 0.5

    def pairings(self, height: int, width: int) -> list[Pairing]:
        """Powers of two up to a third of the map, which at 384 pixels are the paper's shifts."""
        return [
            partial(shifted, axis=axis, shift=2**power)
            for axis, side in enumerate((height, width))
            for power in range(1, (side // 3).bit_length())
        ]


class LeftRightGram(TransformedGram):
    """Section 4.5."""

    def pairings(self, height: int, width: int) -> list[Pairing]:
        return [partial(flipped, axis=1)]


class UpDownGram(TransformedGram):
    """Section 4.5."""

    def pairings(self, height: int, width: int) -> list[Pairing]:
        return [partial(flipped, axis=0)]
