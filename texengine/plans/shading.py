"""Continuing the light on a smooth surface, such as a clear sky, as a thin plate would bend.

Patches bring the slopes of the places that they come from. Texture hides the error, but on a smooth surface it shows
as a cloud. There, the means of large blocks are changed to minimise the sum of their squared Laplacians.
"""

import numpy as np
from scipy import ndimage

from ..imaging import Array
from ..imaging.morphology import dilate, erode, thickness_in_box
from ..imaging.pyramid import block_average, block_mean, enlarge
from ..imaging.regions import Box

BLOCKS, SMALLEST_BLOCK = 14, 4  # across the hole, and the least side of one in pixels
MARGIN = 5  # blocks around the hole
GENTLE = 4 / 255  # the most that a block of a surface differs from its neighbours' mean
SMOOTH = 0.35 / 255  # and the most that this usually changes from block to block, where the photograph shows it
FEWEST_KNOWN = 16  # blocks of a surface
SLIGHT = 2.5 / 255
HOLD = 1e-6


def continue_shading(picture: Array, hole: Array, known: Array) -> None:
    """Change the colours of the `picture` in its `hole`, which is filled."""
    bounds = Box.around(hole)
    side = thickness_in_box(hole[bounds.slices]) // BLOCKS
    if side < SMALLEST_BLOCK:
        return
    box = bounds.grown(MARGIN * side).within(hole.shape).slices
    colours, hole = picture[box][..., :3], hole[box]
    blocks, share = block_average(colours, hole | known[box], side)
    filled = block_mean(hole, side) > 0.3
    smooth = _smooth_surfaces(blocks, share > 0.99, filled)
    free = filled & smooth
    if free.any():
        change = _unbending(blocks, free, smooth)
        # Real skies are mottled too, so a slight change is left out.
        change *= (np.abs(change).max() / SLIGHT - 1).clip(0, 1)
        change = enlarge(change, side)[: hole.shape[0], : hole.shape[1]]
        depth = (2 * ndimage.uniform_filter(hole.astype(np.float32), side) - 1).clip(0)  # from 0 at the rim
        colours += change * (depth * hole)[..., None]


def _bending(blocks: Array) -> Array:
    return np.dstack([ndimage.laplace(plane) / 4 for plane in np.moveaxis(blocks, -1, 0)])


def _smooth_surfaces(blocks: Array, whole: Array, filled: Array) -> Array:
    """The blocks that lie on one, with all of their neighbours."""
    bending = _bending(blocks)
    gentle = erode(erode(whole, 1, outside=False) & (np.abs(bending).max(2) < GENTLE), 1)
    roughness, photographed = np.abs(_bending(bending).mean(2)), ~dilate(filled, 1)
    labels, count = ndimage.label(gentle)
    seen = [roughness[(labels == label) & photographed] for label in range(1, count + 1)]
    return np.array([False] + [len(each) >= FEWEST_KNOWN and np.median(each) < SMOOTH for each in seen])[labels]


def _unbending(blocks: Array, free: Array, smooth: Array) -> Array:
    """The change to the `free` blocks that leaves the least bending in the `smooth` ones."""
    from scipy import sparse  # slow to import, and `--help` does not need it
    from scipy.sparse.linalg import splu

    down, across = (sparse.diags([1.0, -2.0, 1.0], [-1, 0, 1], (length, length)) for length in free.shape)
    laplacian = sparse.kronsum(across, down, format="csr")[smooth.ravel()]
    effect, change = laplacian[:, free.ravel()], np.zeros_like(blocks)
    matrix = effect.T @ effect + HOLD * sparse.identity(effect.shape[1])
    change[free] = splu(matrix.tocsc()).solve(-(effect.T @ (laplacian @ blocks.reshape(free.size, -1))))
    return change
