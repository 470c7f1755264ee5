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
LEAST_PEAK_SHARE = 0.2  # of an area, that is about as high as its peak


def raise_to_full(coverage: Array) -> Array:
    """Each connected area, scaled so that its lowest even level is white. A soft edge keeps its shape."""
    white, selected = full_scale(coverage.dtype), coverage > 0
    if (coverage[selected] == white).all():
        return coverage
    raised, faint = coverage.copy(), FAINT * coverage.max()
    for _, box, area in each_component(*label_by_area(selected), margin=0):
        levels = coverage[box.slices] * area
        is_faint = levels.max() <= faint  # as the specks are that resizing leaves
        if level := _lowest_even_level(levels) or (not is_faint and _flat_peak(levels[area])):
            raised[box.slices][area] = from_unit((to_unit(levels[area]) / to_unit(level)).clip(0, 1), raised.dtype)
    return raised


def _flat_peak(levels: Array) -> Array | None:
    """The highest level of a thin or a noisy mark. A small feathered selection has none: it only rises to a point."""
    return levels.max() if np.mean(levels > 0.9 * levels.max()) >= LEAST_PEAK_SHARE else None


def _lowest_even_level(area: Array) -> Array | None:
    levels, counts = np.unique(area[area > 0], return_counts=True)
    for number, level in enumerate(levels):
        nearby = counts[max(number - NEIGHBOURS, 0) : number + NEIGHBOURS + 1]
        stands_out = len(levels) <= MOST_LABELS or counts[number] > PLATEAU_RATIO * np.median(nearby)
        if stands_out and erode(area == level, 2, outside=False).any():
            return level
    return None
