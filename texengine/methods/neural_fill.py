"""Pulles's inpainting: the network alone, from noise, with the hole's surroundings pinned.

The paper's fills are light, blurred or edged in black. Here the noise has the exemplar's spectrum and is conditioned
on the hole's rim, which carries tone and regular lines inward, and each layer's statistics are normalised by its
own count of valid positions.
"""

from dataclasses import replace

import numpy as np

from ..imaging import Array
from ..imaging.scene import Scene
from ..neural.loop import optimise
from ..options import Settings
from ..progress import Reporter
from ..recipes import NEURAL_FILL
from ..statistical.kriging import conditioned_noise


def neural_fill(scene: Scene, settings: Settings, rng: np.random.Generator, reporter: Reporter) -> Array:
    noise = conditioned_noise(scene, rng).clip(0, 1)
    recipe = NEURAL_FILL.scaled(settings.by_quality(0.25, 1, 3))
    return optimise(replace(scene, canvas=noise), recipe, settings, rng, reporter.named("optimising"))
