"""Pulles's inpainting: the network alone, from noise, with the hole's surroundings pinned.

The paper's fills are light, blurred or edged in black. Here the noise lies on the surrounding tone, coarse scales
carry that tone inward, and each layer's statistics are normalised by its own count of valid positions.
"""

from dataclasses import replace

import numpy as np

from ..imaging import Array
from ..imaging.membrane import membrane
from ..imaging.scene import Scene
from ..neural.loop import optimise
from ..neural.recipes import Recipe, Term
from ..options import Settings
from ..progress import Reporter

LAYERS = ("relu1_1", "relu2_1", "relu3_1", "relu4_1")
RECIPE = Recipe((Term("whitened-gram", 1, LAYERS),), evaluations=(80, 100, 100), local=True, noise=0.3)


def neural_fill(scene: Scene, settings: Settings, rng: np.random.Generator, reporter: Reporter) -> Array:
    tone = membrane(scene.canvas, scene.context) if scene.context.any() else scene.mean_canvas()
    recipe = RECIPE.scaled(settings.by_quality(0.25, 1, 3))
    return optimise(replace(scene, canvas=tone), recipe, settings, rng, reporter.named("optimising"))
