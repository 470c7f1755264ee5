"""Telling the black or white that pads a rotated or stitched picture from its own shadows and highlights."""

import numpy as np
from scipy import ndimage

from ..imaging import Array
from ..imaging.morphology import erode
from .components import components_containing, each_component, label_by_area
from .coverage import border_pixels

LEAST_LENGTH = 0.15  # that padding runs along the picture's edge, as a share of the shorter side
CORNERS = np.ix_([0, -1], [0, -1])
SMOOTHING = 9  # pixels
MOST_ROUGHNESS = 1.2  # an outline's length over its length once smoothed; a rougher one belongs to the scene


def find_padding(areas: Array, matching: Array) -> Array:
    """Those of the `areas` that run along the edge with a smooth outline. There may be none.

    `matching` marks every pixel that has their colour, whether in an area or not.
    """
    edge = ~erode(np.ones_like(areas), 1, outside=False)
    labels, kept = label_by_area(areas)
    kept &= np.bincount(labels[edge], minlength=len(kept)) >= LEAST_LENGTH * min(areas.shape)
    for label, _, area in each_component(labels, kept, SMOOTHING):
        smoothed = ndimage.uniform_filter(area.astype(np.float32), SMOOTHING, mode="nearest") > 0.5
        kept[label] = _outline_length(area) < MOST_ROUGHNESS * _outline_length(smoothed) + SMOOTHING
    padding = kept[labels]

    corners = np.zeros_like(areas)
    corners[CORNERS] = True
    if (padding & corners).any():  # then the other corners are padding too, even where they run into a shadow
        padding |= components_containing(areas | matching, corners & ~padding)
    return np.asarray(padding)


def runs_along_edge(areas: Array) -> bool:
    return bool(np.count_nonzero(border_pixels(areas)) >= LEAST_LENGTH * min(areas.shape))


def _outline_length(area: Array) -> int:
    return int(sum(np.count_nonzero(np.diff(area, axis=axis)) for axis in (0, 1)))
