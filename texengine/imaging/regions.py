"""Boxes, and the division of a large job into small ones."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import ndimage

from . import Array, Shape


class Wrap(NamedTuple):
    """Which ways an image repeats."""

    down: bool = False
    across: bool = False


NO_WRAP = Wrap()
WRAPS = {None: NO_WRAP, "x": Wrap(across=True), "y": Wrap(down=True), "both": Wrap(True, True)}
ANCHORS = ("top-left", "top", "top-right", "left", "center", "right", "bottom-left", "bottom", "bottom-right")


class Box(NamedTuple):
    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def around(cls, mask: Array) -> "Box":
        """The bounds of a mask that is not empty."""
        rows = np.flatnonzero(mask.any(1))
        columns = np.flatnonzero(mask[rows[0] : rows[-1] + 1].any(0))
        return cls(int(rows[0]), int(columns[0]), int(rows[-1]) + 1, int(columns[-1]) + 1)

    @classmethod
    def enclosing(cls, boxes: Sequence["Box"]) -> "Box":
        tops, lefts, bottoms, rights = zip(*boxes, strict=True)
        return cls(min(tops), min(lefts), max(bottoms), max(rights))

    @classmethod
    def anchored(cls, shape: tuple[int, ...], canvas: Shape, anchor: str) -> "Box":
        """Where a picture of this `shape` lies on the `canvas`, at one of the ANCHORS."""
        row, column = divmod(ANCHORS.index(anchor), 3)
        return cls(0, 0, *shape[:2]).moved((canvas[0] - shape[0]) * row // 2, (canvas[1] - shape[1]) * column // 2)

    @classmethod
    def of_labels(cls, labels: Array) -> Iterator[tuple[int, "Box"]]:
        """Each label that occurs, from 0 up, with its bounds."""
        for label, found in enumerate(ndimage.find_objects(labels + 1)):
            if found is not None:
                rows, columns = found
                yield label, cls(rows.start, columns.start, rows.stop, columns.stop)

    @property
    def shape(self) -> Shape:
        return self.bottom - self.top, self.right - self.left

    @property
    def area(self) -> int:
        return max(0, self.shape[0]) * max(0, self.shape[1])

    @property
    def slices(self) -> tuple[slice, slice]:
        return slice(self.top, self.bottom), slice(self.left, self.right)

    def wrapped(self, shape: tuple[int, ...]) -> tuple[Array, ...]:
        """An index like `slices` for a box that may run over the edges of a tiling image."""
        return np.ix_(np.arange(self.top, self.bottom) % shape[0], np.arange(self.left, self.right) % shape[1])

    def clamped(self, shape: tuple[int, ...]) -> tuple[Array, ...]:
        """An index like `slices` that repeats the image's edges wherever the box overhangs."""
        rows, columns = np.arange(self.top, self.bottom), np.arange(self.left, self.right)
        return np.ix_(rows.clip(0, shape[0] - 1), columns.clip(0, shape[1] - 1))

    def on(self, shape: tuple[int, ...]) -> Any:
        """`slices`, which are quicker, unless it has to be `wrapped`."""
        return self.slices if self.within(shape) == self else self.wrapped(shape)

    def cut_from(self, image: Array) -> Array:
        """This part of `image`, with zeros wherever it overhangs. It may be a view."""
        inside = self.within(image.shape)
        if inside == self:
            return image[self.slices]
        part = np.zeros((*self.shape, *image.shape[2:]), image.dtype)
        if min(inside.shape) > 0:
            part[inside.inside(self).slices] = image[inside.slices]
        return part

    def scaled(self, factor: int) -> "Box":
        return Box(*(factor * edge for edge in self))

    def in_blocks(self, side: int) -> "Box":
        """The blocks of this `side` that it touches."""
        return Box(self.top // side, self.left // side, -(-self.bottom // side), -(-self.right // side))

    def grown(self, margin: int) -> "Box":
        return Box(self.top - margin, self.left - margin, self.bottom + margin, self.right + margin)

    def within(self, shape: tuple[int, ...], wrap: Wrap = NO_WRAP) -> "Box":
        """Cut at the image's edges, but for those that wrap."""
        top, bottom = (self.top, self.bottom) if wrap.down else (max(0, self.top), min(shape[0], self.bottom))
        left, right = (self.left, self.right) if wrap.across else (max(0, self.left), min(shape[1], self.right))
        return Box(top, left, bottom, right)

    def moved(self, down: int, right: int) -> "Box":
        return Box(self.top + down, self.left + right, self.bottom + down, self.right + right)

    def inside(self, outer: "Box") -> "Box":
        """This box in the coordinates of `outer`."""
        return self.moved(-outer.top, -outer.left)

    def meets(self, other: "Box") -> bool:
        return self._area_shared_with(other) > 0

    def share_in(self, other: "Box") -> float:
        """Of its own area."""
        return self._area_shared_with(other) / self.area

    def overlap(self, other: "Box") -> float:
        """The intersection over the union."""
        shared = self._area_shared_with(other)
        return shared / (self.area + other.area - shared)

    def _area_shared_with(self, other: "Box") -> int:
        return self.inside(other).within(other.shape).area

    def divided(self, largest: Shape) -> Iterator["Box"]:
        """As few equal parts as are no larger than `largest`."""
        rows, columns = (
            np.linspace(0, n, -(-n // side) + 1).astype(int).tolist()
            for n, side in zip(self.shape, largest, strict=True)
        )
        for top, bottom in zip(rows, rows[1:], strict=False):
            for left, right in zip(columns, columns[1:], strict=False):
                yield Box(top, left, bottom, right).moved(self.top, self.left)


def side_by_side(images: Sequence[Array]) -> Array:
    """With zeros below the shorter ones, and a column of zeros between. In a mask, no patch can cross that column."""
    height = max(map(len, images))
    return np.hstack([Box(0, 0, height, image.shape[1] + 1).cut_from(image) for image in images])[:, :-1]
