"""The default synthesis: the best of several small quilts sets the layout, and the network makes the pixels anew."""

from dataclasses import replace

import numpy as np

from ..imaging import Array
from ..imaging.membrane import membrane
from ..imaging.pyramid import halvings, resize
from ..imaging.scene import Scene
from ..imaging.source_map import SourceMap
from ..options import Settings
from ..patches.quilting import quilting
from ..progress import Reporter
from ..recipes import SYNTHESIS

PATCH = 0.3  # of the exemplar's shorter side
QUILTS = 40  # for 256x256 pixels; a larger result is a fairer sample by itself, and needs fewer


def auto(scene: Scene, settings: Settings, rng: np.random.Generator, reporter: Reporter) -> Array | SourceMap:
    if settings.is_plain_draft or (scene.stepped and not (settings.asks_for_network or scene.started)):
        return quilting(scene, settings, rng, reporter)

    from ..neural.loop import optimise

    starting, optimising = reporter.split([1, 6])
    if not scene.started:
        scene = replace(scene, canvas=_layout(scene, settings, rng, starting))
    return optimise(scene, SYNTHESIS.scaled(settings.by_quality(0.3, 1, 3)), settings, rng, optimising)


def _layout(scene: Scene, settings: Settings, rng: np.random.Generator, reporter: Reporter) -> Array:
    """At half size, because a quilt at full size would survive as verbatim copies."""
    from ..neural.ranking import most_faithful

    small = replace(scene, exemplar=membrane(scene.exemplar, scene.sample))
    small = small.shrunk(min(1, halvings(scene.sample.shape, 32)))
    settings = replace(settings, patch_size=settings.patch_size or max(4, round(PATCH * min(small.sample.shape))))
    count = round(settings.by_quality(0.25, 1, 3) * QUILTS * min(1, 256**2 / scene.hole.size))
    quilts = (
        quilting(small, settings, rng, part.with_preview(), rearrange=True).copy(small.exemplar)
        for part in reporter.split([1] * max(1, count))
    )
    best = most_faithful(quilts, small, settings) if count > 1 else next(quilts)
    return resize(best, scene.hole.shape, wrap=scene.wrap)
