"""Dividing a mask into holes that can be filled one by one, so that cost follows their area and not the picture's."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..imaging import Array, Shape
from ..imaging.morphology import dilate, thickness_in_box
from ..imaging.regions import NO_WRAP, Box, Wrap
from .components import label_components

CELL_SIDE = 16  # pixels; holes in neighbouring cells of this grid are filled together
LONGEST = 512  # pixels; a long, thin hole is cut into lengths of this,
MOST_ELONGATION = 8  # or of this many times its thickness, if that is more
LARGEST_REACH = 2560  # pixels, which bounds memory


@dataclass(frozen=True, eq=False)
class Hole:
    box: Box
    mask: Array  # of the size of the box
    reach: int  # pixels around the box in which to look for texture

    def moved(self, down: int, right: int) -> "Hole":
        return Hole(self.box.moved(down, right), self.mask, self.reach)

    def surroundings(self, shape: Shape, usable: Callable[[Box], Array], *, wrap: Wrap = NO_WRAP) -> Box:
        """The box to learn from. It is widened while too little of it is `usable`."""
        reach = self.reach
        while True:
            box = self.box.grown(reach).within(shape, wrap)
            is_whole_picture = box.shape[0] >= shape[0] and box.shape[1] >= shape[1]
            if usable(box).sum() >= self.reach**2 or is_whole_picture:
                return box
            reach *= 2


def find_holes(mask: Array, *, wrap: Wrap = NO_WRAP) -> list[Hole]:
    """The holes of a mask that is not empty.

    Cropping the picture around the holes' reach does not change them, so a host may send just that part.
    """
    bounds = Box.around(mask)
    cropped = mask[bounds.slices]
    labels, _ = label_components(_occupied_cells(cropped))
    holes = []
    for index, cell_box in Box.of_labels(labels - 1):
        box, cells = cell_box.scaled(CELL_SIDE).within(cropped.shape), labels[cell_box.slices] == index + 1
        group = cropped[box.slices] & cells.repeat(CELL_SIDE, 0).repeat(CELL_SIDE, 1)[: box.shape[0], : box.shape[1]]
        for part in Box(0, 0, *group.shape).divided(_largest_part(group, mask.shape, wrap)):
            if group[part.slices].any():
                tight = Box.around(group[part.slices]).moved(part.top, part.left)
                own = group[tight.slices]
                holes.append(Hole(tight.moved(box.top + bounds.top, box.left + bounds.left), own, _reach(own)))
    return holes


def schedule_rounds(holes: Sequence[Hole], shape: Shape, gap: int, wrap: Wrap = NO_WRAP) -> list[list[Hole]]:
    """Groups of holes that are more than `gap` apart, so that none has to continue the fill of another in its round.

    This is a greedy graph colouring, with the largest holes first.
    """
    rounds: list[list[Hole]] = []
    round_at = np.zeros(shape, np.uint8)  # the round of the hole at each pixel, from 1
    for hole in sorted(holes, key=lambda hole: -hole.mask.sum()):
        box = hole.box.grown(gap).within(shape, wrap)
        within_gap = dilate(box.inside(hole.box).cut_from(hole.mask), gap)
        taken = set(np.unique(round_at[box.on(shape)][within_gap]).tolist())
        number = next(number for number in itertools.count(1) if number not in taken)
        round_at[hole.box.slices][hole.mask] = number
        if number > len(rounds):
            rounds.append([])
        rounds[number - 1].append(hole)
    return rounds


def _largest_part(group: Array, shape: tuple[int, ...], wrap: Wrap) -> Shape:
    """The size of the parts into which a group of pixels is cut, in a picture of this `shape`."""
    full_cells = ~_occupied_cells(~group)
    side = max(LONGEST, MOST_ELONGATION * CELL_SIDE * thickness_in_box(full_cells))
    # Where the picture wraps, a part spans at most a third of it, so that it cannot meet its own other end.
    down, across = (min(side, -(-length // 3)) if wraps else side for length, wraps in zip(shape, wrap, strict=True))
    return down, across


def _reach(mask: Array) -> int:
    """In pixels. A thin hole reaches several times its thickness, and a thick one a little over once."""
    width = thickness_in_box(mask)
    return max(min(160, 32 + 3 * width), min(width * 5 // 4, LARGEST_REACH))


def _occupied_cells(mask: Array) -> Array:
    """Which cells of the grid hold any of `mask`."""
    height, width = (-(-side // CELL_SIDE) for side in mask.shape)
    padded = np.pad(mask, [(0, height * CELL_SIDE - mask.shape[0]), (0, width * CELL_SIDE - mask.shape[1])])
    return np.asarray(padded.reshape(height, CELL_SIDE, -1).any(1).reshape(height, width, CELL_SIDE).any(2))
