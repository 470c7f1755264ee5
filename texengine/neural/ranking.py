"""Choosing among several fills of one hole, with no truth to compare them with."""

from collections.abc import Sequence

import torch
import torch.nn.functional as F

from ..imaging import Array
from ..imaging.pyramid import halvings, resize, shrunk
from ..imaging.regions import Box
from ..options import Settings
from .device import autograd_scope, choose_device, to_tensor
from .vgg import load_vgg

LAYERS = ("relu2_1", "relu3_1")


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
