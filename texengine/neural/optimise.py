"""The entry to the optimisation that every neural method shares."""

from dataclasses import replace
from functools import partial

import numpy as np
import torch

from ..backend.fallback import on_device
from ..imaging import Array
from ..imaging.histogram import match_colours
from ..imaging.membrane import membrane
from ..imaging.pyramid import halvings, resize
from ..options import Settings
from ..plans.scene import Scene
from ..progress import Reporter
from ..recipes import Recipe
from .features import Network
from .footprint import check_footprint
from .half_size import WithHalfSize
from .multiscale import coarse_to_fine
from .objective import Objective
from .tiling import check_size
from .vgg import load_vgg

SHORTEST_SIDE = 24  # pixels, of the canvas and the exemplar at the coarsest scale


def optimise(scene: Scene, recipe: Recipe, settings: Settings, rng: np.random.Generator, reporter: Reporter) -> Array:
    """Return the canvas with its hole optimised for the recipe's losses, starting from the values that it holds."""
    recipe = _apply_settings(recipe, scene, settings)
    check_size(scene, recipe)
    scene = replace(scene, exemplar=membrane(scene.exemplar, scene.sample))

    def run(device: torch.device, reporter: Reporter) -> Array:
        objective = Objective(recipe, _load_network(recipe, settings, device), settings.mask_pooling, rng)
        check_footprint(scene, objective)
        loss_targets = (scene.start.loss_targets or (scene.canvas,)) if objective.loss_target_layers else ()
        return coarse_to_fine(scene.with_loss_targets(*loss_targets), objective, reporter)

    result = on_device(run, settings, rng, reporter.framed(partial(resize, shape=scene.hole.shape)))
    if recipe.match_histogram:
        result[scene.hole] = match_colours(result[scene.hole], scene.exemplar[scene.sample])
    return result


def _apply_settings(recipe: Recipe, scene: Scene, settings: Settings) -> Recipe:
    """The recipe with the user's choices, and with no more scales than the images allow."""
    coarser = len(recipe.evaluations) - 1 if settings.scales is None else settings.scales
    coarser = min(coarser, halvings(scene.sample.shape, SHORTEST_SIDE), halvings(scene.hole.shape, SHORTEST_SIDE))
    counts = (settings.iterations,) if settings.iterations else recipe.evaluations
    evaluations = (*counts, *counts[-1:] * coarser)[: coarser + 1]  # further scales repeat the last count
    return replace(recipe, terms=settings.terms() or recipe.terms, evaluations=evaluations)


def _load_network(recipe: Recipe, settings: Settings, device: torch.device) -> Network:
    if recipe.network == "vit":
        from .vit import load_vit

        return load_vit(settings.vit_weights, device)
    return WithHalfSize(load_vgg(settings.weights, device))
