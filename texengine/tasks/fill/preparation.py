"""The one step by which every host makes a mask ready to be filled."""

from dataclasses import dataclass

import numpy as np

from ...content.packed_maps import visible_part
from ...declarations import ALPHA, GROW, MASK_ANCHOR, MASK_COLOUR
from ...errors import TightMaskNote, issue
from ...imaging import Array
from ...imaging.regions import Box
from ...masks.coverage import dilate_coverage
from ...masks.growing import grow_over_remains
from ...masks.remains import RemainsFinder
from ...masks.selection import Masks, select_coverage
from ...picture.picture import Picture

# The evidence for a fringe that a video's earlier frames lacked. In many frames, a faint one turns up by chance.
PLAIN_FRINGE = 4


@dataclass(frozen=True)
class PreparedMask:
    """`inpaint` takes it as it is. All three have the picture's size."""

    selected: Array  # the coverage before it was grown
    coverage: Array
    remains: Array  # of the object, outside the coverage: neither to be continued nor copied

    @classmethod
    def exactly(cls, coverage: Array) -> "PreparedMask":
        """For an area that held no object, and so has no fringe."""
        return cls(coverage, coverage, np.zeros(coverage.shape, bool))

    def fringe(self) -> Array:
        """What it was grown over."""
        return (self.coverage > 0) & (self.selected == 0)

    def cut_to(self, box: Box) -> "PreparedMask":
        """For another part of the picture. Nothing is selected where the box overhangs."""
        return PreparedMask(box.cut_from(self.selected), box.cut_from(self.coverage), box.cut_from(self.remains))


def prepare_mask(
    picture: Picture,
    mask: Masks,
    *,
    grow: int | str | None = None,
    invert_mask: bool | None = None,
    hard_mask: bool | None = None,
    mask_colour: str = "",
    mask_anchor: str | None = None,
    things: Array | None = None,
    alpha: str = "auto",
    previous: PreparedMask | None = None,
) -> tuple[Picture, PreparedMask]:
    """The picture to fill, and its mask, which may be empty. The keywords are those of `inpaint`.

    `things` are those that were selected by pointing.
    In a video, `previous` is the last frame's. A mask that has grown keeps its outline, or that would flicker.
    """
    amount, colour, anchor = GROW.check(grow), MASK_COLOUR.check(mask_colour), MASK_ANCHOR.check(mask_anchor)
    alpha = ALPHA.check(alpha)
    picture, selected = select_coverage(
        picture, mask, colour=colour, things=things, anchor=anchor, invert=invert_mask, hard=hard_mask, alpha=alpha
    )
    if not selected.any():
        return picture, PreparedMask.exactly(selected)
    is_unchanged = previous is not None and np.array_equal(previous.selected, selected)
    if previous and is_unchanged and (isinstance(amount, int) or not np.array_equal(previous.coverage, selected)):
        return picture, previous
    selected = selected.copy()  # a caller may paint the next frame's mask into the same array
    seen = visible_part(picture, alpha, selected == 0) if picture.has_alpha else picture
    if not isinstance(amount, int):
        return picture, PreparedMask(selected, *grow_over_remains(selected, seen, PLAIN_FRINGE * is_unchanged))
    coverage = dilate_coverage(selected, amount)
    remains = RemainsFinder(seen).around(coverage > 0)
    if remains.width:
        issue(TightMaskNote(amount + remains.width))
    return picture, PreparedMask(selected, coverage, remains.pixels)
