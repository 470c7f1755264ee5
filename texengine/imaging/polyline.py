"""Curves, as their points (N, 2) in rows and columns."""

import numpy as np

from . import Array


def turned_left(vectors: Array) -> Array:
    """By a right angle, as seen on the screen."""
    return np.stack([-vectors[..., 1], vectors[..., 0]], -1)


def enlarged(points: Array, factor: int) -> Array:
    """From an image of means over blocks of `factor` pixels to the image itself."""
    return points * factor + (factor - 1) / 2


def arc_lengths(points: Array) -> Array:
    """(N,): how far along the curve each point is."""
    return np.concatenate([[0], np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1))])


def resampled(points: Array, step: float) -> Array:
    """The same curve with its points evenly spaced, about `step` apart."""
    lengths = arc_lengths(points)
    wanted = np.linspace(0, lengths[-1], max(2, round(lengths[-1] / step) + 1))
    return np.column_stack([np.interp(wanted, lengths, axis) for axis in points.T])


def tangents(points: Array, reach: int = 2) -> Array:
    """Unit vectors along the curve, each measured over `reach` points to either side."""
    index = np.arange(len(points))
    chords = points[np.minimum(index + reach, index[-1])] - points[np.maximum(index - reach, 0)]
    return chords / (np.linalg.norm(chords, axis=1, keepdims=True) + 1e-9)


def normals(points: Array, reach: int = 2) -> Array:
    """Unit vectors toward the curve's left."""
    return turned_left(tangents(points, reach))


def smoothed(points: Array, reach: int) -> Array:
    """With each point moved onto the straight line that fits those about `reach` points around it."""
    offsets = np.subtract.outer(np.arange(len(points)), np.arange(len(points))).T
    weights = np.exp(-np.square(offsets / reach))
    first, second = ((weights * offsets**power).sum(1, keepdims=True) for power in (1, 2))
    kernel = weights * (second - first * offsets)
    return kernel / kernel.sum(1, keepdims=True) @ points


def curve_coordinates(points: Array, places: Array) -> tuple[Array, Array]:
    """How far along the curve each of `places` (M, 2) lies, and how far to its left. Its ends are prolonged."""
    nearest = np.empty(len(places), np.intp)
    for start in range(0, len(places), 4096):
        some = places[start : start + 4096]
        nearest[start : start + 4096] = (np.square(points).sum(1) - 2 * some @ points.T).argmin(1)
    along, away = tangents(points, 1)[nearest], places - points[nearest]
    return arc_lengths(points)[nearest] + (away * along).sum(1), (away * turned_left(along)).sum(1)


def at_coordinates(points: Array, along: Array, left: Array) -> Array:
    """The inverse of `curve_coordinates`, between the curve's ends."""
    lengths = arc_lengths(points)
    on_curve, across = (
        np.stack([np.interp(along, lengths, axis) for axis in values.T], -1) for values in (points, normals(points))
    )
    return on_curve + left[..., None] * across


def band(points: Array, radius: float, shape: tuple[int, ...], *, prolonged: float = 0) -> Array:
    """(M, 2): the pixels of an image of this `shape` that lie within about `radius` of the curve."""
    first, last = prolonged * tangents(points)[[0, -1]]
    dense = resampled(np.vstack([points[0] - first, points, points[-1] + last]), 0.6)
    offsets = np.linspace(-radius, radius, 2 * int(radius / 0.6) + 3)[:, None, None]
    places = np.rint(dense + offsets * normals(dense, 3)).reshape(-1, 2).astype(int)
    places = places[((places >= 0) & (places < shape[:2])).all(1)]
    return np.column_stack(np.divmod(np.unique(places @ (shape[1], 1)), shape[1]))
