"""A part of a picture, shrunk and in plain sRGB, as the networks were trained to see it."""

from typing import NamedTuple

import numpy as np

from ..imaging import Array
from ..imaging.membrane import membrane
from ..imaging.pyramid import resize_mask
from ..imaging.regions import Box
from ..picture.picture import Picture
from ..picture.tone import ToneCurve
from .outline import Grid

BACKDROP = 0.5  # the grey behind what is transparent


class View(NamedTuple):
    grid: Grid
    rgb: Array  # float32 in [0, 1], of the grid's shape

    @classmethod
    def of(cls, picture: Picture, box: Box, longest: int, hidden: Array | None = None) -> "View":
        """The `hidden` pixels of the picture are not read. A smooth surface takes their place."""
        grid = Grid.over(box, longest)
        step = max(1, int(grid.cell_side / 2))  # two samples along a cell's side are enough
        index = np.s_[box.top + step // 2 : box.bottom : step, box.left + step // 2 : box.right : step]
        rgb = picture.rgb(index)
        seen = np.ones(rgb.shape[:2], bool) if hidden is None else ~hidden[index]
        rgb[~seen] = 0
        rgb = ToneCurve.of_masked((rgb, seen)).compress(rgb)
        if picture.has_alpha:
            rgb = (BACKDROP + (rgb - BACKDROP) * picture.alpha(index)[..., None]).astype(np.float32)
        share = resize_mask(seen, grid.shape)
        sums = np.dstack([resize_mask(rgb[..., channel] * seen, grid.shape) for channel in range(3)])
        return cls(grid, membrane(sums / np.maximum(share, 1e-6)[..., None], share > 0))
