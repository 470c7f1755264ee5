"""The gradients that a fill's patches supply, and how much each counts when they are integrated.

A link between two neighbouring cells wants the step g. Its weight in `imaging/poisson.py` is

    exp(-(clash / border)^4) / (1 + |g| / EDGE)

The clash is the amount by which the copied colours' step differs from g, once each patch is at its best level.
A difference in light is then no clash, and is spread. A branch that ends at a patch of sky is one, and stays an edge.
"""

import numpy as np
from scipy import ndimage

from ..imaging import Array
from ..imaging.blur import masked_box_blur
from ..imaging.membrane import membrane
from ..imaging.morphology import dilate
from ..imaging.poisson import LINKS, Steps, fit_differences, integrate
from ..imaging.regions import Box
from .source_map import NOWHERE

EDGE = 0.01  # a step of this size has half the weight, so that errors are spent on edges and not on smooth areas
BUSY_BORDER = 5  # times the slope is added to the border, since a haze shows only on a calm surface
RIM_BORDER = 1.6  # the least along the rim, in borders, since an edge there shows the mask's shape
HOLD = 1e-3  # of each patch's colours at that level, so that no error spreads far
UNSEEN = 0.05  # the weight of a link that no patch spans, which is taken to be level
SLIVER = 3  # cells
LEVEL_TOLERANCES = (1.7, 1, 0.7, 0.7)  # in borders: the clash that counts a quarter, in each round of finding levels
LEVEL_HOLD = 1  # in links, for each patch


class Gradients:
    """Each link between cells takes the mean of the steps that the patches at its two ends have there."""

    def __init__(self, labels: Array, channels: int) -> None:
        self.labels = labels
        self.colours = np.zeros((*labels.shape, channels), np.float32)
        self.drawn = np.zeros(labels.shape, bool)
        self.sums = [np.zeros_like(self.colours) for _ in LINKS]
        self.counts = [np.zeros(labels.shape, np.float32) for _ in LINKS]

    def add(self, box: Box, cells: Array, drawn: Array, own: Array) -> None:
        """One patch, which has `cells` where it is `drawn` in the box, and is to be shown in its `own`."""
        shown = own & drawn
        self.colours[box.slices][shown] = cells[shown]
        self.drawn[box.slices] |= shown
        for (first, second), sums, counts in zip(LINKS, self.sums, self.counts, strict=True):
            counted = (own[first] | own[second]) & drawn[first] & drawn[second]
            sums[box.slices][first] += (cells[second] - cells[first]) * counted[..., None]
            counts[box.slices][first] += counted

    def integrated(self, cells: Array, hole: Array, known: Array, border: float) -> Array:
        """The `cells`, with the hole drawn. A clash beyond the `border` is left as an edge."""
        drawn = self.drawn & hole
        start, valid = np.where(drawn[..., None], self.colours, cells), drawn | known
        counts = [each[first] for (first, _), each in zip(LINKS, self.counts, strict=True)]
        sizes = [
            self.sums[axis][first] / np.maximum(counts[axis], 1)[..., None] for axis, (first, _) in enumerate(LINKS)
        ]
        start += _levels(start, sizes, np.where(drawn, self.labels, NOWHERE), valid, border)
        if (hole & ~drawn).any():
            beside = hole & dilate(drawn, SLIVER)  # these go with the patch, or the clash would seem to be a slope
            start = membrane(np.where(beside[..., None], membrane(start, drawn), start), beside | known)
        steps, borders = [], border + BUSY_BORDER * _least_slope(sizes, drawn)
        borders = np.maximum(borders, RIM_BORDER * border * dilate(known, 1))
        for (first, second), size, count in zip(LINKS, sizes, counts, strict=True):
            clash = _strength(start[second] - start[first] - size)
            weight = np.exp(-(np.minimum(clash / borders[first], 2) ** 4)) / (1 + _strength(size) / EDGE)
            steps.append(Steps(size, np.where(count > 0, weight, UNSEEN * weight)))
        return integrate(start, hole, known, steps, np.where(drawn, HOLD, 1e-8))


def _levels(colours: Array, sizes: list[Array], patches: Array, valid: Array, border: float) -> Array:
    """What to add to each cell, the same throughout a patch, so that most of each seam fits. The photograph stays.

    By reweighted least squares, so that a part of a seam that cannot fit does not move the rest.
    """
    count = patches.max() + 1
    ends, clashes = [], []
    for (first, second), size in zip(LINKS, sizes, strict=True):
        seam = (patches[first] != patches[second]) & valid[first] & valid[second]
        ends.append([patches[first][seam], patches[second][seam]])
        clashes.append(colours[second][seam] - colours[first][seam] - size[seam])
    (firsts, seconds), clash = np.hstack(ends) % (count + 1), np.concatenate(clashes)  # NOWHERE comes last
    if not len(clash):
        return np.zeros_like(colours)
    levels, hold = np.zeros((count + 1, colours.shape[2])), np.full(count, LEVEL_HOLD)
    for tolerance in LEVEL_TOLERANCES:
        weights = (1 + np.square(_strength(clash + levels[seconds] - levels[firsts]) / (tolerance * border))) ** -2
        levels[:count] = fit_differences(firsts, seconds, -clash, weights, hold=hold)
    return levels.astype(np.float32)[patches]


def _least_slope(sizes: list[Array], drawn: Array) -> Array:
    """(H, W): how steep the patches are on the calmer side of each cell."""
    slopes = np.zeros(drawn.shape, np.float32)
    for (first, _), size in zip(LINKS, sizes, strict=True):
        slopes[first] += _strength(size)
    return ndimage.minimum_filter(np.where(drawn, masked_box_blur(slopes[..., None], drawn, 5)[..., 0], 1), 7)


def _strength(steps: Array) -> Array:
    return np.sqrt(np.einsum("...c,...c", steps, steps) / min(3, steps.shape[-1]))
