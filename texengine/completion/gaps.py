"""Covering the cells that no patch could, as when the sample is only a narrow margin.

The compositor would interpolate them smoothly. Extra patches, of about the right colour, give them the sample's grain.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..imaging import Array
from ..imaging.membrane import membrane
from ..imaging.regions import Box
from ..imaging.warp import shift
from ..plans.source_map import NOWHERE, SourceMap
from .descriptors import COLOUR, COLOUR_WEIGHT, CONTRAST, VALUES
from .sites import patch_box
from .workspace import Workspace

MOST_PATCHES = 300
PATCH_RADIUS = 24  # cells
TRIES = 64  # random shifts for each patch
PROBES = 100  # cells on which these are compared, at most
SMALLEST_GAP = 12  # cells; a smaller one does not show
COLOUR_TOLERANCE = 0.12


def cover_gaps(workspace: Workspace, source_map: SourceMap, vote: Array, rng: np.random.Generator) -> SourceMap:
    """`vote` holds the descriptors that the hole is expected to have."""
    gaps = workspace.scene.hole & (source_map.labels == NOWHERE)
    if gaps.sum() < SMALLEST_GAP:
        return source_map
    near, expected = Box.around(gaps).grown(PATCH_RADIUS).within(gaps.shape).slices, vote[..., VALUES].copy()
    expected[near] = membrane(expected[near], vote[near][..., COLOUR_WEIGHT] > 0)
    labels = source_map.labels.copy()
    shifts: list[Array] = []
    sample = np.argwhere(workspace.scene.sample)
    for site in _uncovered_cells(gaps, rng):
        box = patch_box(site[0], site[1], PATCH_RADIUS).within(gaps.shape)
        cells = np.argwhere(gaps[box.slices]) + box[:2]
        if len(cells) < SMALLEST_GAP:
            gaps[box.slices] = False
            continue
        tries = rng.choice(sample, TRIES) - site
        probes = cells[:: len(cells) // PROBES + 1]
        best = tries[_matches(workspace, probes, tries, expected).sum(1).argmax()]
        covered = tuple(cells[_matches(workspace, cells, best[None], expected)[0]].T)
        labels[covered], gaps[covered] = len(source_map.transforms) + len(shifts), False
        shifts.append(best)
        if len(shifts) == MOST_PATCHES:
            break
    transforms = np.concatenate([source_map.transforms, shift(np.reshape(shifts, (-1, 2)))])
    return replace(source_map, labels=labels, transforms=transforms)


def _uncovered_cells(gaps: Array, rng: np.random.Generator) -> Iterator[Array]:
    """Each cell of the `gaps` in a random order, but for those that the caller has cleared meanwhile."""
    waiting = rng.permutation(np.flatnonzero(gaps))
    while len(waiting := waiting[gaps.ravel()[waiting]]):
        yield np.array(divmod(waiting[0], gaps.shape[1]))
        waiting = waiting[1:]


def _matches(workspace: Workspace, cells: Array, shifts: Array, expected: Array) -> Array:
    """(shifts, cells): whether each cell's source is in the sample, and has the `expected` colour."""
    positions = cells + shifts[:, None]
    values = workspace.exemplar.nearest(positions[..., 0], positions[..., 1])
    residual = values[..., VALUES] - expected[tuple(cells.T)]
    rougher = residual[..., CONTRAST][..., :2].sum(-1).clip(0)
    return (values[..., -1] > 0) & (
        np.square(residual[..., COLOUR]).sum(-1) + np.square(2 * rougher) < COLOUR_TOLERANCE**2
    )
