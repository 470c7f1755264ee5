"""From a rough fill and our own to the picture that has the best of both."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..imaging import Array
from ..imaging.blur import masked_gaussian
from ..imaging.membrane import membrane
from ..imaging.morphology import dilate, thickness_in_box
from ..imaging.pyramid import block_average, block_mean, enlarge
from ..imaging.regions import Box
from ..plans.scene import RoughFill, Scene
from ..progress import Reporter
from .detail import with_detail
from .sketches import roughness
from .trust import lost_regions

# From a scene and pictures of it to their faults (N, H, W).
FindFaults = Callable[[Scene, list[Array]], Array]

LEAST_SHARPNESS = 0.7  # its finest detail over its next coarser, relative to our fill's; with less it was enlarged
THINNEST = 24  # of its pixels across the hole, below which it is not made coarser
MOST_SHIFT = 0.06  # of its level, that is taken for an error
EVEN = 0.005  # the most that such a shift varies
JUDGED_THICKNESS, MOST_JUDGED = 80, 40_000  # of the hole, and its area, in the cells that are kept or lost
FEATHER = 1.5  # cells


def keep(
    rough: RoughFill,
    scene: Scene,
    ours: Array,
    find_faults: FindFaults | None,
    rng: np.random.Generator,
    reporter: Reporter,
) -> Array:
    """`ours` is the scene's canvas with our own fill in its hole. So is the result, with the rough fill over that."""
    ours = membrane(ours, scene.known | scene.hole)
    rough = _at_its_true_scale(_fitted(rough, ours, scene.hole), ours, scene.hole)
    kept, inside = ours.copy(), rough.box.within(scene.hole.shape)
    detailed = with_detail(rough, ours, scene.hole, scene.sample | scene.hole, rng, reporter)
    np.copyto(
        kept[inside.slices], detailed[inside.inside(rough.box).slices], where=scene.hole[inside.slices][..., None]
    )
    kept = kept.clip(0, 1)
    return kept + _lost_share(scene, kept, ours, rough.scale, find_faults) * (ours - kept)


def _fitted(rough: RoughFill, ours: Array, hole: Array) -> RoughFill:
    """With the photograph around the hole, and at its level. Models shift that, and it shows on smooth surfaces."""
    own, share = block_mean(rough.cut_from(ours), rough.scale), block_mean(rough.box.cut_from(hole), rough.scale)
    difference = (rough.colours - own) * rough.opacity[..., None]
    rim = (share > 0) & dilate(share < 1, 1)  # where our own fill has the right level
    if rim.any():
        shift = masked_gaussian(difference, rim, 2)
        spread = masked_gaussian(np.abs(difference - shift), rim, 2).max(2)
        even = rim & (spread < EVEN) & (np.abs(shift).max(2) < MOST_SHIFT)
        difference -= membrane(shift, even) * rough.opacity[..., None]
    return replace(rough, colours=own + difference * (share > 0)[..., None])


def _at_its_true_scale(rough: RoughFill, ours: Array, hole: Array) -> RoughFill:
    """A result that was enlarged to the picture's size has no detail of its own at that size."""
    while thickness_in_box(rough.box.cut_from(hole)) >= 2 * THINNEST * rough.scale:
        coarser, ratios = rough.coarsened(2), []
        for each in (rough, coarser):
            inside = block_mean(each.box.cut_from(hole), each.scale) > 0.99
            its, own = (
                roughness(image)[inside].mean() for image in (each.colours, block_mean(each.cut_from(ours), each.scale))
            )
            ratios.append((its + 1e-4) / (own + 1e-4))
        if ratios[0] > LEAST_SHARPNESS * ratios[1]:
            break
        rough = coarser
    return rough


def _lost_share(scene: Scene, kept: Array, ours: Array, scale: int, find_faults: FindFaults | None) -> Array:
    """(H, W, 1): how much of our own fill shows."""
    thickness = thickness_in_box(scene.hole[Box.around(scene.hole).slices])
    cell_side = max(
        round(thickness / JUDGED_THICKNESS), int(np.ceil(np.sqrt(scene.hole.sum() / MOST_JUDGED))), scale // 2
    )
    hole, seen = block_mean(scene.hole, cell_side) > 0, np.ones_like(scene.hole)
    kept, ours = (block_average(each, seen, cell_side)[0] for each in (kept, ours))
    excess = None
    if find_faults:
        blank = (block_mean(scene.known, cell_side) < 0.5) & ~hole
        small = Scene(ours, hole, ours, ~hole, boundary=replace(scene.boundary, blank=blank))
        excess = np.subtract(*find_faults(small, [kept, ours]))
    lost = lost_regions(kept, ours, hole, excess)
    share = masked_gaussian(lost[..., None].astype(np.float32), hole, FEATHER)
    return enlarge(membrane(share, hole), cell_side)[: seen.shape[0], : seen.shape[1]].clip(0, 1)
