"""Where each new pixel comes from: the one result of the methods that rearrange their exemplar."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from ..imaging import Array
from ..imaging.warp import enlargement, moved, shift
from .strokes import Stroke

NOWHERE = -1  # the label of a pixel that has no source
BATCH = 2**18  # pixels, each with a matrix of its own


@dataclass(frozen=True)
class SourceMap:
    """The canvas, divided into patches, each with its transform from the canvas to the exemplar."""

    labels: Array  # (H, W): each cell's patch
    transforms: Array  # (N, 3, 3), in pixels
    cell_side: int = 1  # in pixels
    correction: Array | None = None  # (H, W, 3): colour to add to each pixel once it is drawn
    foreign: Array | None = None  # the canvas's pixels that the patches were neither fitted to nor taken from
    strokes: tuple[Stroke, ...] = ()  # drawn over the patches
    border: float = 0.14  # a greater difference across a seam is an edge; spread out, it would be a haze

    @classmethod
    def of_origins(cls, origins: Array) -> "SourceMap":
        """From (H, W, 2), the exemplar's row and column for each pixel."""
        offsets = origins - np.moveaxis(np.indices(origins.shape[:2], np.int32), 0, -1)
        codes = np.ascontiguousarray(offsets, np.int32).view(np.int64)[..., 0]
        distinct = np.unique(codes[np.diff(codes, prepend=~codes[:, :1]) != 0])  # one code from each run will do
        return cls(np.searchsorted(distinct, codes), shift(distinct[:, None].view(np.int32)))

    def with_sources_moved(self, down: int, across: int) -> "SourceMap":
        return replace(self, transforms=shift((down, across)) @ self.transforms)

    def origins(self) -> Array:
        """(H, W, 2): the pixel of the exemplar that is nearest to each cell's source."""
        if self.cell_side == 1 and (self.transforms == shift(offsets := self.transforms[:, :2, 2].round())).all():
            origins = offsets.astype(np.int32).take(self.labels, 0)
            origins[..., 0] += np.arange(origins.shape[0], dtype=np.int32)[:, None]
            origins[..., 1] += np.arange(origins.shape[1], dtype=np.int32)
            return origins
        origins = np.empty((*self.labels.shape, 2), np.int32)
        places = np.zeros((self.labels.shape[1], 2))
        places[:, 1] = np.arange(len(places))
        transforms = self.transforms @ enlargement(self.cell_side)
        for row, labels in enumerate(self.labels):
            places[:, 0] = row
            origins[row] = np.rint(moved(transforms[labels], places))
        return origins

    def sources(self, places: Array, sample: Array) -> tuple[Array, Array]:
        """The row and the column of the pixel in the `sample` that is nearest to the source of each of `places`."""
        sample = sample if self.foreign is None else sample & ~self.foreign
        cells = (places // self.cell_side).clip(0, np.subtract(self.labels.shape, 1))
        labels = self.labels[_nearest_within(self.labels != NOWHERE, cells)]
        found = np.zeros(places.shape, np.intp)
        for start in range(0, len(places), BATCH):
            part = np.s_[start : start + BATCH]
            found[part] = np.rint(moved(self.transforms[labels[part]], places[part])).clip(0, np.max(sample.shape))
        return _nearest_within(sample, np.minimum(found, np.subtract(sample.shape, 1)))

    def copy(self, exemplar: Array) -> Array:
        """Each cell's source, whatever the channels and dtype, with no blending."""
        rows, columns = np.moveaxis(self.origins(), -1, 0)
        return exemplar[rows.clip(0, exemplar.shape[0] - 1), columns.clip(0, exemplar.shape[1] - 1)]


def _nearest_within(mask: Array, places: Array) -> tuple[Array, Array]:
    rows, columns = places.T
    if mask[rows, columns].all() or not mask.any():
        return rows, columns
    nearest = ndimage.distance_transform_cdt(~mask, return_distances=False, return_indices=True)
    return nearest[0, rows, columns], nearest[1, rows, columns]
