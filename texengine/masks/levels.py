"""Telling the greys of a mask that only mark an area, as a label or a dim brush does, from those of a soft edge."""

import numpy as np

from ..imaging import Array
from ..imaging.morphology import erode
from ..picture.depth import from_unit, full_scale, to_unit
from .components import each_component, label_by_area
from .coverage import FAINT

MOST_LABELS = 32  # levels in one area; with more, it has a soft edge or is a gradient
PLATEAU_RATIO = 8  # in such an area, a level is a label if it is this many times as common as those next to it
NEIGHBOURS = 3  # levels on each side


def raise_to_full(coverage: Array) -> Array:
    """Each connected area, scaled so that its lowest even level is white. A soft edge keeps its shape."""
    white, selected = full_scale(coverage.dtype), coverage > 0
    if (coverage[selected] == white).all():
        return coverage
    raised, faint = coverage.copy(), FAINT * coverage.max()
    for _, box, area in each_component(*label_by_area(selected), margin=0):
        levels = coverage[box.slices] * area
        level = _lowest_even_level(levels) or levels.max() * (levels.max() > faint)  # resizing leaves faint specks
        if level:
            raised[box.slices][area] = from_unit((to_unit(levels[area]) / to_unit(level)).clip(0, 1), raised.dtype)
    return raised


def _lowest_even_level(area: Array) -> Array | None:
    levels, counts = np.unique(area[area > 0], return_counts=True)
    for number, level in enumerate(levels):
        nearby = counts[max(number - NEIGHBOURS, 0) : number + NEIGHBOURS + 1]
        stands_out = len(levels) <= MOST_LABELS or counts[number] > PLATEAU_RATIO * np.median(nearby)
        if stands_out and erode(area == level, 2, outside=False).any():
            return level
    return None
