"""What it costs to use a source again, by where it has been laid before."""

import numpy as np
from scipy import ndimage

from ..imaging import Array, Shape
from ..imaging.pyramid import blurred_within
from ..imaging.regions import Box, Wrap

REUSE_COST, MEMORY = 1.5, 0.8  # for a source that was wholly used right beside, and its reach in exemplars' sides
LANDMARK_COST, LANDMARK_MEMORY = 30, 1.0  # the same for a source that holds a landmark
CONTINUING_COST = 1000
GRID = 16  # cells along a patch's side, in which uses are counted
SPOT = 1 / 50  # of the exemplar's side: the size of what the eye picks out
RARE = 5  # standard deviations from the usual colour of such a spot


def landmarks(exemplar: Array, sample: Array, span: int) -> Array:
    """Where the exemplar has something so unlike the rest that a second one would be noticed."""
    colours = blurred_within(exemplar, sample, SPOT * span)
    some = colours[sample][:: np.count_nonzero(sample) // 20_000 + 1]
    whitening = np.linalg.cholesky(np.linalg.inv(np.cov(some.T, bias=True) + 1e-4 * np.eye(some.shape[1])))
    return sample & (np.square((colours - some.mean(0)) @ whitening).sum(-1) > RARE**2)


class Uses:
    def __init__(self, landmarks: Array, side: int, shape: Shape, wrap: Wrap, span: int) -> None:
        self.corners = np.subtract(landmarks.shape, side - 1).tolist()
        self.side, self.span, self.cell = side, span, max(1, side // GRID)
        self.period = np.where(wrap, shape, np.inf)
        self.places, self.sources = np.zeros((0, 2), int), np.zeros((0, 2), int)
        held = ndimage.maximum_filter(landmarks, side, mode="constant")[side // 2 :, side // 2 :]
        self.marked = held[: self.corners[0], : self.corners[1]]

    def add(self, place: Box, source: tuple[int, int]) -> None:
        self.places, self.sources = np.vstack([self.places, place[:2]]), np.vstack([self.sources, source])

    def cost(self, place: Box) -> Array:
        """A factor for each source."""
        away = np.abs(self.places - place[:2])
        distances = np.linalg.norm(np.minimum(away, np.abs(self.period - away)), axis=1) / self.span
        cost = 1 + REUSE_COST * self._shared(np.exp(-np.square(distances / MEMORY)))
        if self.marked.any():
            weights = np.exp(-np.square(distances / LANDMARK_MEMORY)) * self.marked[tuple(self.sources.T)]
            cost += LANDMARK_COST * self.marked * self._shared(weights)
        for top, left in (self.sources + place[:2] - self.places)[(away < self.side).all(1)].tolist():
            continuing = Box(top, left, top + 1, left + 1).grown(self.side // 8).within(cost.shape)
            if min(continuing.shape) > 0:
                cost[continuing.slices] *= CONTINUING_COST
        return cost

    def _shared(self, weights: Array) -> Array:
        """How much of its area each source shares with those used so far, which count by their `weights`."""
        used = np.zeros([-(-side // self.cell) for side in self.corners], np.float32)
        np.add.at(used, tuple((self.sources // self.cell).T), weights)
        overlaps = (1 - np.abs(np.arange(-GRID, GRID + 1)) * self.cell / self.side).clip(0)
        for axis in (0, 1):
            used = ndimage.correlate1d(used, overlaps, axis, mode="constant")
        return used.repeat(self.cell, 0).repeat(self.cell, 1)[: self.corners[0], : self.corners[1]]
