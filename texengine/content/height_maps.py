"""Smooth maps, such as heights, in which a join shows as a crease once it is lit."""

import numpy as np
from scipy import ndimage

from ..imaging import Array
from ..imaging.morphology import dilate, erode
from ..imaging.regions import Box

SMOOTH = 2  # pixels over which a map's slope changes by its own size; a photograph's changes within one
STEPS, RATE, MOMENTUM = 200, 0.025, 0.9  # the descent is stable up to a rate of 1/32
LOOKED_AT = 512  # pixels along a side


def is_height_map(rgb: Array, valid: Array) -> bool:
    red, green, blue = np.moveaxis(rgb, -1, 0)
    return np.array_equal(red, green) and np.array_equal(red, blue) and is_smooth(rgb, valid)


def is_smooth(image: Array, valid: Array) -> bool:
    top, left, _, _ = Box.around(valid)
    part = Box(top, left, top + LOOKED_AT, left + LOOKED_AT).within(valid.shape).slices
    plane, inner = np.nan_to_num(image[part][..., 0].astype(np.float32)), erode(valid[part], 1, outside=False)
    slopes = np.diff(plane, axis=0, prepend=0) ** 2 + np.diff(plane, axis=1, prepend=0) ** 2
    return bool(slopes[inner].sum() > SMOOTH**2 * np.square(ndimage.laplace(plane))[inner].sum())


def limit_curvature(plane: Array, hole: Array, exemplar: Array, sample: Array) -> Array:
    """`plane` (H, W), with its `hole` changed just enough to curve no more sharply than the sample does.

    With m the sample's 99th percentile of |laplacian|, it descends on the sum of max(0, |laplacian(plane)| - m)^2.
    """
    most = np.quantile(np.abs(ndimage.laplace(exemplar))[erode(sample, 1, outside=False)], 0.99)
    box = Box.around(hole).grown(2).within(hole.shape).slices
    plane, counted = plane.copy(), dilate(hole[box], 1)
    change = np.zeros_like(plane[box])
    for _ in range(STEPS):
        curvature = ndimage.laplace(plane[box])
        change = MOMENTUM * change - RATE * ndimage.laplace((curvature - curvature.clip(-most, most)) * counted)
        plane[box] += change * hole[box]
    return plane
