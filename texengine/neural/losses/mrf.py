"""CNNMRF (Li and Wand; the survey, 3.3): each patch of features is drawn to its nearest in the exemplar."""

import torch
import torch.nn.functional as F
from torch import Tensor

from ..features import PIXELS, FeatureMap, Features
from ..neighbours import nearest
from .base import Loss, at_least_float32


def patches(features: FeatureMap) -> FeatureMap:
    """Every 3x3 neighbourhood as one vector, which counts as much as its least position."""
    padded = F.pad(features.values.permute(2, 0, 1), (1, 1, 1, 1), "replicate")
    values = padded.unfold(1, 3, 1).unfold(2, 3, 1).permute(1, 2, 0, 3, 4).flatten(2)
    return FeatureMap(values, _least_nearby(features.validity))


def _least_nearby(weight: Tensor | None) -> Tensor | None:
    return None if weight is None else -F.max_pool2d(-weight[None], 3, 1, 1)[0]


class MarkovField(Loss):
    """The first term of the survey's energy in 3.3. Any valid patch of the exemplar may be the nearest."""

    layers = ("relu3_1", "relu4_1")
    round_length = 15

    def set_targets(self, canvas: Features) -> None:
        self.targets = {}
        for layer in self.layers:
            sources = patches(self.reference.exemplar[layer]).rows()
            queries = patches(canvas[layer]).values
            self.targets[layer] = sources[nearest(queries.flatten(0, 1), sources)[:, 0]].view(queries.shape)

    def score(self, layer: str, canvas: FeatureMap) -> Tensor:
        target = at_least_float32(self.targets[layer])
        gaps = (at_least_float32(patches(canvas).values) - target).square().mean(2)
        return canvas.mean(gaps) / (target.square().mean() + 1e-8)


class Smoothness(Loss):
    """Squared steps between neighbouring pixels, over the exemplar's: the regulariser R of the same energy."""

    layers = (PIXELS,)

    def set_targets(self, canvas: Features) -> None:
        exemplar = self.reference.exemplar[PIXELS]
        self.scale = _roughness(FeatureMap(exemplar.values, _least_nearby(exemplar.weight))) + 1e-4

    def score(self, layer: str, canvas: FeatureMap) -> Tensor:
        return _roughness(canvas) / self.scale


def _roughness(pixels: FeatureMap) -> Tensor:
    x = pixels.values
    steps = torch.stack([x.diff(dim=0, append=x[-1:]), x.diff(dim=1, append=x[:, -1:])])
    return pixels.mean(steps.square().mean((0, 3)))
