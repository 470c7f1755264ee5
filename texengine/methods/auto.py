"""The default synthesis: a coarse quilt sets the layout, and the network makes every pixel anew."""

from dataclasses import replace

import numpy as np

from ..imaging import Array
from ..imaging.membrane import membrane
from ..imaging.pyramid import halvings, resize
from ..imaging.scene import Scene
from ..neural.recipes import Recipe, Term
from ..options import Settings
from ..patches.quilting import quilting
from ..progress import Reporter

LAYERS = ("relu1_1", "relu2_1", "relu3_1", "relu4_1")
RECIPE = Recipe((Term("whitened-gram", 1, LAYERS), Term("spectrum", 0.3)), evaluations=(45, 60))
START_LEVEL = 2  # a quilt at full size would survive as verbatim copies
START_PATCH = 0.3


def auto(scene: Scene, settings: Settings, rng: np.random.Generator, reporter: Reporter) -> Array:
    if settings.is_plain_draft:
        return _quilt(scene, settings, rng, reporter)

    from ..neural.loop import optimise

    starting, optimising = reporter.split([1, 30])
    if not scene.started:
        small = replace(scene, exemplar=membrane(scene.exemplar, scene.valid))
        small = small.shrunk(min(START_LEVEL, halvings(scene.valid.shape, 32)))
        side = settings.patch_size or max(4, round(START_PATCH * min(small.valid.shape)))
        layout = _quilt(small, replace(settings, patch_size=side), rng, starting.blind())
        scene = replace(scene, canvas=resize(layout, scene.free.shape, wrap=scene.wrap))
    return optimise(scene, RECIPE.scaled(settings.by_quality(0.3, 1, 4)), settings, rng, optimising)


def _quilt(scene: Scene, settings: Settings, rng: np.random.Generator, reporter: Reporter) -> Array:
    return scene.copied(quilting(scene, settings, rng, reporter))
