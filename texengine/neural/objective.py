"""A recipe's losses, bound to a network, and then to one piece of canvas."""

import importlib

import numpy as np
import torch
from torch import Tensor

from ..imaging import Array
from ..imaging.scene import Scene
from ..optimiser.device import to_tensor
from ..recipes import LOSSES, Recipe
from .features import FeatureMap, Features, Network, Padding, Pooling, mean_features
from .losses.base import Loss, Reference
from .neighbours import MATCH_LAYER, localise


def loss_class(name: str) -> type[Loss]:
    module, _, kind = LOSSES[name].path.partition(":")
    return getattr(importlib.import_module(f".losses.{module}", __package__), kind)


class Objective:
    def __init__(self, recipe: Recipe, network: Network, pooling: Pooling, rng: np.random.Generator) -> None:
        self.recipe, self.network, self.pooling, self.rng = recipe, network, pooling, rng
        kinds = [(loss_class(term.loss), term) for term in recipe.terms]
        self.terms = [(kind, network.own_layers(term.layers or kind.layers), term.weight) for kind, term in kinds]
        self.guided = any(kind.guided for kind, _ in kinds)
        self.unpins = any(kind.unpins for kind, _ in kinds)
        self.layers = {layer for _, layers, _ in self.terms for layer in layers}
        self.layers |= {MATCH_LAYER} if recipe.local else set()

    def tensor(self, array: Array) -> Tensor:
        return to_tensor(array, self.network.device)

    @torch.no_grad()
    def describe(self, exemplar: Array, sample: Array) -> Features:
        mask = None if sample.all() else self.tensor(sample)
        padding = self.recipe.padding
        return self.network(self.tensor(exemplar), self.layers, mask=mask, pooling=self.pooling, padding=padding)

    def for_piece(self, piece: Scene, exemplar: Features) -> "PieceLoss":
        return PieceLoss(self, piece, exemplar)


class PieceLoss:
    """The weighted sum of the losses, over the positions that see the piece's hole."""

    def __init__(self, objective: Objective, piece: Scene, exemplar: Features) -> None:
        self.network, self.layers = objective.network, objective.layers
        self.padding: Padding = "circular" if piece.wrap else objective.recipe.padding
        self.coverage = {} if piece.hole.all() else self.network.coverage(objective.tensor(piece.hole), self.layers)
        with torch.no_grad():
            guide = mean_features(self.features(objective.tensor(guide)) for guide in piece.guides)
            if objective.recipe.local:
                exemplar = localise(exemplar, self.features(objective.tensor(piece.canvas)))
        reference = Reference(exemplar, guide, objective.rng, piece.wrap)
        self.losses = [(kind(reference, layers), weight) for kind, layers, weight in objective.terms]
        self.round_length = min((loss.round_length for loss, _ in self.losses if loss.round_length), default=None)

    def features(self, pixels: Tensor) -> Features:
        features = self.network(pixels, self.layers, padding=self.padding)
        return {layer: FeatureMap(found.values, self.coverage.get(layer)) for layer, found in features.items()}

    @torch.no_grad()
    def set_targets(self, pixels: Tensor, *, again: bool) -> None:
        features = self.features(pixels)
        for loss, _ in self.losses:
            if loss.round_length or not again:
                loss.set_targets(features)

    def __call__(self, pixels: Tensor) -> Tensor:
        features = self.features(pixels)
        return torch.stack([weight * loss(features) for loss, weight in self.losses]).sum()
