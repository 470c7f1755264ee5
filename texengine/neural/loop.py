"""The loop that every neural method shares: for each scale and each piece, features, losses, optimiser."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import torch
from torch import Tensor

from ..imaging import Array
from ..imaging.excerpt import excerpt
from ..imaging.histogram import match_colours
from ..imaging.membrane import membrane
from ..imaging.pyramid import halvings, resize
from ..imaging.regions import Box
from ..imaging.scene import Scene
from ..optimiser.device import autograd_scope, choose_device, to_array
from ..optimiser.lbfgsb import minimise
from ..options import Settings
from ..progress import Reporter
from ..recipes import Recipe
from .features import Features, Network
from .objective import Objective, PieceLoss
from .two_scales import TwoScales
from .variables import Variables
from .vgg import load_vgg

PIECE = 544  # the largest side optimised at once, which bounds memory
MARGIN = 24  # pinned context around a piece, and the overlap between pieces
SMALLEST = 24  # no scale has a shorter side
ROUNDING = 1e-3  # of the loss, in bfloat16


def optimise(scene: Scene, recipe: Recipe, settings: Settings, rng: np.random.Generator, reporter: Reporter) -> Array:
    """Optimise the scene's hole from the values that it holds, coarse to fine."""
    device, recipe = choose_device(settings.device), _adapted(recipe, scene, settings)
    with autograd_scope(device):
        objective = Objective(recipe, _network(recipe, settings, device), settings.mask_pooling, rng)
        guides = (scene.guides or (scene.canvas,)) if objective.guided else ()
        scene = replace(scene, exemplar=membrane(scene.exemplar, scene.sample), guides=guides)
        levels = [scene.shrunk(level) for level in range(len(recipe.evaluations))]
        steps = list(zip(levels, recipe.evaluations, strict=True))[::-1]
        result = start = steps[0][0].canvas
        if recipe.noise and not scene.started:
            contrast = recipe.noise * scene.exemplar[scene.sample].std(0)
            result = start + contrast * rng.standard_normal(start.shape, np.float32)
        for (level, budget), part in zip(steps, reporter.split([n * s.hole.sum() for s, n in steps]), strict=True):
            # The coarser scale's change is carried over, and the start's own finer detail is kept.
            change = resize(result - start, level.hole.shape, wrap=scene.wrap)
            start = level.canvas
            level = replace(level, canvas=start + change * level.hole[..., None])
            part = part.framed(lambda image: resize(image, scene.hole.shape))
            result = _optimise_scale(level, objective, budget, part)
    if recipe.match_histogram:
        result[scene.hole] = match_colours(result[scene.hole], scene.exemplar[scene.sample])
    return result


def _adapted(recipe: Recipe, scene: Scene, settings: Settings) -> Recipe:
    """The recipe with the user's choices, and with no more scales than the images allow."""
    scales = len(recipe.evaluations) - 1 if settings.scales is None else settings.scales
    scales = min(scales, halvings(scene.sample.shape, SMALLEST), halvings(scene.hole.shape, SMALLEST))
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
    shape = scene.hole.shape
    if scene.wrap and max(shape) <= PIECE:
        yield Box(0, 0, *shape), scene.hole
        return
    for part in Box.around(scene.hole).divided((PIECE, PIECE), overlap=MARGIN):
        if scene.hole[part.slices].any():
            core = Box.around(scene.hole[part.slices]).moved(part.top, part.left)
            window = core.grown(MARGIN) if scene.wrap else core.grown(MARGIN).within(shape)
            hole = np.zeros(window.shape, bool)
            hole[core.inside(window).slices] = scene.hole[core.slices]
            yield window, hole


def _in_step(box: Box, window: Box) -> Box:
    """`box`, trimmed to pool on the grid of `window`: out of step, the same tiles or bricks give other features."""
    if min(box.shape) < 64:
        return box
    return box._replace(top=box.top + (window.top - box.top) % 8, left=box.left + (window.left - box.left) % 8)


def _optimise_scale(scene: Scene, objective: Objective, budget: int, reporter: Reporter) -> Array:
    recipe, canvas, pieces = objective.recipe, scene.canvas.copy(), list(_pieces(scene))
    exemplar: Features = {}
    described = None
    for (window, hole), part in zip(pieces, reporter.split([hole.size for _, hole in pieces]), strict=True):
        index = window.wrapped(canvas.shape)
        guides = tuple(guide[index] for guide in scene.guides)
        wrap = scene.wrap and window.shape == scene.hole.shape
        piece = replace(scene, canvas=canvas[index], hole=hole, blank=None, guides=guides, wrap=wrap)
        box = _local_exemplar(piece, window, recipe.local_side) if recipe.local else Box(0, 0, *scene.sample.shape)
        if box != described:
            exemplar, described = objective.describe(scene.exemplar[box.slices], scene.sample[box.slices]), box
        paste = partial(_paste, canvas, index, hole)
        paste(_optimise_piece(piece, exemplar, objective, budget, part.framed(paste)))
    return canvas


def _local_exemplar(piece: Scene, window: Box, side: int) -> Box:
    """The part of the exemplar that is most like what the piece's hole holds."""
    box = excerpt(piece.exemplar, piece.sample, side, (piece.canvas, piece.hole))
    return _in_step(box, window.moved(*piece.origin or (0, 0)))


def _paste(canvas: Array, index: tuple[Array, ...], hole: Array, pixels: Array) -> Array:
    rows, columns = (np.broadcast_to(axis, hole.shape)[hole] for axis in index)
    canvas[rows, columns] = pixels[hole]
    return canvas


def _optimise_piece(piece: Scene, exemplar: Features, objective: Objective, budget: int, reporter: Reporter) -> Array:
    """In rounds, between which the losses that draw random targets draw new ones."""
    recipe = objective.recipe
    variables = Variables(piece, recipe, objective.network.device, unpinned=objective.unpins)
    loss = PieceLoss(objective, piece, exemplar)

    def evaluate(x: Tensor) -> tuple[float, Tensor]:
        x = x.detach().requires_grad_()
        value = loss(variables.picture(x))
        return float(value.detach()), torch.autograd.grad(value, x)[0]

    def report(done: int, used: int, x: Tensor) -> None:
        reporter((done + used) / budget, lambda: to_array(variables.picture(x)))

    x, round_length = variables.start, loss.round_length or budget
    for done in range(0, budget, round_length):
        loss.set_targets(variables.picture(x), again=done > 0)
        report(done, 0, x)
        x = minimise(
            evaluate,
            x,
            variables.lower,
            variables.upper,
            evaluations=min(round_length, budget - done) + 1,
            history=recipe.history,
            first_step=recipe.first_step,
            noise=ROUNDING,
            callback=partial(report, done),
        )
    return to_array(variables.picture(x))
