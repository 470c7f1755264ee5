"""The default fill: several patch starts, of which the most typical is refined by the network."""

from dataclasses import replace

import numpy as np

from ..imaging import Array
from ..imaging.morphology import dilate, erode
from ..imaging.scene import Scene
from ..imaging.scratches import bridge
from ..options import Settings
from ..patches.growth import grow_patches
from ..progress import Reporter
from ..recipes import REFINEMENT

PATCH_SIZES = (1, 0.8, 1.3, 0.9, 1.15, 0.7)
SPECK = 600  # pixels; a smaller hole has no structure for starts to disagree on


def hybrid(scene: Scene, settings: Settings, rng: np.random.Generator, reporter: Reporter) -> Array:
    scene = _bridge_scratches(scene)
    if not scene.hole.any():
        return scene.canvas
    if settings.is_plain_draft:
        return grow_patches(scene, rng, reporter.named("placing patches"))

    count = 1 if scene.hole.sum() < SPECK else settings.by_quality(1, 6, 18)
    first, *others, refining = reporter.named("placing patches").split([1] * count + [count])
    starts = [grow_patches(scene, rng, first)]
    for i, part in enumerate(others, 1):
        starts.append(
            grow_patches(scene, rng, part.with_preview(lambda: starts[0]), size=PATCH_SIZES[i % len(PATCH_SIZES)])
        )

    from ..neural.loop import optimise
    from ..neural.ranking import most_typical

    scene = replace(scene, canvas=most_typical(starts, scene.hole, settings), guides=tuple(starts))
    recipe = REFINEMENT.scaled(settings.by_quality(0.5, 1, 2))
    return optimise(scene, recipe, settings, rng, refining.named("refining"))


def _bridge_scratches(scene: Scene) -> Scene:
    """Interpolate whatever is under three pixels wide. No patch fits so well, and specks would leave none whole."""
    thin = scene.hole & ~dilate(erode(~scene.known, 1), 1)
    if not thin.any():
        return scene
    canvas = scene.canvas.copy()
    canvas[thin] = bridge(scene.canvas, scene.known, thin)
    bridged = replace(scene, canvas=canvas, hole=scene.hole & ~thin, blank=~(scene.known | thin))
    return replace(bridged, exemplar=canvas, sample=scene.sample | thin) if scene.exemplar is scene.canvas else bridged
