"""The neural papers, each with its own settings. `best` runs their full count of iterations."""

from dataclasses import replace
from functools import partial

import numpy as np

from .. import recipes
from ..imaging import Array
from ..imaging.membrane import membrane
from ..imaging.pyramid import resize
from ..imaging.scene import Scene
from ..neural.loop import optimise
from ..options import Settings
from ..progress import Reporter
from ..recipes import Recipe


def run(recipe: Recipe, scene: Scene, settings: Settings, rng: np.random.Generator, reporter: Reporter) -> Array:
    layout = resize(membrane(scene.exemplar, scene.sample), scene.hole.shape)
    recipe = recipe.scaled(settings.by_quality(0.05, 0.2, 1))
    return optimise(replace(scene, guides=(layout,)), recipe, settings, rng, reporter)


gatys = partial(run, recipes.GATYS)
berger = partial(run, recipes.BERGER)
symmetry = partial(run, recipes.SYMMETRY)
structure = partial(run, recipes.STRUCTURE)
gonthier = partial(run, recipes.GONTHIER)
heitz = partial(run, recipes.HEITZ)
yin = partial(run, recipes.YIN)
cnnmrf = partial(run, recipes.CNNMRF)
vit = partial(run, recipes.VIT)


def vit_guided(scene: Scene, settings: Settings, rng: np.random.Generator, reporter: Reporter) -> Array:
    first, second = reporter.split([1, 1])
    return gatys(replace(scene, canvas=vit(scene, settings, rng, first), started=True), settings, rng, second)
