"""How unlike most of the rim each place of the exemplar is. A face, a lamp or a word is not to be copied idly."""

import numpy as np
from scipy import ndimage

from ..imaging import Array
from ..imaging.morphology import dilate
from ..imaging.pyramid import block_average, block_mean, repeated

BLOCK = 6  # pixels that are described together
COMMON = 0.08  # the share of the rim that must resemble a place, for that to be usual
MOST_OF_RIM = 256  # blocks
MOST = 2


def rarity(canvas: Array, known: Array, hole: Array, exemplar: Array, sample: Array) -> Array:
    """(H, W), from 0 for what is as usual as the rim's own places. `canvas` and `exemplar` are descriptors."""
    around, share = block_average(canvas, known, BLOCK)
    rim = around[dilate(block_mean(hole, BLOCK) > 0, 1) & (share > 0.5)]
    rim = rim[:: len(rim) // MOST_OF_RIM + 1]
    if len(rim) < 2 / COMMON:
        return np.zeros(sample.shape, np.float32)
    blocks, share = block_average(exemplar, sample, BLOCK)
    usual = np.quantile(_distances(rim, rim), 0.7) + 0.01
    rare = np.zeros(share.shape, np.float32)
    rare[share > 0] = (_distances(blocks[share > 0], rim) / usual - 1).clip(0, MOST)
    return repeated(ndimage.uniform_filter(rare, 3), BLOCK, sample.shape)


def _distances(places: Array, rim: Array) -> Array:
    """How far from each place one must go to take in the `COMMON` share of the rim."""
    rank, found = int(COMMON * len(rim)), []
    for some in np.array_split(places, len(places) // 2048 + 1):
        squares = np.square(rim).sum(1) - 2 * some @ rim.T
        found.append(np.partition(squares, rank, axis=1)[:, rank] + np.square(some).sum(1))
    return np.sqrt(np.concatenate(found).clip(0))
