"""Drawing a new texture from the pixels that its plan copies, with seams that do not show.

Across each seam, the step between two pixels should be the mean of those that its two sources have there. The change c
that brings this about, and fades within REACH pixels, solves a screened Poisson equation
(Bhat et al. 2008, doi:10.1007/978-3-540-88688-4_9):

    (1 / REACH^2 - laplacian) c = divergence of (the steps as copied - the steps wanted)

Its weights are the same everywhere, so a Fourier transform solves it, in time that grows little faster than the area.
"""

from typing import NamedTuple

import numpy as np
from scipy import fft, ndimage

from ..imaging import Array
from ..imaging.regions import Wrap
from ..imaging.warp import moved
from .source_map import SourceMap
from .source_table import Pixels, SourceTable

REACH = 6  # pixels
SOFTNESS = 0.7  # pixels, of the border between two exemplars


class _Seams(NamedTuple):
    """Pairs of neighbouring pixels that lie in different patches. Each array is (2, N), with a row for either side."""

    pixels: Array  # their numbers on the canvas
    beyond: Pixels  # where each one's patch would go on, across the seam
    is_cut_off: Array  # the exemplar ends there, so `beyond` is the pixel behind it instead
    is_border: Array  # (N,): between two exemplars, where the step is meant


class TextureCompositor:
    """It works on a table of the exemplar's values, which `gather` makes for any map."""

    def __init__(self, plan: SourceMap, sample: Array, wrap: Wrap, splits: tuple[int, ...] = ()) -> None:
        """`splits` are the columns at which further exemplars begin."""
        self.wrap, self.modes = wrap, ["wrap" if wraps else "reflect" for wraps in wrap]
        self.seams = _find_seams(plan, sample, wrap, splits)
        rows, columns = (np.arange(length, dtype=np.int32) for length in plan.labels.shape)
        table = SourceTable(plan, sample.shape, [(plan.labels, rows[:, None], columns), self.seams.beyond])
        self.gather = table.gather
        self.origins: Array = table.numbers[0]
        self.beyond: Array = table.numbers[1]
        down, across = (self._eigenvalues(axis) for axis in (0, 1))
        self.gain = 1 / (np.float32(REACH**-2) + down[:, None] + across)

    def copy(self, values: Array) -> Array:
        """In any channels and dtype, with no blending."""
        return values.take(self.origins, 0)

    def draw(self, values: Array, *, smooth: bool) -> Array:
        """One channel of floats. A `smooth` map, such as a height, keeps its slope across seams too."""
        seams, drawn = self.seams, self.copy(values)
        own, beyond = drawn.take(seams.pixels), values[self.beyond]
        # By how much each side's neighbour differs from what its own patch would have gone on to show.
        excess = own[::-1] - np.where(seams.is_cut_off, 2 * own - beyond, beyond)
        if not smooth:
            excess = (excess - excess[::-1]) / 2 * ~seams.is_border
        divergence = np.zeros(drawn.size, np.float32)
        np.add.at(divergence, seams.pixels, excess)
        drawn += self._solved(divergence.reshape(drawn.shape))
        if seams.is_border.any() and not smooth:
            border = seams.pixels[:, seams.is_border]
            drawn.put(border, ndimage.gaussian_filter(drawn, SOFTNESS, mode=self.modes).take(border))
        return drawn.clip(values.min(), values.max(), out=drawn)

    def _eigenvalues(self, axis: int) -> Array:
        """Of minus the second difference along an axis, in the order of `_solved`'s coefficients."""
        length = self.origins.shape[axis]
        if not self.wrap[axis]:
            cycles = np.arange(length) / (2 * length)
        else:
            cycles = fft.fftfreq(length) if axis == 0 and self.wrap.across else fft.rfftfreq(length)
        return (2 - 2 * np.cos(2 * np.pi * cycles)).astype(np.float32)

    def _solved(self, excess: Array) -> Array:
        """By a Fourier transform along the axes that wrap, and a cosine transform along the others."""
        wrapping, bounded = ([axis for axis in (0, 1) if self.wrap[axis] == wraps] for wraps in (True, False))
        values = fft.dctn(excess, axes=bounded, overwrite_x=True) if bounded else excess
        values = fft.rfftn(values, axes=wrapping) if wrapping else values
        values *= self.gain
        if wrapping:
            values = fft.irfftn(values, [excess.shape[axis] for axis in wrapping], wrapping, overwrite_x=True)
        return fft.idctn(values, axes=bounded, overwrite_x=True) if bounded else values


def _find_seams(plan: SourceMap, sample: Array, wrap: Wrap, splits: tuple[int, ...]) -> _Seams:
    labels, firsts, steps = plan.labels, [], []
    for axis, step in enumerate(np.eye(2, dtype=int)):
        cut = np.roll(labels, -1, axis) != labels
        cut.swapaxes(0, axis)[-1] = wrap[axis]
        firsts.append(np.argwhere(cut))
        steps.append(np.broadcast_to(step, firsts[-1].shape))
    first, step = np.concatenate(firsts), np.concatenate(steps)
    places, onward = np.stack([first, (first + step) % labels.shape]), np.stack([step, -step])
    pixels = places @ (labels.shape[1], 1)
    patches = labels.take(pixels)
    transforms, padded = plan.transforms[patches], np.pad(sample, 1)

    def is_sampled(places: Array) -> Array:
        sources = (np.rint(moved(transforms, places)).astype(int) + 1).clip(0, np.add(sample.shape, 1))
        return padded[sources[..., 0], sources[..., 1]]

    is_cut_off = ~is_sampled(places + onward)
    beyond = places + np.where(is_cut_off[..., None], -onward * is_sampled(places - onward)[..., None], onward)
    exemplars = np.digitize(moved(transforms, places)[..., 1] + 0.5, splits)
    return _Seams(pixels, (patches, beyond[..., 0], beyond[..., 1]), is_cut_off, exemplars[0] != exemplars[1])
