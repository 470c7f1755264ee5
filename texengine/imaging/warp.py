"""Projective transforms, and reading an image through them.

A transform is a 3x3 matrix that acts on (row, column, 1). Whole coordinates are the centres of pixels.
"""

import numpy as np
from PIL import Image

from . import Array
from .morphology import erode
from .regions import Box

IDENTITY = np.eye(3)


def shift(offsets: Array | tuple[float, float]) -> Array:
    """The transforms (..., 3, 3) that add `offsets` (..., 2)."""
    offsets = np.asarray(offsets, float)
    transforms = np.empty((*offsets.shape[:-1], 3, 3))
    transforms[...] = IDENTITY
    transforms[..., :2, 2] = offsets
    return transforms


def shifts_within(radius: int) -> Array:
    """(N, 2): the whole offsets in a square, row by row."""
    return np.indices((2 * radius + 1,) * 2).reshape(2, -1).T - radius


def enlargement(factor: int) -> Array:
    """From an image of means over blocks of `factor` pixels to the image itself."""
    return shift(((factor - 1) / 2,) * 2) @ np.diag([factor, factor, 1.0])


def homogeneous(rows: Array, columns: Array) -> Array:
    """(3, N) points."""
    return np.stack([rows.ravel(), columns.ravel(), np.ones(rows.size)]).astype(np.float32)


def project(transforms: Array, points: Array) -> tuple[Array, Array]:
    """The rows and the columns (..., N) to which `transforms` (..., 3, 3) send `points` (3, N).

    A point beyond a transform's horizon lands far outside any image.
    """
    transforms = transforms.astype(points.dtype)
    rows, columns = transforms[..., 0, :] @ points, transforms[..., 1, :] @ points
    if (transforms[..., 2, :] != IDENTITY[2]).any():
        depth = np.maximum(transforms[..., 2, :] @ points, 1e-6)
        rows /= depth
        columns /= depth
    return rows, columns


def moved(transforms: Array, places: Array) -> Array:
    """Where each of `transforms` (..., 3, 3) sends its own one of `places` (..., 2)."""
    rows, columns, depth = (
        transforms[..., axis, 0] * places[..., 0] + transforms[..., axis, 1] * places[..., 1] + transforms[..., axis, 2]
        for axis in range(3)
    )
    depth = np.maximum(depth, 1e-6)
    return np.stack([rows / depth, columns / depth], axis=-1)


def centres(transforms: Array) -> Array:
    """(..., 2): where `transforms` send (0, 0)."""
    return transforms[..., :2, 2] / np.maximum(transforms[..., 2:, 2], 1e-6)


def jacobian(transforms: Array) -> Array:
    """(..., 2, 2): how `transforms` stretch and turn the neighbourhood of (0, 0)."""
    unit = transforms / np.maximum(transforms[..., 2:, 2:], 1e-6)
    return unit[..., :2, :2] - unit[..., :2, 2:] * unit[..., 2:, :2]


def singular_values(matrices: Array) -> Array:
    """(..., 2) for (..., 2, 2), in closed form."""
    a, b, c, d = matrices[..., 0, 0], matrices[..., 0, 1], matrices[..., 1, 0], matrices[..., 1, 1]
    turning, mirroring = np.hypot(a + d, c - b) / 2, np.hypot(a - d, c + b) / 2
    return np.stack([turning + mirroring, np.abs(turning - mirroring)], axis=-1)


def is_shift(transforms: Array) -> Array:
    """Which of `transforms` (..., 3, 3) only shift, or shift and mirror."""
    unit = np.abs(transforms[..., :2] / np.maximum(transforms[..., 2:, 2:], 1e-6))
    return np.abs(unit - np.eye(3, 2)).max((-2, -1)) < 1e-6


class Sampler:
    """Bilinear reads at many scattered points of an image (H, W) or (H, W, C), which is zero beyond its edges."""

    def __init__(self, image: Array) -> None:
        self.height, self.width = image.shape[:2]
        self._pixels = np.zeros(((self.height + 3) * (self.width + 3), *image.shape[2:]), np.float32)
        self.image[...] = image

    @property
    def image(self) -> Array:
        """A view: what is written here is read back."""
        return self._pixels.reshape(self.height + 3, self.width + 3, *self._pixels.shape[1:])[1:-2, 1:-2]

    def __call__(self, rows: Array, columns: Array) -> Array:
        rows, columns = rows.clip(-1, self.height) + 1, columns.clip(-1, self.width) + 1
        top, left = np.floor(rows), np.floor(columns)
        down, across = rows - top, columns - left
        if self._pixels.ndim == 2:
            down, across = down[..., None], across[..., None]
        stride = self.width + 3
        index = top.astype(np.intp) * stride + left.astype(np.intp)
        upper = _mix(self._pixels.take(index, 0), self._pixels[1:].take(index, 0), across)
        lower = _mix(self._pixels[stride:].take(index, 0), self._pixels[stride + 1 :].take(index, 0), across)
        return _mix(upper, lower, down)

    def nearest(self, rows: Array, columns: Array) -> Array:
        return self._pixels.take(self._index(rows, columns), 0, mode="clip")  # the quickest mode

    def nearest_around(self, rows: Array, columns: Array, moves: Array) -> Array:
        """(..., M, N, C): the N points, under each of M small, whole `moves`. Past an edge, they read the other."""
        index = self._index(rows, columns)[..., None, :] + (moves @ (self.width + 3, 1))[:, None]
        return self._pixels.take(index, 0, mode="clip")

    def _index(self, rows: Array, columns: Array) -> Array:
        top = (rows.clip(-1, self.height) + 1.5).astype(np.int32)
        top *= self.width + 3
        return top + (columns.clip(-1, self.width) + 1.5).astype(np.int32)


def _mix(first: Array, second: Array, share: Array) -> Array:
    """In place, since this is the innermost step of every search."""
    second -= first
    second *= share
    second += first
    return second


def warp(image: Array, valid: Array, transform: Array, box: Box) -> tuple[Array, Array]:
    """What `transform` finds in `image` (H, W, C) for each pixel of `box`, and which of these are `valid`.

    Whole-pixel shifts and mirrors are copied exactly. All else is resampled bicubically.
    """
    local = transform @ shift(box[:2])
    local /= local[2, 2]
    exact = is_shift(local) and np.allclose(local, local.round(), rtol=0, atol=1e-6)
    height, width = box.shape
    corners = homogeneous(np.array([0, 0, height - 1, height - 1]), np.array([0, width - 1] * 2))
    rows, columns = (
        np.rint(axis).clip(-8, side + 8) for axis, side in zip(project(local, corners), valid.shape, strict=True)
    )
    needed = Box(int(rows.min()), int(columns.min()), int(rows.max()) + 1, int(columns.max()) + 1)
    if exact and needed.shape == box.shape:
        flips = np.s_[:: round(local[0, 0]), :: round(local[1, 1])]
        return needed.cut_from(image)[flips].astype(np.float32), needed.cut_from(valid)[flips]
    needed = needed.grown(2)
    local = shift((-needed.top, -needed.left)) @ local
    planes = needed.cut_from(image).astype(np.float32).transpose(2, 0, 1)
    pixels = np.stack([_resample(plane, local, box, Image.Resampling.BICUBIC) for plane in planes], axis=-1)
    solid = needed.cut_from(valid)
    solid = erode(solid, 2) if not solid.all() else solid  # the reach of the bicubic kernel
    return pixels, _resample(solid.view(np.uint8), local, box, Image.Resampling.NEAREST) > 0


def _resample(plane: Array, transform: Array, box: Box, kernel: Image.Resampling) -> Array:
    # Pillow's coordinates are (x, y), and whole at the corners of pixels.
    matrix = (shift((0.5, 0.5)) @ transform @ shift((-0.5, -0.5)))[[1, 0, 2]][:, [1, 0, 2]]
    coefficients = (matrix / matrix[2, 2]).ravel()[:8].tolist()
    image = Image.fromarray(np.ascontiguousarray(plane))
    return np.asarray(image.transform(box.shape[::-1], Image.Transform.PERSPECTIVE, coefficients, kernel))
