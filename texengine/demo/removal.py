"""What it takes to undo a removal, or to try it again. Only the part that it touched is kept."""

from dataclasses import dataclass, replace

import numpy as np

from ..imaging import Array
from ..imaging.masks import Selection
from ..imaging.picture import Picture
from ..imaging.regions import Box


@dataclass(frozen=True)
class Removal:
    box: Box
    old: Array  # the pixels there
    marks: Picture | Array | None  # an uploaded mask, the box's part of a painted one, or none beside a colour

    @classmethod
    def of(cls, old: Picture, new: Picture, mask: Picture | Selection | None) -> "Removal":
        differs = (old.data != new.data).reshape(old.shape[0], -1)
        box = Box(0, 0, 0, 0)
        if differs.any():
            top, left, bottom, right = Box.around(differs)
            box = Box(top, left // old.data.shape[2], bottom, -(-right // old.data.shape[2]))
        if not isinstance(mask, Selection):
            return cls(box, old.data[box.slices].copy(), mask)
        painted = Box.around(mask.coverage > 0)
        box = Box(*np.minimum(box, painted)[:2], *np.maximum(box, painted)[2:]) if box.bottom else painted
        return cls(box, old.data[box.slices].copy(), mask.coverage[box.slices].copy())

    def undone(self, picture: Picture) -> Picture:
        data = picture.data.copy()
        data[self.box.slices] = self.old
        return replace(picture, data=data)

    def mask(self, picture: Picture) -> Picture | Selection | None:
        if not isinstance(self.marks, np.ndarray):
            return self.marks
        return Selection(Box(0, 0, *picture.shape).inside(self.box).cut_from(self.marks))
