"""The pages that patches are taken from. Each shows the exemplar, or a part of a large one, under one turn.

All have one shape, so a page's pixels and cells are numbered after those of the page before.
"""

import math
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from ..imaging import Array, Shape
from ..imaging.excerpt import excerpt
from ..imaging.regions import Box
from ..imaging.warp import IDENTITY, shift, warp
from ..plans.scene import Scene
from ..plans.source_map import SourceMap

MIN_SIDE, MAX_SIDE = 256, 1024  # pixels, of a part of a large exemplar
OVERLAP = 0.2  # of two parts' side, so that what one cuts is whole in the other
SURPLUS = 4  # the area of the parts over the canvas's, beyond which no further part is added
TURNS_PER_REPEAT = 2  # for each time that the canvas would show the exemplar again
PITCH = 2**22  # rows; far more than any page or canvas has
MIN_SHARE = 0.4  # of the first page's sample: the least that another must hold


class Page(NamedTuple):
    turn: Array  # (2, 2): it takes a pixel of the `box` to its place in the exemplar
    box: Box

    @classmethod
    def of(cls, part: Box, turn: Array) -> "Page":
        """Of the part's shape, about its middle. A turn loses the corners."""
        half = (np.array(part.shape) - 1) / 2
        corner = np.floor((part[:2] + half) @ turn - half + 0.25).astype(int).tolist()
        return cls(turn, Box(0, 0, *part.shape).moved(*corner))

    @property
    def is_turned(self) -> bool:
        return bool((self.turn != np.eye(2)).any())

    @property
    def transform(self) -> Array:
        """From the page's own pixels to the exemplar's."""
        transform = IDENTITY.copy()
        transform[:2, :2] = self.turn
        return transform @ shift(self.box[:2])

    def read(self, image: Array, sample: Array) -> tuple[Array, Array]:
        """The page's pixels from an `image` (H, W, C), and which of them are in its `sample`."""
        return warp(image, sample, self.transform, Box(0, 0, *self.box.shape))


def choose_pages(scene: Scene, turns: Sequence[Array], max_pages: int) -> list[Page]:
    """Only as many as the canvas has use for. The first is the most typical part, unturned."""
    parts = _parts(scene, max_pages)
    area = min(int(scene.sample.sum()), sum(part.area for part in parts))
    repeats = max(0, scene.hole.size / area - 1)
    count = min(1 + math.ceil(TURNS_PER_REPEAT * repeats), max_pages // len(parts))
    pages = [Page.of(part, turn) for turn in turns[:count] for part in parts]
    held = [np.count_nonzero(page.read(scene.sample[..., None], scene.sample)[1]) for page in pages]
    return [page for page, count in zip(pages, held, strict=True) if count >= MIN_SHARE * held[0]]


def source_map_of(origins: Array, pages: Sequence[Page]) -> SourceMap:
    """`origins` (H, W) are the numbers of the pages' pixels."""
    height, width = pages[0].box.shape
    rows, columns = np.divmod(origins, width)
    rows += rows // height * (PITCH - height)  # with the pages far apart, a patch's shift tells its page too
    patches = SourceMap.of_origins(np.dstack([rows, columns]))
    page_of_patch = np.rint(patches.transforms[:, 0, 2] / PITCH).astype(int)
    patches.transforms[:, 0, 2] -= page_of_patch * PITCH
    to_exemplar = np.stack([page.transform for page in pages])
    return SourceMap(patches.labels, to_exemplar[page_of_patch] @ patches.transforms)


def _parts(scene: Scene, most: int) -> list[Box]:
    """A small canvas gets small parts, whose cells are then finer."""
    side = min(MAX_SIDE, max(MIN_SIDE, 2 * max(scene.hole.shape)))
    if scene.sample.size <= ((1 + OVERLAP) * side) ** 2:
        return [Box(0, 0, *scene.sample.shape)]
    typical = excerpt(scene.exemplar, scene.sample, side)
    if (axis := scene.lane_axis) is not None:  # every part must have all the lanes
        height, width = scene.sample.shape
        typical = typical._replace(left=0, right=width) if axis else typical._replace(top=0, bottom=height)
    count = min(most, math.ceil(SURPLUS * scene.hole.size / typical.area))
    parts, others = [typical], _covering(scene.sample, typical.shape)
    while others and len(parts) < count:
        distances = [min(math.dist(other, part) for part in parts) for other in others]
        parts.append(others.pop(int(np.argmax(distances))))
    return list(dict.fromkeys(parts))


def _covering(sample: Array, shape: Shape) -> list[Box]:
    """Boxes on an even grid, wherever there is enough of the `sample`."""
    starts = (
        np.linspace(0, length - side, 1 + math.ceil((length - side) / (side * (1 - OVERLAP)))).astype(int).tolist()
        for length, side in zip(sample.shape, shape, strict=True)
    )
    boxes = [Box(0, 0, *shape).moved(*corner) for corner in product(*starts)]
    shares = [sample[box.slices].mean() for box in boxes]
    return [box for box, share in zip(boxes, shares, strict=True) if share >= MIN_SHARE * max(shares)]
