"""Where a user's sketch passes from one thing to another."""

import numpy as np
from scipy import ndimage

from ..imaging import Array

WIDTH = 15  # cells, of the window in which the guide's range of colours is measured
FAINT, STRONG = 0.1, 0.2  # the difference in colour across one that begins to count, and one that counts fully


def guide_edges(guide: Array) -> Array:
    """(H, W), from 0 to 1, for a guide's colours and opacity (H, W, 4). Its own texture is no edge."""
    colours, opaque = ndimage.uniform_filter(guide[..., :3], (5, 5, 1)), guide[..., 3:] > 0.5
    opaque = ndimage.minimum_filter(opaque, (5, 5, 1))
    highest = ndimage.maximum_filter(np.where(opaque, colours, 0), (WIDTH, WIDTH, 1))
    lowest = ndimage.minimum_filter(np.where(opaque, colours, 1), (WIDTH, WIDTH, 1))
    return (((highest - lowest).max(2) - FAINT) / (STRONG - FAINT)).clip(0, 1) * opaque[..., 0]
