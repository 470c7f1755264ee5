"""Choosing among several starts, with no truth to compare them with."""

from collections.abc import Iterable, Sequence

import torch
import torch.nn.functional as F
from torch import Tensor

from ..imaging import Array
from ..imaging.pyramid import halvings, resize, shrunk
from ..imaging.regions import Box
from ..imaging.scene import Scene
from ..optimiser.device import autograd_scope, choose_device, to_tensor
from ..options import Settings
from .features import FeatureMap
from .losses.gram import gram
from .vgg import load_vgg

LAYERS = ("relu2_1", "relu3_1")
DEEP_LAYERS = (*LAYERS, "relu4_1")


def most_typical(fills: Sequence[Array], free: Array, settings: Settings) -> Array:
    """The fill whose features lie nearest the mean of all. Mistakes differ from fill to fill; right answers agree."""
    if len(fills) == 1:
        return fills[0]
    box = Box.around(free).grown(16).within(free.shape)
    shape = shrunk(box.shape, halvings((max(box.shape),), 192))
    device = choose_device(settings.device)
    with autograd_scope(device), torch.no_grad():
        network = load_vgg(settings.weights, device)
        seen = [network(to_tensor(resize(fill[box.slices], shape), device), LAYERS) for fill in fills]
        stacks = (F.normalize(torch.stack([each[layer].values for each in seen]).float(), dim=3) for layer in LAYERS)
        gaps = torch.stack([(stack - stack.mean(0)).square().sum(3).mean((1, 2)) for stack in stacks]).sum(0)
    return fills[int(gaps.argmin())]


def most_faithful(textures: Iterable[Array], scene: Scene, settings: Settings) -> Array:
    """The texture whose features vary most like the exemplar's: it holds the same things, in the same shares."""
    device = choose_device(settings.device)
    with autograd_scope(device), torch.no_grad():
        network = load_vgg(settings.weights, device)

        def covariances(image: Array, mask: Tensor | None = None) -> list[Tensor]:
            features = network(to_tensor(image, device), DEEP_LAYERS, mask=mask, padding="reflect")
            return [_covariance(features[layer]) for layer in DEEP_LAYERS]

        def gap(texture: Array) -> float:
            pairs = zip(covariances(texture), targets, strict=True)
            return sum(float((found - target).norm() / (target.norm() + 1e-8)) for found, target in pairs)

        targets = covariances(scene.exemplar, to_tensor(scene.sample, device))
        return min(textures, key=gap)


def _covariance(features: FeatureMap) -> Tensor:
    values = features.values.float()
    return gram(FeatureMap(values - features.mean(values), features.weight))
