"""Where patches go, how large they are, and which pixels they cover."""

import numpy as np

from ..imaging import Array
from ..imaging.pyramid import block_mean
from ..imaging.regions import Box
from ..imaging.warp import homogeneous, is_shift, project, shifts_within
from .workspace import Workspace

WINDOW_RADIUS = 2.4  # in spacings between sites
MOST_THIN_PATCHES = 150  # for a hole that is thinner than a patch
THIN_BLOCK = 16  # pixels; such a hole's extent is counted in blocks of this side
FINER_SIZE = 0.6  # smaller patches follow a sketch more closely, and find more sources beside the picture's edge
NARROW_SAMPLE_SPACING = 14  # pixels; a narrow sample is not worth smaller patches than this
RESAMPLING_MARGIN = 2  # pixels of sample that interpolation needs around a pixel


def site_spacing(workspace: Workspace, patch_size: float) -> int:
    """In pixels. It grows with the hole's thickness, but stays small enough to leave a choice of sources."""
    thickness = workspace.thickness
    spacing = patch_size * max(thickness / 8, min(12, 6 + thickness / 2))
    if thickness < spacing:  # scattered dust would otherwise need a patch for each grain
        extent = np.count_nonzero(block_mean(workspace.scene.hole, THIN_BLOCK)) * THIN_BLOCK**2
        spacing = max(spacing, np.sqrt(extent / MOST_THIN_PATCHES))
    if workspace.guide is not None or workspace.is_open:
        spacing *= FINER_SIZE
    spacing = min(spacing, max(NARROW_SAMPLE_SPACING, patch_size * workspace.largest_patch_radius / 2))
    sample_side = np.sqrt(workspace.scene.sample.sum())
    return max(2, round(min(spacing, sample_side / 4)))


def choose_sites(hole: Array, spacing: int, rng: np.random.Generator) -> Array:
    """(N, 2): in each square of a randomly shifted grid, the pixel of the hole that is nearest to its middle."""
    pixels = np.argwhere(hole)
    extent = np.ptp(pixels, axis=0) + 1
    offset = np.where(extent > spacing, rng.integers(spacing, size=2), (spacing - extent) // 2)
    squares, within = np.divmod(pixels - pixels.min(0) + offset, spacing)
    square_numbers = squares[:, 0] * (squares[:, 1].max() + 1) + squares[:, 1]
    off_centre = np.square(within - (spacing - 1) / 2).sum(1)
    order = np.lexsort((off_centre, square_numbers))
    first_in_square = np.diff(square_numbers[order], prepend=-1) > 0
    return pixels[order[first_in_square]]


def patch_box(row: int, column: int, radius: int) -> Box:
    return Box(row, column, row + 1, column + 1).grown(radius)


def square_offsets(radius: int) -> Array:
    """(3, N): the same as homogeneous points."""
    return homogeneous(*shifts_within(radius).T)


def tent(radius: int) -> Array:
    """A weight for each pixel of a patch, which falls from 1 to nearly nothing at its edge."""
    slope = 1 - np.abs(np.arange(-radius, radius + 1, dtype=np.float32)) / (radius + 1)
    return np.outer(slope, slope)


def drawable(workspace: Workspace, sources: Array, offsets: Array) -> Array:
    """(..., N): the `offsets` at which the compositor will find pixels of the sample."""
    clearance = workspace.clearance.nearest(*project(sources, offsets))
    return clearance > np.where(is_shift(sources), 0, RESAMPLING_MARGIN)[..., None]
