"""How much each part of the exemplar would be noticed if it were seen twice: a word, a boulder, a cloud.

Grass, bricks and straight edges have near twins in the photograph already. With d the distance from a window's colours
to those of the nearest window elsewhere,

    uniqueness = clip(d / (the median d + UNSEEN) - 1, 0, MOST)
"""

import numpy as np
from scipy import ndimage

from ..imaging import Array
from ..imaging.blur import masked_gaussian
from ..imaging.morphology import erode
from ..imaging.warp import shifts_within

RADIUS, STEP = 3, 4  # of a window: its taps to each side, and the pixels between them
FEWEST_ASKED, MOST_ASKED, MOST_TWINS = 50, 2000, 12_000  # windows
UNSEEN = 0.02  # a distance that the eye does not notice
LEVEL_DISCOUNT = 0.7  # of a window's mean colour, since a twin may lie in other light
MOST = 2
BATCH = 128


def measure_uniqueness(colours: Array, sample: Array) -> Array:
    """(H, W), from the exemplar's opponent `colours`."""
    reach, blurred = RADIUS * STEP, masked_gaussian(colours, sample, STEP / 2)
    whole = erode(sample, reach, outside=False)
    stride = max(STEP, int(np.ceil(np.sqrt(whole.sum() / MOST_ASKED))))
    grid, twins = whole[::stride, ::stride], np.argwhere(whole)
    if grid.sum() < FEWEST_ASKED:
        return np.zeros(sample.shape, np.float32)
    twins = twins[np.sort(np.random.default_rng(0).permutation(len(twins))[:MOST_TWINS])]
    asked = np.argwhere(grid) * stride
    offsets = STEP * shifts_within(RADIUS)

    def describe(places: Array) -> Array:
        windows = blurred[places[:, None, 0] + offsets[:, 0], places[:, None, 1] + offsets[:, 1]]
        windows -= LEVEL_DISCOUNT * windows.mean(1, keepdims=True)
        return np.hstack([windows[..., 0], 2 * windows[:, ::4, 1:].reshape(len(places), -1)]) / len(offsets) ** 0.5

    distances = _distances_to_twins(asked, describe(asked), twins, describe(twins))
    found = np.zeros(grid.shape, np.float32)
    found[grid] = (distances / (np.median(distances) + UNSEEN) - 1).clip(0, MOST)
    nearest = ndimage.distance_transform_cdt(~grid, return_distances=False, return_indices=True)
    found = ndimage.maximum_filter(found[tuple(nearest)], 3)
    return ndimage.affine_transform(found, [1 / stride] * 2, output_shape=sample.shape, order=0, mode="nearest")


def _distances_to_twins(places: Array, windows: Array, twin_places: Array, twins: Array) -> Array:
    """From each of the `windows` to the nearest of the `twins` that lies elsewhere. Both are in the order of rows."""
    reach, norms, products, squares = RADIUS * STEP, np.square(twins).sum(1), np.ascontiguousarray(-2 * twins.T), []
    for start in range(0, len(places), BATCH):
        batch, costs = places[start : start + BATCH], windows[start : start + BATCH] @ products + norms
        near = slice(*np.searchsorted(twin_places[:, 0], [batch[0, 0] - reach, batch[-1, 0] + reach + 1]))
        down, across = (np.abs(batch[:, None, axis] - twin_places[near, axis]) for axis in (0, 1))
        costs[:, near][np.maximum(down, across) <= reach] = np.inf
        squares.append(costs.min(1))
    return np.sqrt((np.concatenate(squares) + np.square(windows).sum(1)).clip(0, 9))
