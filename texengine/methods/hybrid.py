"""The default fill: several patch starts, of which the most typical is refined by the network."""

from dataclasses import replace

import numpy as np

from ..imaging import Array
from ..imaging.morphology import dilate, erode
from ..imaging.scene import Scene
from ..imaging.scratches import bridge
from ..neural.recipes import Recipe, Term
from ..options import Settings
from ..patches.growth import grow_patches
from ..progress import Reporter

PATCH_SIZES = (1, 0.8, 1.3, 0.9, 1.15, 0.7)
SPECK = 600  # pixels; a smaller hole has no structure for starts to disagree on

# The content term draws the fill toward the mean of all the starts' features. What they agree on, such as a
# mortar line, is kept; the Gram term supplies detail where they differ.
REFINEMENT = Recipe(
    (Term("whitened-gram", 1, ("relu1_1", "relu2_1", "relu3_1")), Term("content", 1, ("relu3_1",))),
    evaluations=(20,),
    local=True,
    first_step=0.5 / 255,
)


def hybrid(scene: Scene, settings: Settings, rng: np.random.Generator, reporter: Reporter) -> Array:
    scene = _bridge_scratches(scene)
    if not scene.free.any():
        return scene.canvas
    if settings.is_plain_draft:
        return grow_patches(scene, rng, reporter.named("placing patches"))

    count = 1 if scene.free.sum() < SPECK else settings.by_quality(1, 6, 18)
    first, *others, refining = reporter.named("placing patches").split([1] * count + [count])
    starts = [grow_patches(scene, rng, first)]
    for i, part in enumerate(others, 1):
        starts.append(grow_patches(scene, rng, part.blind(lambda: starts[0]), size=PATCH_SIZES[i % len(PATCH_SIZES)]))

    from ..neural.loop import optimise
    from ..neural.ranking import most_typical

    scene = replace(scene, canvas=most_typical(starts, scene.free, settings), guides=tuple(starts))
    recipe = REFINEMENT.scaled(settings.by_quality(0.5, 1, 2))
    return optimise(scene, recipe, settings, rng, refining.named("refining"))


def _bridge_scratches(scene: Scene) -> Scene:
    """Interpolate whatever is under three pixels wide. No patch fits so well, and specks would leave none whole."""
    thin = scene.free & ~dilate(erode(~scene.context, 1), 1)
    if not thin.any():
        return scene
    canvas = scene.canvas.copy()
    canvas[thin] = bridge(scene.canvas, scene.context, thin)
    bridged = replace(scene, canvas=canvas, free=scene.free & ~thin, known=scene.context | thin)
    return replace(bridged, exemplar=canvas, valid=scene.valid | thin) if scene.exemplar is scene.canvas else bridged
