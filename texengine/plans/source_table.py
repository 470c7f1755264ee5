"""The distinct places of the exemplar that a new texture shows, numbered, so that each is read only once.

A large texture shows the same place many times, and a turned one has to be interpolated.
"""

from collections.abc import Callable, Sequence

import numpy as np

from ..imaging import Array, Shape
from ..imaging.regions import Box
from .source_map import SourceMap

BATCH = 2**19  # places that are read at once, which bounds memory
Pixels = tuple[Array, Array, Array]  # patches, and rows and columns of the canvas; all three are broadcast together
Reader = Callable[[Array, Array], Array]  # from places (N, 2), and the turn that they are seen under, to values (N, C)


class SourceTable:
    """For a plan whose patches are only shifted, turned and mirrored."""

    def __init__(self, plan: SourceMap, exemplar_shape: Shape, groups: Sequence[Pixels]) -> None:
        """`numbers` then has an array for each of the `groups`: the place that each pixel's patch would show there."""
        turns, turn_of_patch = np.unique(plan.transforms[:, :2, :2].reshape(-1, 4), axis=0, return_inverse=True)
        self._last = np.subtract(exemplar_shape, 1)
        self._grids: list[tuple[Array, Box, Array]] = []  # a turn, a box of whole pixels under it, and those used
        turn_of_pixel = [turn_of_patch.ravel().astype(np.uint8)[patches] for patches, _, _ in groups]
        self.numbers = [np.empty(each.shape, np.int32) for each in turn_of_pixel]

        for number, turn in enumerate(turns.reshape(-1, 2, 2)):
            corners = (np.argwhere(np.ones((2, 2))) * self._last) @ turn
            box = Box(*corners.min(0).astype(int).tolist(), *corners.max(0).astype(int).tolist()).grown(4)
            shifts = (np.rint(plan.transforms[:, :2, 2] @ turn) - box[:2]).astype(np.int32)
            chosen = [each == number for each in turn_of_pixel]
            indices = [_indices(shifts, box, *pair) for pair in zip(groups, chosen, strict=True)]
            used = np.zeros(box.area, bool)
            for each in indices:
                used[each] = True
            renumbered = used.cumsum(dtype=np.int32)
            renumbered += sum(len(earlier) for _, _, earlier in self._grids) - 1
            for numbers, mask, each in zip(self.numbers, chosen, indices, strict=True):
                numbers[mask] = renumbered[each]
            self._grids.append((turn, box, np.flatnonzero(used).astype(np.int32)))

    def gather(self, read: Reader) -> Array:
        """(places, C)."""
        batches = []
        for turn, box, used in self._grids:
            for start in range(0, len(used), BATCH):
                pixels = np.stack(np.divmod(used[start : start + BATCH], box.shape[1]), 1) + box[:2]
                batches.append(read((pixels @ turn.T).clip(0, self._last), turn))
        return np.concatenate(batches)


def _indices(shifts: Array, box: Box, pixels: Pixels, chosen: Array) -> Array:
    """Of the `chosen` pixels' sources, in the flattened `box`."""
    patches, rows, columns = (np.broadcast_to(each, chosen.shape) for each in pixels)
    indices = (shifts[:, 0] * box.shape[1] + shifts[:, 1])[patches[chosen]]
    indices += rows[chosen] * box.shape[1]
    indices += columns[chosen]
    return indices
