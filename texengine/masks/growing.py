"""Widening a mask by enough to cover the remains of its object, and no further."""

import numpy as np
from scipy import ndimage

from ..imaging import Array
from ..imaging.morphology import erode
from ..picture.depth import from_unit, to_unit
from ..picture.picture import Picture
from .fringe import WIDEST
from .holes import find_holes
from .remains import RemainsFinder

WIDEST_FEATHER = 8  # pixels over which a soft edge fades out beyond the fringe
MOST_GROWTH = WIDEST + WIDEST_FEATHER


def grow_over_remains(coverage: Array, picture: Picture, least_evidence: float = 0) -> tuple[Array, Array]:
    """The grown coverage, and what remains of the object outside it: too faint to see, but not to be copied.

    A soft edge stands for an outline at half its height, so that is where a fringe is looked for.
    """
    mask, core = coverage > 0, coverage >= coverage.max() / 2
    finder = RemainsFinder(picture)
    remains = finder.around(core, least_evidence)
    if remains.width:
        coverage = coverage.copy()
        for hole in find_holes(mask | remains.visible):
            box = hole.box.grown(WIDEST_FEATHER).within(mask.shape).slices
            if remains.visible[box].any():
                coverage[box] = _cover(coverage[box], core[box], remains.visible[box])
        mask = coverage > 0
    return coverage, (remains if np.array_equal(mask, core) else finder.around(mask)).pixels


def _cover(coverage: Array, core: Array, remains: Array) -> Array:
    """Full on the `remains`, and on the soft edge inside them, which the object would show through."""
    levels = to_unit(coverage)
    peak, outline_length = levels.max(), int(np.count_nonzero(core & ~erode(core, 1)))
    feather = np.count_nonzero((levels > 0) & (levels < peak)) / max(outline_length, 1)  # its width, in pixels
    distance = ndimage.distance_transform_edt(~remains)
    full = remains | (core & (distance <= 2 * feather + 1))
    fading = 1 - distance / np.clip(feather, 1, WIDEST_FEATHER)
    return np.maximum(coverage, from_unit(peak * np.where(full, 1, fading.clip(0)), coverage.dtype))
