"""What it takes to undo a removal, redo it, or try it again. Only the part that it touched is kept."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..imaging import Array
from ..imaging.regions import Box
from ..masks.area import Area
from ..masks.reading import Selection
from ..picture.picture import Picture

EMPTY_BOX = Box(0, 0, 0, 0)


@dataclass(frozen=True)
class RemovalMasks:
    """What a removal was asked to remove. A removal by colour has neither mask."""

    strokes: frozenset[str]  # the ids of the strokes that it consumed
    uploaded: Picture | None
    painted: Area | None = None

    @classmethod
    def of(cls, strokes: frozenset[str], uploaded: Picture | None, painted: Array | None) -> "RemovalMasks":
        return cls(strokes, uploaded, None if painted is None else Area.of(painted))

    def for_picture(self, picture: Picture) -> list[Picture | Selection]:
        """The masks at the picture's size, as `inpaint` takes them."""
        masks: list[Picture | Selection] = [self.uploaded] if self.uploaded else []
        if self.painted is not None:
            masks.append(Selection(self.painted.cut_to(Box(0, 0, *picture.shape)) * np.uint8(255)))
        return masks


@dataclass(frozen=True)
class UndoStep:
    box: Box
    pixels: Array  # the box's pixels from before the removal, or from after it while it is undone
    masks: RemovalMasks

    @classmethod
    def of(cls, old: Picture, new: Picture, masks: RemovalMasks) -> "UndoStep":
        differs = (old.data != new.data).reshape(old.shape[0], -1)
        box = EMPTY_BOX
        if differs.any():
            top, left, bottom, right = Box.around(differs)  # its columns count channels, not pixels
            channels = old.data.shape[2]
            box = Box(top, left // channels, bottom, math.ceil(right / channels))
        return cls(box, old.data[box.slices].copy(), masks)

    @property
    def nbytes(self) -> int:
        painted, uploaded = self.masks.painted, self.masks.uploaded
        return self.pixels.nbytes + (painted.mask.nbytes if painted else 0) + (uploaded.data.nbytes if uploaded else 0)

    def swap_pixels(self, picture: Picture) -> tuple[Picture, "UndoStep"]:
        """The picture with these pixels put in, and the step that leads back."""
        data = picture.data.copy()
        data[self.box.slices] = self.pixels
        return replace(picture, data=data), replace(self, pixels=picture.data[self.box.slices].copy())

    def paste_into(self, part: Array, box: Box) -> None:
        """Put this step's pixels into `part`, which holds the picture's `box`."""
        shared = Box(*np.maximum(self.box, box)[:2], *np.minimum(self.box, box)[2:])
        if min(shared.shape) > 0:
            part[shared.inside(box).slices] = self.pixels[shared.inside(self.box).slices]
