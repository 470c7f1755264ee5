"""DeepFRAME (Lu, Zhu and Wu; the survey, 2.5): FRAME with VGG-19's filters, whose mean activations are matched."""

import numpy as np
import torch
from torch import Tensor

from ..imaging import Array
from ..imaging.scene import Scene
from ..neural.features import Features, Padding
from ..neural.vgg import load_vgg
from ..optimiser.device import autograd_scope, choose_device, to_array, to_tensor
from ..options import Settings
from ..progress import Reporter
from .langevin import Chain

LAYERS = ("relu1_1", "relu2_1", "relu3_1", "relu3_2", "relu4_1")


def activations(features: Features) -> Tensor:
    return torch.cat([features[layer].mean(features[layer].values.float()) for layer in LAYERS])


def deepframe(scene: Scene, settings: Settings, rng: np.random.Generator, reporter: Reporter) -> Array:
    device, steps = choose_device(settings.device), settings.iterations or settings.by_quality(100, 400, 1600)
    padding: Padding = "circular" if scene.wrap else "reflect"
    with autograd_scope(device):
        network = load_vgg(settings.weights, device)
        exemplar, mask = to_tensor(scene.exemplar, device), to_tensor(scene.sample, device)
        target = activations(network(exemplar, LAYERS, mask=mask, pooling=settings.mask_pooling, padding="reflect"))
        scale = (target + 0.1 * target.mean() + 1e-6).sqrt()
        chain = Chain(scene, device, steps, rng)
        chain.run(lambda v: activations(network(v, LAYERS, padding=padding)) / scale, target / scale, steps, reporter)
    return to_array(chain.image)
