"""Masked Gram matrices (Gatys et al.; Pulles, 3.1.3)."""

from typing import Any

import torch
from torch import Tensor

from ..features import FeatureMap, Features
from .base import Loss, at_least_float32, relative_error


def gram(features: FeatureMap) -> Tensor:
    """The mean product of each pair of channels over the positions that count."""
    rows = features.values.flatten(0, 1)
    if features.weight is None:
        return _Products.apply(rows) / len(rows)
    weight = features.weight.flatten()
    return _Products.apply(rows * weight.sqrt().to(rows.dtype)[:, None]) / weight.sum().clamp_min(1e-8)


class _Products(torch.autograd.Function):
    """rows' rows, with one matrix product on the way back where autograd would make two."""

    @staticmethod
    def forward(ctx: Any, rows: Tensor) -> Tensor:
        ctx.save_for_backward(rows)
        # Partial sums added in float32 keep bfloat16's rounding out of the loss.
        parts = rows.tensor_split(max(1, min(8, len(rows) // (4 * rows.shape[1]))))
        return torch.stack([at_least_float32(part.T @ part) for part in parts]).sum(0)

    @staticmethod
    def backward(ctx: Any, gradient: Tensor) -> Tensor:
        (rows,) = ctx.saved_tensors
        return rows @ (gradient + gradient.T).to(rows.dtype)


class Gram(Loss):
    """Pulles's equations 2.2 and 2.3, on the matrices of equation 3.4."""

    def set_targets(self, canvas: Features) -> None:
        self.targets = {layer: gram(self.reference.exemplar[layer]) for layer in self.layers}

    def score(self, layer: str, canvas: FeatureMap) -> Tensor:
        return relative_error(gram(canvas), self.targets[layer])


class WhitenedGram(Gram):
    """The Gram error, measured along the target's eigenvectors and divided by about the root of their eigenvalues.

    The plain error is ruled by a few strong directions and leaves the rest for thousands of iterations.
    This one is close to the Bures-Wasserstein distance, and gives the weak directions their turn at once.
    It is from no paper.
    """

    POWER, FLOOR = 0.3, 0.03

    def set_targets(self, canvas: Features) -> None:
        super().set_targets(canvas)
        self.bases = {}
        for layer, target in self.targets.items():
            strengths, directions = torch.linalg.eigh(target.cpu().double())
            floor = self.FLOOR * strengths.mean() + 1e-6
            basis = (directions * (strengths.clamp_min(0) + floor) ** -self.POWER).to(target.dtype).to(target.device)
            self.bases[layer], self.targets[layer] = basis, basis.T @ target @ basis

    def score(self, layer: str, canvas: FeatureMap) -> Tensor:
        basis = self.bases[layer]
        return relative_error(basis.T @ gram(canvas) @ basis, self.targets[layer])
