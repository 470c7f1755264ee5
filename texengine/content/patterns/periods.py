"""A pattern's period along one axis, from the autocorrelation of its lines, and sizes that hold whole periods."""

from collections.abc import Sequence

import numpy as np
from scipy import fft, ndimage

from ...imaging import Array, Shape
from ...imaging.regions import Wrap
from ...picture.picture import Picture
from .lattice import SHORTEST

LINES = 256  # rows or columns that are sampled
REGULAR = 0.55  # the correlation of a pattern with itself, one period on
MOST_STRETCH = 0.1
PRECISION = 0.005  # of a period; within it, a whole number of pixels is likelier


def period(picture: Picture, axis: int) -> float | None:
    """The pattern's period along `axis`, if the picture holds at least three of them."""
    step = max(1, picture.shape[1 - axis] // LINES)
    index = np.s_[:, ::step] if axis == 0 else np.s_[::step]
    lines = np.moveaxis(picture.rgb(index).mean(2) * picture.alpha(index), axis, 1)
    length = lines.shape[1]
    lines = ndimage.gaussian_filter1d(lines, 1) - ndimage.gaussian_filter1d(lines, length / 8)  # without grain or light
    sums = fft.irfft(np.square(np.abs(fft.rfft(lines, 2 * length))).sum(0))[:length] / np.arange(length, 0, -1)
    if length < 3 * SHORTEST or sums[0] < 1e-6 * len(lines):
        return None
    correlation = sums / sums[0]
    lags = np.arange(SHORTEST, length // 3 + 1)
    peaks = lags[(correlation[lags] >= correlation[lags - 1]) & (correlation[lags] > correlation[lags + 1])]
    peaks = [lag for lag in peaks if correlation[lag] > REGULAR and correlation[:lag].min() < 0]
    if not peaks:
        return None
    best = max(correlation[lag] for lag in peaks)
    found, count = _subpixel_peak(correlation, next(lag for lag in peaks if correlation[lag] > 0.85 * best), 1), 2
    while (count + 0.5) * found < 0.75 * length:  # a far peak gives it more exactly
        found, count = _subpixel_peak(correlation, round(count * found), max(1, int(found / 4))) / count, count + 1
    return round(found) if abs(found - round(found)) < PRECISION * found else found


def _subpixel_peak(values: Array, near: int, reach: int) -> float:
    """The vertex of a parabola through the highest value within `reach` of the index `near`, and its neighbours."""
    top = near - reach + int(values[near - reach : near + reach + 1].argmax())
    before, at, after = values[top - 1 : top + 2]
    return top + float(np.clip((after - before) / max(2 * (2 * at - before - after), 1e-9), -0.5, 0.5))


def shape_in_whole_periods(periods: Sequence[float | None], lattice: Array | None, shape: Shape, wrap: Wrap) -> Shape:
    """The nearest shape to `shape` in which a pattern with these periods, down and across, can wrap."""
    sides = list(shape)
    for axis in np.flatnonzero(wrap).tolist():
        if found := periods[axis]:
            sides[axis] = _closing_length(shape[axis], found, lattice, axis)
    return sides[0], sides[1]


def _closing_length(length: int, period: float, lattice: Array | None, axis: int) -> int:
    def closes_lattice(whole: int) -> bool:
        """Bricks have a period of one course, but close only after an even number."""
        cycles = 0 if lattice is None else whole * np.linalg.inv(lattice)[axis]
        return bool(np.abs(cycles - np.rint(cycles)).max() < 0.25)

    wholes = [round(count * period) for count in (length // period, length // period + 1)]
    in_reach = [whole for whole in wholes if abs(whole - length) <= MOST_STRETCH * length]
    best = min(in_reach, key=lambda whole: (not closes_lattice(whole), abs(whole - length)), default=length)
    return best if abs(best - length) > 1 else length
