"""Choosing among several starts, with no truth to compare them with."""

from collections.abc import Iterable

import torch
from torch import Tensor

from ..imaging import Array
from ..imaging.scene import Scene
from ..optimiser.device import autograd_scope, choose_device, to_tensor
from ..options import Settings
from .features import FeatureMap
from .losses.gram import gram
from .vgg import load_vgg

LAYERS = ("relu2_1", "relu3_1", "relu4_1")


def most_faithful(textures: Iterable[Array], scene: Scene, settings: Settings) -> Array:
    """The texture whose features vary most like the exemplar's: it holds the same things, in the same shares."""
    device = choose_device(settings.device)
    with autograd_scope(device), torch.no_grad():
        network = load_vgg(settings.weights, device)

        def covariances(image: Array, mask: Tensor | None = None) -> list[Tensor]:
            features = network(to_tensor(image, device), LAYERS, mask=mask, padding="reflect")
            return [_covariance(features[layer]) for layer in LAYERS]

        def gap(texture: Array) -> float:
            pairs = zip(covariances(texture), targets, strict=True)
            return sum(float((found - target).norm() / (target.norm() + 1e-8)) for found, target in pairs)

        targets = covariances(scene.exemplar, to_tensor(scene.sample, device))
        return min(textures, key=gap)


def _covariance(features: FeatureMap) -> Tensor:
    values = features.values.float()
    return gram(FeatureMap(values - features.mean(values), features.weight))
