"""The default synthesis: a plan of large patches of the exemplar, or new pixels if the exemplar is only grain."""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from ..content.directions import turns_for
from ..content.patterns.lattice import find_lattice
from ..errors import note
from ..imaging import Array
from ..imaging.excerpt import excerpt
from ..imaging.regions import WRAPS, side_by_side
from ..neural.extractor import load_extractor
from ..options import Settings
from ..plans.scene import Boundary, Scene
from ..plans.source_map import SourceMap
from ..plans.texture_compositor import TextureCompositor
from ..progress import Reporter
from ..quilting.blending import height_blend, split_exemplars
from ..quilting.pages import MAX_SIDE
from ..quilting.planner import Effort, plan
from . import microtexture

DRAFT = Effort(pages=8, cells=1100, shortlist=1, repairs=0, repairs_per_patch=0)
STANDARD = Effort(pages=24, cells=6500, shortlist=6, repairs=270, repairs_per_patch=40)
BEST = Effort(pages=32, cells=6500, shortlist=24, repairs=4000, repairs_per_patch=100)


def auto(scene: Scene, settings: Settings, rng: np.random.Generator, reporter: Reporter) -> Array | SourceMap:
    needs_plan = scene.content.needs_source_map or scene.structure.splits or scene.guide is not None
    if settings.asks_for_network or scene.start.given:
        if not needs_plan:
            from .neural_texture import neural_texture

            return neural_texture(scene, settings, rng, reporter)
        note(
            "Maps, a pattern in the alpha, a guide and a blend need patches, so the network and any start are left out."
        )
    if scene.structure.splits:
        return _blend(scene, settings, rng, reporter)
    allows_new_pixels = not needs_plan and _uses_network(settings) and scene.lane_axis is None
    if allows_new_pixels and microtexture.is_suitable(typical := _typical_part(scene), settings):
        return _synthesize_grain(typical, settings, rng, reporter)
    return _plan(scene, settings, rng, reporter)


def _typical_part(scene: Scene) -> Scene:
    """A large exemplar is judged by this part."""
    return scene.learning_from(excerpt(scene.exemplar, scene.sample, MAX_SIDE))


def _uses_network(settings: Settings) -> bool:
    return settings.has_network and settings.quality != "draft"


def _plan(
    scene: Scene, settings: Settings, rng: np.random.Generator, reporter: Reporter, *, exact: bool = False
) -> SourceMap:
    """An `exact` plan copies whole pixels."""
    network = load_extractor(settings) if _uses_network(settings) else None
    turns = _turns(scene, exact or scene.content.pixel_art)
    return plan(scene, turns, settings.by_quality(DRAFT, STANDARD, BEST), network, settings.patch_size, rng, reporter)


def _turns(scene: Scene, exact: bool) -> list[Array]:
    structure, axis = scene.structure, scene.lane_axis
    choice = "none" if structure.turn == "auto" and structure.lattice is not None else structure.turn
    typical = _typical_part(scene)
    turns = turns_for(choice, _planes_with_direction(typical), typical.sample, exact=exact)
    return [turn for turn in turns if axis is None or turn[axis, axis] == 1]


def _planes_with_direction(scene: Scene) -> list[Array]:
    """A normal map's own channels always have one, so it is judged by its curvature."""
    planes = [] if scene.content.reorient else [scene.exemplar.mean(2)]
    if (maps := scene.structure.maps) is None:
        return planes
    slopes = scene.structure.slopes
    planes += [maps[..., each] for each in range(maps.shape[2]) if each not in slopes and each - 1 not in slopes]
    return planes + [ndimage.sobel(maps[..., each], 0) + ndimage.sobel(maps[..., each + 1], 1) for each in slopes]


def _blend(scene: Scene, settings: Settings, rng: np.random.Generator, reporter: Reporter) -> SourceMap:
    parts = [_with_lattice(part) for _, part in split_exemplars(scene)]
    steps = reporter.split([1] * len(parts))
    layers = [_plan(part, settings, rng, step) for part, step in zip(parts, steps, strict=True)]
    return height_blend(scene, layers, rng)


def _with_lattice(scene: Scene) -> Scene:
    typical = _typical_part(scene)
    return replace(scene, structure=replace(scene.structure, lattice=find_lattice(typical.exemplar, typical.sample)))


def _synthesize_grain(scene: Scene, settings: Settings, rng: np.random.Generator, reporter: Reporter) -> Array:
    """A large result is planned from the exemplar and one new tile together. A draft's plan is enough for grain."""
    if scene.hole.size <= microtexture.MAX_SIDE**2:
        return microtexture.synthesize_pixels(scene, settings, rng, reporter)
    growing, planning = reporter.split([4, 1])
    tile = replace(scene, hole=np.ones((microtexture.MAX_SIDE,) * 2, bool), boundary=Boundary(wrap=WRAPS["both"]))
    new_pixels = microtexture.synthesize_pixels(tile, settings, rng, growing.with_preview())
    exemplar, sample = side_by_side([scene.exemplar, new_pixels]), side_by_side([scene.sample, tile.hole])
    both = replace(scene, exemplar=exemplar, sample=sample)
    planned = _plan(both, replace(settings, quality="draft"), rng, planning, exact=True)
    compositor = TextureCompositor(planned, sample, scene.boundary.wrap)
    pixels = compositor.gather(lambda places, _: exemplar[tuple(places.astype(int).T)])
    return np.dstack([compositor.draw(plane, smooth=False) for plane in pixels.T])
