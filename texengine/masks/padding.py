"""Telling the black or white that pads a rotated or stitched picture from its own shadows and highlights."""

import numpy as np
from scipy import ndimage

from ..imaging import Array
from ..imaging.morphology import erode
from .areas import each_area, holding, labelled

LEAST_LENGTH = 0.15  # along the picture's edge, of its shorter side
CORNERS = np.ix_([0, -1], [0, -1])
SMOOTHING = 9  # pixels
RAGGED = 1.2  # an outline's length over that of its smoothed self, beyond which it is a real thing's


def padding_among(areas: Array, of_its_colour: Array) -> Array:
    """Those of the `areas` that run along the edge with a smooth outline. There may be none."""
    edge = ~erode(np.ones_like(areas), 1, outside=False)
    labels, kept = labelled(areas)
    kept &= np.bincount(labels[edge], minlength=len(kept)) >= LEAST_LENGTH * min(areas.shape)
    for label, _, own in each_area(labels, kept, SMOOTHING):
        smoothed = ndimage.uniform_filter(own.astype(np.float32), SMOOTHING, mode="nearest") > 0.5
        kept[label] = _outline_length(own) < RAGGED * _outline_length(smoothed) + SMOOTHING
    padding = kept[labels]

    corners = np.zeros_like(areas)
    corners[CORNERS] = True
    if (padding & corners).any():  # so the other corners are padding too, even where they run into a shadow
        padding |= holding(areas | of_its_colour, corners & ~padding)
    return np.asarray(padding)


def _outline_length(area: Array) -> int:
    return int(sum(np.count_nonzero(np.diff(area, axis=axis)) for axis in (0, 1)))
