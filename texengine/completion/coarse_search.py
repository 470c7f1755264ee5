"""Comparing a window with every position in the exemplar at once, through FFTs on a coarse grid.

Positions are ranked by those terms of `patch_cost.py` that are correlations, or depend on the position alone:

    (ssd + FLOOR) / overlap^OVERLAP_POWER * rarity * distance
"""

import numpy as np
from scipy import fft

from ..imaging import Array
from ..imaging.warp import Sampler, homogeneous, jacobian, moved, project, shift
from .descriptors import COLOUR, COLOUR_WEIGHT, TEXTURE_WEIGHT, transform_contrast
from .patch_cost import FLOOR, LEAST_OVERLAP, OVERLAP_POWER, distance_factor
from .sites import WINDOW_RADIUS, square_offsets
from .windows import radial_weight
from .workspace import Workspace

GRID_RADIUS = 10  # grid steps from a window's centre to its edge
CHANNELS = [0, 1, 2, 4, 5, 6, 7]  # all descriptors but the detail, which is too fine for the grid
TEXTURE_CHANNELS = slice(3, 7)  # among these
CLEARANCE = 0.6  # spacings of sample that a source needs around its centre
CLEARANCE_QUANTILE = 0.6  # or this quantile of the sample's own clearances, if that is less
MOST_RECTIFIED_STRETCH = 2.5  # a plane is searched as far as rectifying it enlarges by less
LARGEST_EXTENT = 0.7  # and no further from its middle than this share of the exemplar's longer side
BAND_ROWS = 16


class CoarseSearch:
    """The exemplar as the homography `rectify` shows it, sampled on a grid. On that grid, every source is a shift."""

    def __init__(self, workspace: Workspace, rectify: Array, spacing: int, rarity_weight: float = 0) -> None:
        self.spacing, self.origin = spacing, workspace.origin
        self.step = step = max(1.0, WINDOW_RADIUS * spacing / GRID_RADIUS)
        corner, shape = _rectified_bounds(rectify, workspace.scene.sample.shape, step)
        self.to_exemplar = np.linalg.inv(rectify) @ shift(corner) @ np.diag([step, step, 1])
        self.unpadded = np.s_[..., : shape[0], : shape[1]]
        self.fft_size = [fft.next_fast_len(side + GRID_RADIUS, real=True) for side in shape]
        nodes = homogeneous(*np.indices(shape))
        rows, columns = project(self.to_exemplar, nodes)
        self.rows, self.columns = rows.reshape(shape), columns.reshape(shape)

        values = workspace.exemplar.nearest(self.rows, self.columns)
        if rectify[2, :2].any():
            transform_contrast(values[:, :, None], self._jacobians_at_nodes(nodes))
        planes = np.moveaxis(values[..., CHANNELS], -1, 0)
        energies = [np.square(planes[group]).sum(0) for group in (COLOUR, TEXTURE_CHANNELS)]
        in_sample = values[..., -1]
        self.spectra = fft.rfft2(np.stack([*(-2 * planes), *energies, in_sample]), self.fft_size)

        clearance = workspace.clearance.nearest(self.rows, self.columns)
        needed = 1.0
        if clearance.any():
            needed = min(CLEARANCE * spacing, np.quantile(clearance[clearance > 0], CLEARANCE_QUANTILE))
        rarity_factor = 1 + rarity_weight * workspace.rarity.nearest(self.rows, self.columns)
        self.position_factor = np.where(clearance >= needed, rarity_factor, np.float32(np.inf))

        self.window_dft = _WindowDFT(self.fft_size)
        self.window_grid = square_offsets(GRID_RADIUS)
        self.window_weight = radial_weight(np.hypot(self.window_grid[0], self.window_grid[1]) / GRID_RADIUS)

    def _jacobians_at_nodes(self, nodes: Array) -> Array:
        """(rows, columns, 2, 2), for a step of one pixel. Forming each node's transform would take much longer."""
        matrix = self.to_exemplar.astype(np.float32)
        divisor = np.maximum(matrix[2] @ nodes, 1e-6).reshape(self.rows.shape) * np.float32(self.step)
        places = np.stack([self.rows, self.columns])[:, None]
        jacobians = (matrix[:2, :2, None, None] - places * matrix[2, :2, None, None]) / divisor
        return np.moveaxis(jacobians, (0, 1), (2, 3))

    def find(self, canvas: Sampler, sites: Array, count: int) -> Array:
        """(sites, count, 3, 3): the best sources for each site."""
        positions = sites + (np.zeros(2) if self.origin is None else self.origin)
        to_grid = np.linalg.inv(self.to_exemplar)
        to_window = shift(-moved(to_grid, positions)) @ to_grid
        from_site = to_window @ shift(positions)
        to_site = np.linalg.inv(from_site)
        windows = canvas.nearest(*project(shift(sites) @ to_site, self.window_grid))
        transform_contrast(windows, jacobian(to_site) / self.step)

        nodes = np.zeros((len(sites), count, 2))
        apart = max(1, round(self.spacing / self.step / 3))
        for index, kernels in enumerate(self._kernels(windows)):
            costs = self._costs(kernels)
            if self.origin is not None:
                row, column = positions[index].astype(np.float32)
                costs *= distance_factor(self.rows - row, self.columns - column, self.spacing)
            nodes[index] = _separate_minima(costs, count, apart)
        return self.to_exemplar @ shift(nodes) @ from_site[:, None]

    def _kernels(self, windows: Array) -> Array:
        """(windows, planes, side, side): what each of the exemplar's `spectra` is to be correlated with."""
        planes = windows.transpose(2, 0, 1)
        colour_weight = planes[COLOUR_WEIGHT] * self.window_weight
        texture_weight = planes[TEXTURE_WEIGHT] * self.window_weight
        weighted = planes[CHANNELS] * np.stack([colour_weight] * 3 + [texture_weight] * 4)
        energy = (weighted * planes[CHANNELS]).sum(0)
        kernels = np.stack([*weighted, colour_weight, texture_weight, energy], axis=1)
        kernels /= colour_weight.sum(1)[:, None, None] + np.float32(1e-9)
        return kernels.reshape(*kernels.shape[:2], 2 * GRID_RADIUS + 1, -1)

    def _costs(self, kernels: Array) -> Array:
        """One window's cost at each node of the grid, but for the distance."""
        spectra = self.window_dft(kernels)
        overlap_spectrum = spectra[len(CHANNELS)] * self.spectra[-1]  # the colour weight, against the sample
        spectra *= self.spectra
        ssd, overlap = fft.irfft2(np.stack([spectra.sum(0), overlap_spectrum]), self.fft_size)[self.unpadded]
        overlap = np.maximum(overlap, LEAST_OVERLAP)
        return (np.maximum(ssd, 0) + FLOOR) * self.position_factor / overlap ** np.float32(OVERLAP_POWER)


class _WindowDFT:
    """The conjugate of `rfft2`, for a window that is centred on the origin of a much larger grid of zeros.

    Two matrix products are quicker than an FFT. They are real, since the rows are split into even and odd parts.
    """

    def __init__(self, size: list[int]) -> None:
        across = np.exp(2j * np.pi * np.outer(np.arange(-GRID_RADIUS, GRID_RADIUS + 1), fft.rfftfreq(size[1])))
        self.across = np.stack([across, 1j * across]).astype(np.complex64).view(np.float32)
        angles = 2 * np.pi * np.outer(fft.fftfreq(size[0]), np.arange(GRID_RADIUS + 1))
        down = np.hstack([np.cos(angles), np.sin(angles)]).astype(np.float32)
        down[:, 0] /= 2  # the even part counts the middle row twice
        # In bands, each too small for BLAS to wake its threads, which would spin for longer than they work.
        self.down = np.pad(down, [(0, -len(down) % BAND_ROWS), (0, 0)]).reshape(-1, BAND_ROWS, down.shape[1])
        self.height = size[0]

    def __call__(self, planes: Array) -> Array:
        lower, upper = planes[:, GRID_RADIUS:], planes[:, GRID_RADIUS::-1]
        rows = np.stack([lower + upper, lower - upper], axis=1) @ self.across
        bands = self.down @ rows.reshape(len(planes), 1, -1, rows.shape[-1])
        return bands.reshape(len(planes), -1, rows.shape[-1]).view(np.complex64)[:, : self.height]


def _rectified_bounds(rectify: Array, shape: tuple[int, ...], step: float) -> tuple[Array, list[int]]:
    """The corner of the rectified exemplar, and its size in steps."""
    rows, columns = np.meshgrid(*(np.linspace(0, side - 1, 17) for side in shape), indexing="ij")
    points = np.column_stack([rows.ravel(), columns.ravel()])
    depth = points @ rectify[2, :2] + rectify[2, 2]
    stretch = np.sqrt(np.abs(np.linalg.det(jacobian(rectify @ shift(points)))))
    usable = (depth > 0) & (stretch < MOST_RECTIFIED_STRETCH)
    rectified = moved(rectify, points[usable] if usable.any() else points[:1])
    middle, extent = np.median(rectified, axis=0), LARGEST_EXTENT * max(shape)
    first = np.maximum(rectified.min(0), middle - extent).round()
    last = np.minimum(rectified.max(0), middle + extent)
    return first, (np.maximum(last - first, 0) // step + 1).astype(int).tolist()


def _separate_minima(costs: Array, count: int, apart: int) -> list[tuple[int, int]]:
    """The least `costs` that lie more than `apart` from each other. It overwrites the array."""
    minima = []
    for _ in range(count):
        row, column = divmod(int(costs.argmin()), costs.shape[1])
        minima.append((row, column))
        costs[max(0, row - apart) : row + apart + 1, max(0, column - apart) : column + apart + 1] = np.inf
    return minima
