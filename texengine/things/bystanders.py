"""The people, animals and vehicles that stay in the picture, which a fill must neither copy nor continue.

The networks see the picture with its holes smoothed over, so what lies in a hole is not read here either.
In a host's window they have already seen the whole picture, for the user's clicks, and that look is used instead.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..imaging import Array, Shape
from ..imaging.morphology import dilate
from ..imaging.pyramid import resize_mask
from ..imaging.regions import Box
from ..masks.holes import Hole
from ..picture.picture import Picture
from ..progress import Reporter
from .detector import Detection
from .kinds import BYSTANDERS, CARRIED
from .networks import Networks
from .outline import Grid, Outline
from .recogniser import QUICK, Recogniser
from .view import View

LEAST_CONTEXT = 640  # pixels around a hole that are looked at: a sleeve alone is not seen to be a person
MOST_COARSENESS = 1.6  # of an earlier look, over that of a new one
SIDE = 384  # cells along the side of the grid on which outlines are compared with holes
MARGIN = 1.2  # of SAM's cells, by which an outline is widened to take in hair and its own error
MOSTLY_HOLE = 0.6  # of a box or an outline. The detector then saw only the shape of the hole.
BEHIND = 0.15  # of a hole that lies between parts of one thing, from which the hole is on that thing
CROWD_COUNT, CROWD_SHARE = 4, 0.8  # things that touch a hole in a crowd, and their boxes' share of each of its sides
LEAST_LEFT = 0.15  # of a hole's surroundings; if the things leave less, they are the background


@dataclass(frozen=True)
class EarlierLook:
    """What the networks saw of a picture as it was opened. It answers as a `Recogniser` does, for a part of that."""

    whole: Recogniser
    removed_in: Callable[[Box], Array]  # a box's pixels that have been filled since
    part: Box

    def is_sharp_enough(self, holes: Sequence[Hole]) -> bool:
        """Around a small hole in a large picture, a new look would find smaller things."""
        own_scale = self.whole.sharpness.detector_area / self.whole.view.grid.box.area
        return own_scale * MOST_COARSENESS**2 >= min(1, QUICK.detector_area / _unclipped_context(holes).area)

    @property
    def detections(self) -> list[Detection]:
        return [each._replace(box=each.box.inside(self.part)) for each in self.whole.detections]

    def outline_of(self, detection: Detection) -> Outline:
        found = self.whole.outline_of(detection._replace(box=detection.box.moved(self.part.top, self.part.left)))
        return Outline(Grid(found.grid.box.inside(self.part), found.grid.shape), found.level)


def context_of(holes: Sequence[Hole], shape: Shape) -> Box:
    """The part of the picture that is looked at."""
    return _unclipped_context(holes).within(shape)


def _unclipped_context(holes: Sequence[Hole]) -> Box:
    return Box.enclosing([hole.box.grown(max(LEAST_CONTEXT, 2 * hole.reach)) for hole in holes])


def find_bystanders(
    networks: Networks,
    earlier: EarlierLook | None,
    picture: Picture,
    mask: Array,
    holes: Sequence[Hole],
    reporter: Reporter,
) -> "Bystanders | None":
    """Those near the `holes` of the `mask`. SAM runs only if the detector sees any."""
    context = context_of(holes, picture.shape)
    look: EarlierLook | Recogniser
    if earlier and earlier.is_sharp_enough(holes):
        look, removed = earlier, earlier.removed_in(context)
    else:
        look, removed = Recogniser(networks, View.of(picture, context, QUICK.view_side, hidden=mask), QUICK), None
    seen = [each for each in look.detections if each.kind in BYSTANDERS | CARRIED]
    near = [each for each in seen if any(each.box.meets(hole.box.grown(hole.reach)) for hole in holes)]
    near = [each for each in near if mask[each.box.within(mask.shape).slices].mean() < MOSTLY_HOLE]
    if not near:
        return None
    grid, things = Grid.over(context, SIDE), []
    in_hole = resize_mask(mask[context.slices], grid.shape) > 0
    is_gone = np.zeros_like(in_hole) if removed is None else resize_mask(removed, grid.shape) > 0
    for number, detection in enumerate(near):
        reporter(0.5 + 0.5 * number / len(near))
        outline = look.outline_of(detection)
        if (body := outline.on(grid)).any() and (in_hole | is_gone)[body].mean() < MOSTLY_HOLE:
            things.append((detection, outline.widened(max(2, MARGIN * outline.grid.cell_side), grid).mask & ~is_gone))
    return Bystanders(grid, in_hole, things)


@dataclass(frozen=True)
class Bystanders:
    grid: Grid
    holes: Array  # on that grid, like each thing's mask
    things: Sequence[tuple[Detection, Array]]

    def to_avoid(self, hole: Hole) -> Outline | None:
        """All of them but the one that the hole lies on. None, if they are its background."""
        own = Outline.of_mask(Grid(hole.box, hole.box.shape), hole.mask).on(self.grid)
        if not own.any() or self._is_in_a_crowd(own):
            return None
        ends, avoided, hosts = _ends_of_lines(own, self.holes), np.zeros_like(own), np.zeros_like(own)
        for _, mask in self.things:
            is_between = mask[ends].all(0).mean(0) >= 0.5  # along half of the lines
            (hosts if is_between.mean() >= BEHIND else avoided)[mask] = True
        avoided &= ~hosts
        surroundings = self.grid.cells_in(hole.box.grown(hole.reach)).slices
        known = ~self.holes[surroundings]
        if (known & ~avoided[surroundings]).sum() < LEAST_LEFT * known.sum():
            return None
        return Outline.of_mask(self.grid, avoided)

    def _is_in_a_crowd(self, hole: Array) -> bool:
        """Things stand to its left, to its right and behind it. Those of a group photograph stand only beside it."""
        rim, covered, count = dilate(hole, 2) & ~self.holes, np.zeros_like(hole), 0
        for detection, _ in self.things:
            cells = self.grid.cells_in(detection.box).grown(1).within(hole.shape).slices
            covered[cells], count = True, count + int(rim[cells].any())
        if count < CROWD_COUNT:
            return False
        rows, columns = np.nonzero(rim)
        middle, is_covered = np.median(columns), covered[rows, columns]
        sides = columns <= middle, columns >= middle, rows <= np.quantile(rows, 0.1)
        return all(is_covered[side].mean() >= CROWD_SHARE for side in sides)


def _ends_of_lines(own: Array, holes: Array) -> tuple[Array, Array]:
    """The rows and the columns, (2, 8, N) each, at which 8 lines through each of N of the hole's cells leave it."""
    starts = np.argwhere(own)
    starts = starts[:: max(1, len(starts) // 400)]
    angles = np.arange(8) * np.pi / 8
    steps = np.array([1, -1])[:, None, None, None] * np.stack([np.sin(angles), np.cos(angles)], -1)[:, None]
    clearance, last = ndimage.distance_transform_edt(holes), np.subtract(holes.shape, 1)
    places = np.broadcast_to(starts, (2, 8, *starts.shape)).astype(float)
    for _ in range(24):  # each step is as long as is safe
        rows, columns = np.moveaxis(np.rint(places).astype(int).clip(0, last), -1, 0)
        places += steps * clearance[rows, columns][..., None]
    return rows, columns
