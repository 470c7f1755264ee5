"""A thing's shape, kept at the resolution at which it was found, so a large picture costs no more than a small."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from PIL import Image
from scipy import ndimage

from ..imaging import Array, Shape
from ..imaging.regions import Box
from ..masks.components import each_component, label_by_area

ALIGNED = 0.5  # of the rows or the columns of the smaller of two parts, that the other shares
Pixel = tuple[int, int]  # a row and a column of the picture


class Grid(NamedTuple):
    """A box of the picture, divided into cells."""

    box: Box
    shape: Shape

    @classmethod
    def over(cls, box: Box, longest: int) -> "Grid":
        """With at most so many cells a side, none smaller than a pixel."""
        scale = min(1, longest / max(box.shape))
        return cls(box, (max(1, round(box.shape[0] * scale)), max(1, round(box.shape[1] * scale))))

    @property
    def cell_side(self) -> float:
        """The longer side of a cell, in pixels."""
        return max(self.box.shape[0] / self.shape[0], self.box.shape[1] / self.shape[1])

    def to_cells(self, places: Array | Pixel | Box) -> Array:
        """(N, 2), from rows and columns of the picture. A box gives its two corners."""
        return (np.reshape(places, (-1, 2)) - self.box[:2]) * np.divide(self.shape, self.box.shape)

    def cells_in(self, box: Box) -> Box:
        return _rounded_outward(self.to_cells(box)).within(self.shape)

    def pixels_in(self, cells: Box) -> Box:
        corners = np.reshape(cells, (2, 2)) * np.divide(self.box.shape, self.shape)
        return _rounded_outward(corners).within(self.box.shape).moved(*self.box[:2])


@dataclass(frozen=True, eq=False)
class Outline:
    """The thing is where `level`, interpolated, is positive. That gives a smooth edge at any size."""

    grid: Grid
    level: Array  # float32, of the grid's shape

    @classmethod
    def of_mask(cls, grid: Grid, mask: Array) -> "Outline":
        return cls(grid, mask.astype(np.float32) - 0.5)

    @cached_property
    def mask(self) -> Array:
        return self.level > 0

    @cached_property
    def bounds(self) -> Box:
        """In the picture. The outline must not be empty."""
        return self.grid.pixels_in(Box.around(self.mask))

    @cached_property
    def area(self) -> float:
        """In pixels."""
        return float(self.mask.mean() * np.prod(self.grid.box.shape))

    @cached_property
    def stability(self) -> float:
        """SAM's own test for a sharp edge: how little the area changes with the threshold."""
        return float(np.count_nonzero(self.level > 1) / np.count_nonzero(self.level > -1))

    def pieces(self) -> list["Outline"]:
        """Itself, unless it is of two things that got one box.

        The parts of one thing that something cuts across lie side by side, or one above the other.
        """
        parts = list(each_component(*label_by_area(self.mask, round(0.3 * self.mask.sum())), margin=0))
        if len(parts) != 2:
            return [self]
        first, second = (np.reshape(box, (2, 2)) for _, box, _ in parts)
        shared = np.minimum(first[1], second[1]) - np.maximum(first[0], second[0])
        if (shared > ALIGNED * np.minimum(first[1] - first[0], second[1] - second[0])).any():
            return [self]
        distances = [
            ndimage.distance_transform_cdt(~Box(0, 0, *self.grid.shape).inside(box).cut_from(part))
            for _, box, part in parts
        ]
        is_first = distances[0] < distances[1]
        return [Outline(self.grid, np.where(own, self.level, self.level.min())) for own in (is_first, ~is_first)]

    def on(self, grid: Grid) -> Array:
        """The cells of another grid that it covers."""
        (top, left), (bottom, right) = self.grid.to_cells(grid.box).tolist()
        extent, image = (left, top, right, bottom), Image.fromarray(self.level)
        drawn = image.transform(grid.shape[::-1], Image.Transform.EXTENT, extent, Image.Resampling.BILINEAR)
        return np.asarray(drawn) > 0

    def pixels(self) -> Array:
        """All the pixels of its grid's box. This is much quicker than `on`."""
        return np.asarray(Image.fromarray(self.level).resize(self.grid.box.shape[::-1], Image.Resampling.BILINEAR)) > 0

    def contains(self, pixel: Pixel) -> bool:
        return bool(self.on(Grid(Box(0, 0, 1, 1).moved(*pixel), (1, 1))).item())

    def share_in(self, other: "Outline") -> float:
        """Of its own area."""
        return float(other.on(self.grid)[self.mask].mean())

    def widened(self, pixels: float, grid: Grid) -> "Outline":
        """On a grid whose cells are square."""
        mask = self.on(grid)
        if not mask.any():
            return Outline.of_mask(grid, mask)
        return Outline(grid, (pixels / grid.cell_side + 0.5 - ndimage.distance_transform_edt(~mask)).astype(np.float32))


def _rounded_outward(corners: Array) -> Box:
    return Box(*np.floor(corners[0]).astype(int).tolist(), *np.ceil(corners[1]).astype(int).tolist())
