"""Every method and loss. Rounding sends a method down another path, so its two results need only be equally good."""

from functools import partial

import numpy as np
import pytest
import torch
from PIL import Image

from support import EXAMPLES, gap, hole
from texengine import inpaint, synthesize, transfer
from texengine.backend.fallback import on_device
from texengine.methods import FILL_METHODS, SYNTHESIS_METHODS, RequiredNetworks
from texengine.neural.objective import Objective, TileLoss
from texengine.neural.vgg import load_vgg
from texengine.neural.vgg_filters import load_filters
from texengine.options import Settings
from texengine.plans.scene import Scene
from texengine.progress import Reporter
from texengine.recipes import LOSSES, Recipe, Term

WITH_TORCH_ALONE = {"portilla-simoncelli", "frame", "sgan"}
LARGEST_RATIO, NEGLIGIBLE = 1.3, 0.02  # between the two results' errors
LARGEST_LOSS_ERROR, LEAST_COSINE = 0.05, 0.9  # bfloat16 against float32


def picture(name, side):
    return np.array(Image.open(EXAMPLES / f"{name}.jpg").resize((side, side), Image.Resampling.LANCZOS))


@pytest.fixture
def side(compare):
    return 48 if compare.is_rehearsal else 160


@pytest.fixture
def options(compare, stored):
    def for_method(method):
        # Iterations would make a default method a neural one.
        iterations = None if method in ("auto", "hybrid") else 2 if compare.is_rehearsal else 10
        return {"weights": stored.vgg, "vit_weights": stored.vit, "iterations": iterations}

    return for_method


def texture_error(result, exemplar, stored):
    """The relative distance between their Gram matrices, averaged over two layers."""

    def gram(image, layer):
        features = load_filters(str(stored.vgg)).features(image / np.float32(255), layer)
        return np.tensordot(features, features, ((0, 1), (0, 1))) / np.prod(features.shape[:2])

    grams = [(gram(result, layer), gram(exemplar, layer)) for layer in ("relu1_1", "relu3_1")]
    return np.mean([np.linalg.norm(ours - true) / np.linalg.norm(true) for ours, true in grams])


def are_equally_good(first, second, exemplar, stored):
    better, worse = sorted(texture_error(each, exemplar, stored) for each in (first, second))
    return worse < LARGEST_RATIO * better + NEGLIGIBLE


def test_a_result_that_was_hardly_optimised_is_told_apart(stored):
    exemplar = picture("gravel", 48)
    early, late = (synthesize(exemplar, method="gatys", iterations=count, weights=stored.vgg) for count in (1, 10))
    assert not are_equally_good(early, late, exemplar, stored)


@pytest.mark.parametrize("method", SYNTHESIS_METHODS)
def test_synthesis(compare, stored, options, side, method):
    exemplar = picture("gravel", side)
    work = partial(synthesize, exemplar, method=method, **options(method))
    found = compare(f"synthesize, {method}", lambda device: work(device=device))
    assert found.used_gpu == (SYNTHESIS_METHODS[method].networks != RequiredNetworks() or method in WITH_TORCH_ALONE)
    assert are_equally_good(found.gpu, found.cpu, exemplar, stored)


@pytest.mark.parametrize("method", FILL_METHODS)
def test_fill(compare, stored, options, side, method):
    photo, inside = picture("gravel", 2 * side), np.s_[side // 2 : -side // 2, side // 2 : -side // 2]
    mask = hole(photo.shape, side // 2, side // 2, side)
    work = partial(inpaint, photo, mask, method=method, avoid_things=False, **options(method))
    found = compare(f"inpaint, {method}", lambda device: work(device=device))
    assert found.used_gpu and gap(found.gpu[~mask], photo[~mask]) == 0
    assert are_equally_good(found.gpu[inside], found.cpu[inside], photo, stored)


def test_transfer(compare, stored, options, side):
    exemplar = picture("gravel", side)
    work = partial(transfer, picture("fig", side), exemplar, **options("transfer"))
    found = compare("transfer", lambda device: work(device=device))
    assert found.used_gpu and are_equally_good(found.gpu, found.cpu, exemplar, stored)


@pytest.mark.parametrize("name", LOSSES)
def test_a_loss_and_its_gradient(compare, stored, side, name):
    canvas, exemplar, target = (picture(each, side) / np.float32(255) for each in ("fig", "gravel", "grass"))
    sample, recipe = ~hole(exemplar.shape, 0, 0, side // 4), Recipe((Term(name),), (1,))
    scene = Scene(canvas, hole(canvas.shape, 8, 8, side - 16), exemplar, sample).with_loss_targets(target)

    def evaluate(device, _):
        objective = Objective(recipe, load_vgg(str(stored.vgg), device), "min", np.random.default_rng(0))
        loss = TileLoss(objective, scene, objective.exemplar_features(exemplar, sample))
        pixels = objective.tensor(canvas).requires_grad_()
        loss.set_targets(pixels, first_round=True)
        value = loss(pixels)
        return float(value.detach()), torch.autograd.grad(value, pixels)[0].cpu().flatten()

    rng = np.random.default_rng(0)
    found = compare(f"loss, {name}", lambda device: on_device(evaluate, Settings(device=device), rng, Reporter()))
    assert found.cpu[0] > 0 and found.gpu[0] == pytest.approx(found.cpu[0], rel=LARGEST_LOSS_ERROR)
    assert torch.cosine_similarity(found.gpu[1], found.cpu[1], 0, eps=1e-30) > LEAST_COSINE
