"""The neural papers, each with its own settings. `best` runs their full count of iterations."""

from dataclasses import replace
from functools import partial

import numpy as np

from ..imaging import Array
from ..imaging.membrane import membrane
from ..imaging.pyramid import resize
from ..imaging.scene import Scene
from ..neural.loop import optimise
from ..neural.recipes import Recipe, Term
from ..options import Settings
from ..progress import Reporter

GRAM = Term("gram")
GATYS = Recipe((GRAM,), (1000,), padding="zeros", history=20, noise=0.3, match_histogram=True)
BERGER = replace(GATYS, terms=(GRAM, Term("shifted-gram")))
SYMMETRY = replace(GATYS, terms=(GRAM, Term("flip-lr"), Term("flip-ud")))
STRUCTURE = replace(GATYS, terms=(GRAM, Term("structure", 0.1)))
GONTHIER = Recipe((GRAM, Term("spectrum", 0.1)), (1000,) * 3, padding="zeros", history=20, noise=0.3)
HEITZ = Recipe((Term("sliced"),), (1000,), noise=0.05)
YIN = Recipe((Term("sliced"), Term("sliced-height")), (1000,) * 2, noise=0.05)
CNNMRF = Recipe((Term("mrf"), Term("smoothness", 0.01)), (300,) * 3, noise=0.3, match_histogram=True)
VIT = replace(GATYS, network="vit", match_histogram=False)


def run(recipe: Recipe, scene: Scene, settings: Settings, rng: np.random.Generator, reporter: Reporter) -> Array:
    layout = resize(membrane(scene.exemplar, scene.valid), scene.free.shape)
    recipe = recipe.scaled(settings.by_quality(0.05, 0.2, 1))
    return optimise(replace(scene, guides=(layout,)), recipe, settings, rng, reporter)


gatys = partial(run, GATYS)
berger = partial(run, BERGER)
symmetry = partial(run, SYMMETRY)
structure = partial(run, STRUCTURE)
gonthier = partial(run, GONTHIER)
heitz = partial(run, HEITZ)
yin = partial(run, YIN)
cnnmrf = partial(run, CNNMRF)
vit = partial(run, VIT)


def vit_guided(scene: Scene, settings: Settings, rng: np.random.Generator, reporter: Reporter) -> Array:
    first, second = reporter.split([1, 1])
    return gatys(replace(scene, canvas=vit(scene, settings, rng, first), started=True), settings, rng, second)
