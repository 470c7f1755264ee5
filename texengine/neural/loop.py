"""The loop that every neural method shares: for each scale and each piece, features, losses, optimiser."""

import importlib
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import torch
from torch import Tensor

from ..imaging import Array
from ..imaging.excerpt import excerpt
from ..imaging.histogram import match_colours, without_tints
from ..imaging.membrane import membrane
from ..imaging.pyramid import halvings, resize
from ..imaging.regions import Box
from ..imaging.scene import Scene
from ..options import Settings
from ..progress import Reporter
from .device import autograd_scope, choose_device, to_array, to_tensor
from .features import PIXELS, FeatureMap, Features, Network, Padding, mean_features
from .lbfgsb import minimise
from .losses.base import Loss, Reference
from .neighbours import MATCH_LAYER, localise
from .recipes import LOSSES, Recipe
from .two_scales import TwoScales
from .vgg import load_vgg

PIECE = 544  # the largest side optimised at once, which bounds memory
MARGIN = 24  # pinned context around a piece, and the overlap between pieces
LOCAL_EXEMPLAR = 448
SMALLEST = 24  # no scale has a shorter side
ROUNDING = 1e-3  # of the loss, in bfloat16


def optimise(scene: Scene, recipe: Recipe, settings: Settings, rng: np.random.Generator, reporter: Reporter) -> Array:
    """Optimise the scene's free pixels from the values that they hold, coarse to fine."""
    device, recipe = choose_device(settings.device), _adapted(recipe, scene, settings)
    with autograd_scope(device):
        run = _Run(recipe, _network(recipe, settings, device), settings, rng)
        exemplar, guides = membrane(scene.exemplar, scene.valid), scene.guides or (scene.canvas,)
        scene = replace(scene, exemplar=exemplar, guides=guides if run.guided else ())
        levels = [scene.shrunk(level) for level in range(len(recipe.evaluations))]
        steps = list(zip(levels, recipe.evaluations, strict=True))[::-1]
        result = start = steps[0][0].canvas
        if recipe.noise and not scene.started:
            contrast = recipe.noise * scene.exemplar[scene.valid].std(0)
            result = start + contrast * rng.standard_normal(start.shape, np.float32)
        for (level, budget), part in zip(steps, reporter.split([n * s.free.sum() for s, n in steps]), strict=True):
            # The coarser scale's change is carried over, and the start's own finer detail is kept.
            change = resize(result - start, level.free.shape, wrap=scene.wrap)
            start = level.canvas
            level = replace(level, canvas=start + change * level.free[..., None])
            result = run.scale(level, budget, part.framed(lambda image: resize(image, scene.free.shape)))
    new, colours = result[scene.free], scene.exemplar[scene.valid]
    if recipe.match_histogram:
        result[scene.free] = match_colours(new, colours)
    else:
        result[scene.free] = without_tints(new, scene.canvas[scene.free], colours)
    return result


def _adapted(recipe: Recipe, scene: Scene, settings: Settings) -> Recipe:
    """The recipe with the user's choices, and with no more scales than the images allow."""
    scales = len(recipe.evaluations) - 1 if settings.scales is None else settings.scales
    scales = min(scales, halvings(scene.valid.shape, SMALLEST), halvings(scene.free.shape, SMALLEST))
    counts = (settings.iterations,) if settings.iterations else recipe.evaluations
    evaluations = (*counts, *counts[-1:] * scales)[: scales + 1]
    return replace(recipe, terms=settings.terms() or recipe.terms, evaluations=evaluations)


def _network(recipe: Recipe, settings: Settings, device: torch.device) -> Network:
    if recipe.network == "vit":
        from .vit import load_vit

        return load_vit(settings.vit_weights, device)
    return TwoScales(load_vgg(settings.weights, device))


def _pieces(scene: Scene) -> Iterator[tuple[Box, Array]]:
    """Windows on the canvas, each with the pixels that may move in it. Later ones rework the edges of earlier ones."""
    shape = scene.free.shape
    if scene.wrap and max(shape) <= PIECE:
        yield Box(0, 0, *shape), scene.free
        return
    for part in Box.around(scene.free).divided((PIECE, PIECE), overlap=MARGIN):
        if scene.free[part.slices].any():
            core = Box.around(scene.free[part.slices]).moved(part.top, part.left)
            window = core.grown(MARGIN) if scene.wrap else core.grown(MARGIN).within(shape)
            free = np.zeros(window.shape, bool)
            free[core.inside(window).slices] = scene.free[core.slices]
            yield window, free


def _in_step(box: Box, window: Box) -> Box:
    """`box`, trimmed to pool on the grid of `window`: out of step, the same tiles or bricks give other features."""
    if min(box.shape) < 64:
        return box
    return box._replace(top=box.top + (window.top - box.top) % 8, left=box.left + (window.left - box.left) % 8)


class _Run:
    def __init__(self, recipe: Recipe, network: Network, settings: Settings, rng: np.random.Generator) -> None:
        self.recipe, self.network, self.pooling, self.rng = recipe, network, settings.mask_pooling, rng
        kinds = [(loss_class(term.loss), term) for term in recipe.terms]
        self.terms = [(kind, network.own_layers(term.layers or kind.layers), term.weight) for kind, term in kinds]
        self.guided = any(kind.guided for kind, _ in kinds)
        self.layers = {layer for _, layers, _ in self.terms for layer in layers}
        self.layers |= {MATCH_LAYER} if recipe.local else set()

    def tensor(self, array: Array) -> Tensor:
        return to_tensor(array, self.network.device)

    def scale(self, scene: Scene, budget: int, reporter: Reporter) -> Array:
        canvas, pieces = scene.canvas.copy(), list(_pieces(scene))
        exemplar, described = {}, None
        for (window, free), part in zip(pieces, reporter.split([free.size for _, free in pieces]), strict=True):
            index = window.wrapped(canvas.shape)
            box = Box(0, 0, *scene.valid.shape)
            if self.recipe.local:
                box = excerpt(scene.exemplar, scene.valid, LOCAL_EXEMPLAR, (canvas[index], free))
                box = _in_step(box, window.moved(*scene.origin or (0, 0)))
            if box != described:
                exemplar, described = self.describe(scene.exemplar[box.slices], scene.valid[box.slices]), box
            wrap = scene.wrap and window.shape == scene.free.shape
            guides = tuple(guide[index] for guide in scene.guides)
            piece = replace(scene, canvas=canvas[index], free=free, guides=guides, wrap=wrap)
            moved = tuple(np.broadcast_to(axis, free.shape)[free] for axis in index)

            def paste(pixels: Array, moved: tuple[Array, ...] = moved, free: Array = free) -> Array:
                canvas[moved] = pixels[free]
                return canvas

            paste(self.piece(piece, exemplar, budget, part.framed(paste)))
        return canvas

    @torch.no_grad()
    def describe(self, exemplar: Array, valid: Array) -> Features:
        mask = None if valid.all() else self.tensor(valid)
        padding = self.recipe.padding
        return self.network(self.tensor(exemplar), self.layers, mask=mask, pooling=self.pooling, padding=padding)

    def piece(self, scene: Scene, exemplar: Features, budget: int, reporter: Reporter) -> Array:
        recipe, image = self.recipe, self.tensor(scene.canvas)
        padding: Padding = "circular" if scene.wrap else recipe.padding
        weights = {} if scene.free.all() else self.network.coverage(self.tensor(scene.free), self.layers)
        movable = scene.free | any(kind.unpins for kind, _, _ in self.terms)
        # Pinned pixels are not variables at all.
        index = torch.from_numpy(np.flatnonzero(movable.repeat(3))).to(image.device)

        def picture(x: Tensor) -> Tensor:
            return x.view_as(image) if movable.all() else image.flatten().index_copy(0, index, x).view_as(image)

        def see(pixels: Tensor) -> Features:
            features = self.network(pixels, self.layers, padding=padding)
            return {layer: FeatureMap(found.values, weights.get(layer)) for layer, found in features.items()}

        def objective(x: Tensor) -> tuple[float, Tensor]:
            features = see(picture(x := x.detach().requires_grad_()))
            value = torch.stack([weight * loss(features) for loss, weight in losses]).sum()
            return float(value.detach()), torch.autograd.grad(value, x)[0]

        with torch.no_grad():
            guide = mean_features(see(self.tensor(guide)) for guide in scene.guides)
            reference = Reference(
                localise(exemplar, see(image)) if recipe.local else exemplar, guide, self.rng, scene.wrap
            )
            colours = exemplar[PIXELS].rows()
            colours = torch.cat([colours, image.flatten(0, 1)]) if recipe.local or guide else colours
            lower, upper = (bound.clamp(0, 1).repeat(len(index) // 3) for bound in colours.aminmax(dim=0))
        losses = [(kind(reference, layers), weight) for kind, layers, weight in self.terms]

        x = image.flatten()[index]
        length = min(loss.round_length or budget for loss, _ in losses)
        for done in range(0, budget, length):
            with torch.no_grad():
                features = see(picture(x))
                for loss, _ in losses:
                    if not done or loss.round_length:
                        loss.aim(features)
                del features

            def report(used: int, x: Tensor, done: int = done) -> None:
                reporter((done + used) / budget, lambda: to_array(picture(x)))

            report(0, x)
            evaluations = min(length, budget - done) + 1
            x = minimise(
                objective,
                x,
                lower,
                upper,
                evaluations=evaluations,
                history=recipe.history,
                first_step=recipe.first_step,
                noise=ROUNDING,
                callback=report,
            )
        return to_array(picture(x))


def loss_class(name: str) -> type[Loss]:
    module, _, kind = LOSSES[name].path.partition(":")
    return getattr(importlib.import_module(f".losses.{module}", __package__), kind)
