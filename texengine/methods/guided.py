"""The default fill as a whole: patches, and over them whatever is worth keeping of a rough fill."""

from dataclasses import replace
from functools import partial

import numpy as np

from ..completion.working_scale import hole_thickness, is_scratch_or_speck
from ..guides.keeping import keep
from ..guides.lama import fill_roughly
from ..guides.sketches import is_sketch
from ..imaging import Array
from ..neural.critic import Critic
from ..options import Settings
from ..parallel.pool import POOL
from ..plans.fill_compositor import composite_fill
from ..plans.scene import RoughFill, Scene
from ..plans.source_map import SourceMap
from ..progress import Reporter
from .hybrid import patch_fill

SKETCH_BORDER = 0.05  # a sketch puts different things side by side, and even a faint edge between them is meant
CRITIC_ZOOM = 4 / 3  # a guide's blur is a finer fault than those of our own candidates


def guided_fill(scene: Scene, settings: Settings, rng: np.random.Generator, reporter: Reporter) -> SourceMap:
    rough = _rough_fill(scene, settings, reporter)
    if rough is None:
        source_map = patch_fill(scene, settings, rng, reporter)
        return source_map if scene.guide is None else replace(source_map, border=SKETCH_BORDER)
    planning, keeping = reporter.split([3, 1])
    others = {name: each for name, each in scene.overlays.items() if name != "guide"}
    scene = replace(scene, overlays=others)  # steered by a guide's blur, the patches could not stand in for it
    source_map = patch_fill(scene, settings, rng, planning)
    keeping = keeping.named("adding detail to the guide")
    with POOL.local_turn(keeping):
        ours = composite_fill(source_map, scene)
        find_faults = partial(_faults, settings) if settings.has_network and settings.quality != "draft" else None
        return replace(source_map, correction=keep(rough, scene, ours, find_faults, rng, keeping) - ours)


def _rough_fill(scene: Scene, settings: Settings, reporter: Reporter) -> RoughFill | None:
    """The user's, or else LaMa's. Where every pixel must be a copy, or come from a given place, a guide only steers."""
    if not scene.content.allows_new_pixels or scene.exemplar is not scene.canvas:
        return None
    if scene.rough_fill is not None:
        return None if is_sketch(scene.rough_fill, scene) else scene.rough_fill
    if not settings.lama or is_scratch_or_speck(scene, hole_thickness(scene.hole)):
        return None
    reporter.named("running LaMa")(0)
    return fill_roughly(scene, settings.lama, settings.device)


def _faults(settings: Settings, scene: Scene, pictures: list[Array]) -> Array:
    critic = Critic(scene, hole_thickness(scene.hole), settings, CRITIC_ZOOM)
    critic.add_candidates(pictures)
    return critic.candidate_faults
