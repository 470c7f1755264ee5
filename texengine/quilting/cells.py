"""The exemplar as a grid of a few thousand cells, so that the mismatch between any two can be looked up.

    mismatch(a, b) = USUAL |descriptor(a) - descriptor(b)|^4,  at most WORST

The high power makes one cut stone cost more than a long, faint seam.
"""

import math

import numpy as np
from scipy import ndimage

from ..errors import TexengineError
from ..imaging import Array
from ..imaging.pyramid import blurred_within, resize
from ..imaging.regions import Box
from .descriptors import LEAST_VARIANCE, Network, describe

USUAL, WORST = 100, 255  # the mismatch of two cells taken at random, and the most that a byte holds
FRONTIER = 50  # beside a part of the canvas that is still empty, where there will be a seam
POWER = 2
GRAIN = 1.0  # pixels; what is finer says nothing of where a seam should run


class Cells:
    """Cells and pixels are numbered row by row. Two more numbers stand for an empty place and one off the canvas."""

    def __init__(self, layers: list[Array], sample: Array, most: int, network: Network | None) -> None:
        self.sample = sample
        self.side = math.ceil(math.sqrt(sample.size / most))  # in pixels
        self.shape = rows, columns = -(-sample.shape[0] // self.side), -(-sample.shape[1] // self.side)
        self.count = rows * columns
        self.empty, self.outside = self.count, self.count + 1

        whole = Box(0, 0, rows, columns).scaled(self.side)
        layers, padded = [whole.cut_from(layer) for layer in layers], whole.cut_from(sample)
        self.valid = padded[self.side // 2 :: self.side, self.side // 2 :: self.side]
        if not self.valid.any():
            raise TexengineError("The exemplar has no whole patch to copy; select a more solid area of it.")
        self.span = 2 * float(ndimage.distance_transform_edt(np.pad(self.valid, 1)).max())  # its width, in cells
        self.mismatch = _mismatches(describe(layers, padded, self.valid, network), self.valid)

        smooth = blurred_within(np.dstack(layers), padded, GRAIN)
        self.colours = resize(blurred_within(layers[0], padded, self.side / 2), self.shape).reshape(self.count, -1)
        values = smooth[: sample.shape[0], : sample.shape[1]].reshape(sample.size, -1)
        # For the seam's last pixels. As with the descriptors, two of these are a squared distance of 1 apart.
        self.values = values / np.float32(np.sqrt(2 * values[sample.ravel()].var(0).sum() + LEAST_VARIANCE))

        down, across = np.indices(sample.shape, np.int32) // self.side
        self.of_pixel = np.append(down * columns + across, [self.empty, self.outside])

    def centre(self, cell: int) -> Array:
        """Its middle pixel's row and column."""
        return np.array(divmod(cell, self.shape[1])) * self.side + self.side // 2


def _mismatches(descriptors: Array, valid: Array) -> Array:
    vectors = descriptors.reshape(valid.size, -1)
    squares = np.square(vectors).sum(1)
    table = np.zeros((valid.size + 2,) * 2, np.uint8)
    for first in range(0, valid.size, 256):
        rows = np.s_[first : min(first + 256, valid.size)]
        distances = (-2 * vectors[rows]) @ vectors.T
        distances += squares
        distances += squares[rows, None]
        table[rows, :-2] = np.minimum(USUAL * np.abs(distances) ** POWER, WORST)
    table[-2, :-2] = table[:-2, -2] = FRONTIER
    return table
