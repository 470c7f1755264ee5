"""The default synthesis: a plan of large pieces of the exemplar, which `quilting/` makes."""

from dataclasses import replace

import numpy as np

from ..errors import note
from ..imaging import Array
from ..imaging.lattice import find_lattice
from ..imaging.scene import Scene
from ..imaging.source_map import SourceMap
from ..neural.filters import load_filters
from ..options import Settings
from ..progress import Reporter
from ..quilting.blending import exemplars, interlocked
from ..quilting.planner import Effort, plan

DRAFT = Effort(cells=1100, shortlist=1, repairs=0, repairs_a_piece=0)
STANDARD = Effort(cells=6500, shortlist=8, repairs=280, repairs_a_piece=32)
BEST = Effort(cells=6500, shortlist=24, repairs=4000, repairs_a_piece=100)


def auto(scene: Scene, settings: Settings, rng: np.random.Generator, reporter: Reporter) -> Array | SourceMap:
    needs_plan = scene.followed or scene.splits or scene.sketch is not None
    if settings.asks_for_network or scene.started:
        if not needs_plan:
            from .neural_texture import neural_texture

            return neural_texture(scene, settings, rng, reporter)
        note(
            "Maps, a pattern in the alpha, a guide and a blend need patches, so the network and any start are left out."
        )
    if scene.splits:
        return _blend(scene, settings, rng, reporter)
    return _plan(scene, settings, rng, reporter)


def _plan(scene: Scene, settings: Settings, rng: np.random.Generator, reporter: Reporter) -> SourceMap:
    network = (
        None if settings.quality == "draft" else lambda im, m: load_filters(settings.weights).features(im, "relu3_1", m)
    )
    return plan(scene, settings.by_quality(DRAFT, STANDARD, BEST), network, settings.patch_size, rng, reporter)


def _blend(scene: Scene, settings: Settings, rng: np.random.Generator, reporter: Reporter) -> SourceMap:
    parts = [replace(part, lattice=find_lattice(part.exemplar, part.sample)) for _, part in exemplars(scene)]
    steps = reporter.split([1] * len(parts))
    layers = [_plan(part, settings, rng, step) for part, step in zip(parts, steps, strict=True)]
    return interlocked(scene, layers, rng)
