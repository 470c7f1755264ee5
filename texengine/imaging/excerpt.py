"""Choosing the most typical part of a large exemplar, so that a method's cost does not grow with it."""

import numpy as np
from scipy import ndimage

from . import Array
from .pyramid import block_mean
from .regions import Box


def excerpt(exemplar: Array, valid: Array, side: int, resembling: tuple[Array, Array] | None = None) -> Box:
    """The box of about `side` squared pixels that best covers the colours and contrasts in `resembling`.

    That is an image and its mask, and by default the whole exemplar. Any dtype will do if both images share it.
    """
    height = min(valid.shape[0], max(side, side**2 // valid.shape[1]))
    width = min(valid.shape[1], max(side, side**2 // valid.shape[0]))
    if (height, width) == valid.shape:
        return Box(0, 0, height, width)
    cell_side = max(4, side // 16)
    cells, share = _cells(exemplar, valid, cell_side)
    wanted, wanted_share = (
        (cells, share) if resembling is None or not resembling[1].any() else _cells(*resembling, cell_side)
    )
    wanted = wanted[wanted_share >= wanted_share.max() / 2]
    wanted = wanted[:: -(-len(wanted) // 48)]
    gaps = np.sqrt(np.square(cells[:, :, None] - wanted).sum(-1))
    gaps[share < share.max() / 2] = 2 * gaps.max() + 1

    window = np.maximum(1, np.array([height, width]) // cell_side)
    scores = ndimage.minimum_filter(ndimage.uniform_filter(gaps, (2, 2, 1)), (*window, 1)).mean(-1)
    scores += 0.1 * ndimage.uniform_filter(gaps.mean(-1), window) + 1e-6
    held = ndimage.uniform_filter(share, window, mode="constant")
    scores[held < held.max() / 2] = np.inf
    centre = np.array(np.unravel_index(scores.argmin(), scores.shape))
    top, left = np.clip((centre - window // 2) * cell_side, 0, np.subtract(valid.shape, (height, width))).tolist()
    return Box(top, left, top + height, left + width)


def _cells(image: Array, valid: Array, cell_side: int) -> tuple[Array, Array]:
    """Each cell's mean colour and contrast, from a sample of its pixels, and the share of it that is valid."""
    stride = max(n for n in range(1, cell_side // 4 + 1) if cell_side % n == 0)
    mask = valid[::stride, ::stride, None]
    colour = np.where(mask, np.nan_to_num(image[::stride, ::stride].astype(np.float32)), 0)
    share = block_mean(valid, cell_side)
    count = np.maximum(block_mean(mask, cell_side // stride), 1e-6)
    mean, square = (block_mean(x, cell_side // stride) / count for x in (colour, colour**2))
    contrast = np.sqrt(np.maximum(square - mean**2, 0).mean(-1, keepdims=True))
    return np.concatenate([mean, 2 * contrast], axis=-1), share
