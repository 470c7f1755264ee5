"""Comparing a window with every place in the exemplar at once, through FFTs on a coarse grid."""

import numpy as np
from scipy import fft

from ..imaging import Array
from ..imaging.warp import Sampler, homogeneous, jacobian, moved, project, shift
from .descriptors import COLOUR, COLOUR_WEIGHT, TEXTURE_WEIGHT, turn
from .workspace import Workspace

REACH = 10  # grid steps from a window's centre to its edge
CHANNELS = [0, 1, 2, 4, 5, 6, 7]  # detail is too fine for the grid
CONTRASTS = slice(3, 7)  # among these
MOST_STRETCH = 2.5  # a plane is searched as far as rectifying it changes sizes by less
DISTANCE_COST = (0.07, 0.035)  # for each patch's width down and across: near sources share light and perspective
FLOOR = 1e-5  # a cost that is as good as none
OVERHANG = 1.4  # how fast a window's cost grows as it leaves the sample
BAND = 16  # rows
MIRROR = np.diag([1.0, -1.0, 1.0])


def distance_cost(down: Array, across: Array, spacing: float) -> Array:
    return 1 + np.sqrt(np.square(DISTANCE_COST[0] / spacing * down) + np.square(DISTANCE_COST[1] / spacing * across))


def bell(distance: Array) -> Array:
    """A pixel's weight, by its distance from the window's centre in radii."""
    return np.exp(-2 * np.square(distance)) + 2 * np.exp(-11 * np.square(distance))


class View:
    """The exemplar, seen as it is or with a plane in it rectified. Within a view, a source is a mere shift."""

    def __init__(self, workspace: Workspace, rectify: Array, radius: float, spacing: int, caution: float = 0) -> None:
        self.spacing, self.origin = spacing, workspace.origin
        self.step = step = max(1.0, radius / REACH)
        corner, shape = _bounds(rectify, workspace.scene.sample.shape, step)
        self.to_exemplar = np.linalg.inv(rectify) @ shift(corner) @ np.diag([step, step, 1])
        self.inside = np.s_[..., : shape[0], : shape[1]]
        self.size = [fft.next_fast_len(side + REACH, real=True) for side in shape]
        rows, columns = project(self.to_exemplar, homogeneous(*np.indices(shape)))
        self.rows, self.columns = rows.reshape(shape), columns.reshape(shape)

        seen = workspace.exemplar.nearest(self.rows, self.columns)
        if rectify[2, :2].any():
            turn(seen[:, :, None], jacobian(self.to_exemplar @ shift(np.moveaxis(np.indices(shape), 0, -1))) / step)
        planes = np.moveaxis(seen[..., CHANNELS], -1, 0)
        energies = [np.square(planes[group]).sum(0) for group in (COLOUR, CONTRASTS)]
        self.spectra = fft.rfft2(np.stack([*(-2 * planes), *energies, seen[..., -1]]), self.size)
        clearance = workspace.clearance.nearest(self.rows, self.columns)
        needed = min(0.6 * spacing, np.quantile(clearance[clearance > 0], 0.6)) if clearance.any() else 1
        rarity_cost = 1 + caution * workspace.rarity.nearest(self.rows, self.columns)
        self.factor = np.where(clearance >= needed, rarity_cost, np.float32(np.inf))

        self.transform = _WindowTransform(self.size)
        offsets = np.arange(-REACH, REACH + 1)
        self.grid = homogeneous(*np.meshgrid(offsets, offsets, indexing="ij"))
        self.bell = bell(np.hypot(self.grid[0], self.grid[1]) / REACH)

    def find(self, canvas: Sampler, sites: Array, count: int, *, mirrored: bool = False) -> Array:
        """(sites, count, 3, 3): for each site, transforms from around it to its best sources."""
        origin = np.zeros(2) if self.origin is None else self.origin
        places = sites + origin
        to_grid = shift(-moved(np.linalg.inv(self.to_exemplar), places)) @ np.linalg.inv(self.to_exemplar)
        from_site = (MIRROR if mirrored else np.eye(3)) @ to_grid @ shift(places)
        windows = canvas.nearest(*project(shift(sites) @ np.linalg.inv(from_site), self.grid))
        turn(windows, jacobian(np.linalg.inv(from_site)) / self.step)
        found = np.zeros((len(sites), count, 2))
        for planes, place, best in zip(self._weighted(windows), places, found, strict=True):
            costs = self._costs(planes)
            if self.origin is not None:
                row, column = place.astype(np.float32)
                costs *= distance_cost(self.rows - row, self.columns - column, self.spacing)
            best[:] = _minima(costs, count, max(1, round(self.spacing / self.step / 3)))
        return self.to_exemplar @ shift(found) @ from_site[:, None]

    def _weighted(self, windows: Array) -> Array:
        """(windows, planes, side, side): what each of the exemplar's `spectra` is to be correlated with."""
        seen = windows.transpose(2, 0, 1)
        colour, texture = (seen[weight] * self.bell for weight in (COLOUR_WEIGHT, TEXTURE_WEIGHT))
        weighted = seen[CHANNELS] * np.stack([colour] * 3 + [texture] * 4)
        planes = np.stack([*weighted, colour, texture, (weighted * seen[CHANNELS]).sum(0)], axis=1)
        planes /= colour.sum(1)[:, None, None] + np.float32(1e-9)
        return planes.reshape(*planes.shape[:2], 2 * REACH + 1, -1)

    def _costs(self, planes: Array) -> Array:
        """The weighted mean squared difference to each source, over the part of it that is in the sample."""
        spectra = self.transform(planes)
        overlap = spectra[len(CHANNELS)] * self.spectra[-1]
        spectra *= self.spectra
        total, compared = fft.irfft2(np.stack([spectra.sum(0), overlap]), self.size)[self.inside]
        return (np.maximum(total, 0) + FLOOR) * self.factor / np.maximum(compared, 1e-3) ** np.float32(OVERHANG)


class _WindowTransform:
    """The conjugate of `rfft2`, for a window that is centred on a much larger grid of zeros.

    Two matrix products are quicker than an FFT. They are real, since the rows are split into even and odd parts.
    """

    def __init__(self, size: list[int]) -> None:
        across = np.exp(2j * np.pi * np.outer(np.arange(-REACH, REACH + 1), fft.rfftfreq(size[1])))
        self.across = np.stack([across, 1j * across]).astype(np.complex64).view(np.float32)
        angles = 2 * np.pi * np.outer(fft.fftfreq(size[0]), np.arange(REACH + 1))
        down = np.hstack([np.cos(angles), np.sin(angles)]).astype(np.float32)
        down[:, 0] /= 2  # the middle row is its own opposite
        # In bands, each too small for BLAS to wake its threads, which would spin for longer than they work.
        self.down = np.pad(down, [(0, -len(down) % BAND), (0, 0)]).reshape(-1, BAND, down.shape[1])
        self.height = size[0]

    def __call__(self, planes: Array) -> Array:
        lower, upper = planes[:, REACH:], planes[:, REACH::-1]
        rows = np.stack([lower + upper, lower - upper], axis=1) @ self.across
        bands = self.down @ rows.reshape(len(planes), 1, -1, rows.shape[-1])
        return bands.reshape(len(planes), -1, rows.shape[-1]).view(np.complex64)[:, : self.height]


def _bounds(rectify: Array, shape: tuple[int, ...], step: float) -> tuple[Array, list[int]]:
    """The corner of the rectified exemplar, and its size in steps."""
    rows, columns = np.meshgrid(*(np.linspace(0, side - 1, 17) for side in shape), indexing="ij")
    places = np.column_stack([rows.ravel(), columns.ravel()])
    depth = places @ rectify[2, :2] + rectify[2, 2]
    stretch = np.sqrt(np.abs(np.linalg.det(jacobian(rectify @ shift(places)))))
    kept = (depth > 0) & (stretch < MOST_STRETCH)
    rectified = moved(rectify, places[kept] if kept.any() else places[:1])
    middle, most = np.median(rectified, axis=0), 0.7 * max(shape)
    first = np.maximum(rectified.min(0), middle - most).round()
    last = np.minimum(rectified.max(0), middle + most)
    return first, (np.maximum(last - first, 0) // step + 1).astype(int).tolist()


def _minima(costs: Array, count: int, apart: int) -> list[tuple[int, int]]:
    minima = []
    for _ in range(count):
        row, column = divmod(int(costs.argmin()), costs.shape[1])
        minima.append((row, column))
        costs[max(0, row - apart) : row + apart + 1, max(0, column - apart) : column + apart + 1] = np.inf
    return minima
