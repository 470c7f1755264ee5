"""The default synthesis.

The best of several small quilts sets the layout, and the network makes the pixels anew. That is too slow for a large
result, so the network then makes only some fresh texture, and the result is laid out from that and the exemplar.
A regular pattern is laid out from the exemplar alone, on its lattice.
"""

from dataclasses import replace

import numpy as np

from ..errors import note
from ..imaging import Array
from ..imaging.creases import is_smooth
from ..imaging.lattice import find_lattice
from ..imaging.membrane import membrane
from ..imaging.mosaic import Mosaic
from ..imaging.pyramid import halvings, resize
from ..imaging.regions import Wrap, side_by_side
from ..imaging.scene import Scene
from ..options import Settings
from ..patches.blending import exemplars, interlocked
from ..patches.quilting import quilting
from ..patches.steering import by_sketch
from ..patches.tessellation import OVERLAP, Layout, tessellate
from ..progress import Reporter
from ..recipes import SYNTHESIS

PATCH = 0.3  # of the exemplar's shorter side
QUILTS = 40  # for 256x256 pixels; a larger result is a fairer sample by itself, and needs fewer
LARGEST_BY_NETWORK = 450**2  # pixels
LARGEST_WITH_SPECTRUM = 1024**2  # beyond it, a network that is asked for works in pieces, and the start keeps the order
FRESH_SIDE = 320  # of the texture that the network adds to the exemplar for a large result
AMPLE = 4 * FRESH_SIDE**2  # an exemplar of this many pixels gains little from it
PIECE, STEERED_PIECE = 0.35, 0.17  # a mosaic's patch, as a share of the exemplar's side


def auto(scene: Scene, settings: Settings, rng: np.random.Generator, reporter: Reporter) -> Array | Mosaic:
    asked = settings.asks_for_network or scene.started
    planned = scene.followed or scene.splits or scene.sketch is not None
    if planned and asked:
        note(
            "Maps, a pattern in the alpha, a guide and a blend need patches, so the network and any start are left out."
        )
    if scene.splits:
        return _blend(scene, settings, rng, reporter)
    if planned or (not asked and (settings.quality == "draft" or scene.stepped or _keeps_lanes(scene))):
        return _mosaic(scene, scene, settings, rng, reporter)
    if asked or scene.hole.size <= LARGEST_BY_NETWORK:
        return _by_network(scene, settings, rng, reporter)
    # The network's texture would be out of step with a regular exemplar.
    if scene.sample.sum() >= AMPLE or scene.lattice is not None:
        return _mosaic(scene, scene, settings, rng, reporter)

    making, planning, drawing = reporter.split([10, 1, 1])
    small = replace(scene, hole=np.ones((FRESH_SIDE,) * 2, bool), wrap=False)
    fresh = _by_network(replace(small, canvas=small.mean_canvas()), settings, rng, making.with_preview())
    pool = _with_more(scene, fresh)
    mosaic = _mosaic(pool, scene, settings, rng, planning)
    return mosaic.blend(pool.exemplar, drawing, smooth=is_smooth(scene.exemplar, scene.sample))


def _keeps_lanes(scene: Scene) -> bool:
    """A trim that is as wide as its exemplar has each of its lanes made from that same lane."""
    if scene.trim is None or not scene.sample.all():
        return False
    across_the_trim = int(scene.trim.down)
    return bool(scene.hole.shape[across_the_trim] == scene.sample.shape[across_the_trim])


def _mosaic(pool: Scene, scene: Scene, settings: Settings, rng: np.random.Generator, reporter: Reporter) -> Mosaic:
    span = min(scene.sample.shape)
    share = PIECE if scene.sketch is None else STEERED_PIECE
    # An overlap that is shorter than a period may not show where in the pattern it lies.
    wanted = max(16, share * span, min(scene.period / OVERLAP, 2 * share * span))
    side, wrap = settings.patch_size or round(wanted), scene.trim or Wrap(scene.wrap, scene.wrap)
    steering = None if scene.sketch is None else by_sketch(scene, scene.sketch)
    lanes = _keeps_lanes(scene) and steering is None
    lattice = None if lanes or steering else scene.lattice
    layout = Layout(scene.hole.shape, side, wrap, span, lanes, lattice)
    matched = pool.exemplar if pool.maps is None else np.dstack([pool.exemplar, pool.maps])
    return tessellate(matched, pool.sample, layout, rng, reporter, steering)


def _blend(scene: Scene, settings: Settings, rng: np.random.Generator, reporter: Reporter) -> Mosaic:
    parts = [replace(part, lattice=find_lattice(part.exemplar, part.sample)) for _, part in exemplars(scene)]
    steps = reporter.split([1] * len(parts))
    layers = [_mosaic(part, part, settings, rng, step) for part, step in zip(parts, steps, strict=True)]
    return interlocked(scene, layers, rng)


def _with_more(scene: Scene, fresh: Array) -> Scene:
    sample = side_by_side([scene.sample, np.ones(fresh.shape[:2], bool)])
    return replace(scene, exemplar=side_by_side([scene.exemplar, fresh]), sample=sample)


def _by_network(scene: Scene, settings: Settings, rng: np.random.Generator, reporter: Reporter) -> Array:
    from ..neural.loop import optimise

    starting, optimising = reporter.split([1, 6])
    if not scene.started:
        scene = replace(scene, canvas=_layout(scene, settings, rng, starting))
    recipe = SYNTHESIS if scene.hole.size <= LARGEST_WITH_SPECTRUM else SYNTHESIS.without_long_range()
    return optimise(scene, recipe.scaled(settings.by_quality(0.3, 1, 3)), settings, rng, optimising)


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
