"""A boolean mask that is kept within its own bounds, so a small one in a large picture costs little."""

from typing import NamedTuple

import numpy as np

from ..imaging import Array
from ..imaging.regions import Box
from .components import components_containing


class Area(NamedTuple):
    box: Box
    mask: Array

    @classmethod
    def of(cls, mask: Array) -> "Area":
        if not mask.any():
            return NOWHERE
        box = Box.around(mask)
        return cls(box, mask[box.slices].copy())

    def cut_to(self, box: Box) -> Array:
        return box.inside(self.box).cut_from(self.mask)

    def contains(self, pixel: tuple[int, int]) -> bool:
        return bool(self.cut_to(ONE_PIXEL.moved(*pixel)).any())

    def without(self, other: "Area") -> "Area":
        return Area(self.box, self.mask & ~other.cut_to(self.box))

    def component_at(self, pixel: tuple[int, int]) -> "Area":
        seed = Area(ONE_PIXEL.moved(*pixel), np.ones((1, 1), bool))
        return Area(self.box, components_containing(self.mask, seed.cut_to(self.box)))


ONE_PIXEL = Box(0, 0, 1, 1)
NOWHERE = Area(ONE_PIXEL, np.zeros((1, 1), bool))
