"""The cost of a seam between two cells `a` and `b` of the exemplar, for each cell of the seam's length.

    mismatch(a, b) = TYPICAL_MISMATCH |descriptor(a) - descriptor(b)|^4
                     + COLOUR_WEIGHT |colour(a) - colour(b)|^2 / (variance(a) + variance(b))

    seam(a, b)     = mismatch(a, b) (1 - ONE_EDGE_DISCOUNT max(along(a), along(b))
                                       - BOTH_EDGES_DISCOUNT min(along(a), along(b)))
                     + CROSSING_WEIGHT max(across(a), across(b))
                     + LOOSE_END_WEIGHT (across(a) - across(b))^2
                     + CUT_WEIGHT (inside(a) (1 - along(b) / 2) + inside(b) (1 - along(a) / 2))

This extends the matching cost of Kwatra et al. 2003 (doi:10.1145/882262.882264) from colours to features.

The fourth power makes one cut stone cost more than a long, faint seam. The local variance divides the colour term
because a step in colour shows most where no grain hides it, as in the middle of a brick. `along` and `across` are the
strengths of a cell's edge parallel and perpendicular to the seam. So a seam goes around a stone if it can, and
otherwise crosses the stone's edge where the other side has an edge to continue it. `inside` says that the cell is
in a whole element, which had better be hidden behind another's edge than cut.

To try every source at once, the cost is also approximated by a dot product of two short vectors, one for each cell.
They come from its costs against a few others, by the Nyström method (Williams and Seeger 2001).
"""

import numpy as np

from ..imaging import Array

TYPICAL_MISMATCH = 32  # of two cells taken at random; every weight in the energy is a multiple of it
MAX_COST = 255  # so that one bad cell does not outweigh a whole seam
COLOUR_WEIGHT = 0.6 * TYPICAL_MISMATCH
ONE_EDGE_DISCOUNT, BOTH_EDGES_DISCOUNT = 0.15, 0.6
CROSSING_WEIGHT, LOOSE_END_WEIGHT = TYPICAL_MISMATCH, 7 * TYPICAL_MISMATCH
CUT_WEIGHT = 3 * TYPICAL_MISMATCH
EMPTY_MISMATCH = TYPICAL_MISMATCH // 2  # beside a part of the canvas that is still empty, where there will be a seam
DIRECTIONS = 4  # of a seam, for each of which the edges are measured
ANCHORS, RANK = 128, 32  # the cells that all are compared with, and the length of the vectors
MIN_EIGENVALUE = 1.0  # a smaller one is rounding
BATCH = 512  # cells whose costs are computed together, so that they stay in the processor's cache

Side = tuple[Array, Array, Array]  # along, across and inside


class SeamCosts:
    """Cells are given by number. The two after the last are an empty cell, and one off the canvas."""

    def __init__(self, descriptors: Array, colours: Array, variances: Array, sides: Array, valid: Array) -> None:
        """Each argument has a row for each cell. `sides` is (cells, DIRECTIONS, 3)."""
        self.count = len(descriptors)
        self._descriptors, self._colours, self._variances = descriptors, colours, variances
        self._along, self._across, self._inside = np.ascontiguousarray(sides.T).reshape(3, -1)
        # Unusual cells are likelier to be anchors, or a few thin lines on a plain ground could be missed.
        chances = (1 + _squared_lengths(descriptors) + sides[:, 0, :2].sum(1, dtype=float)) * valid
        count = min(ANCHORS, int(valid.sum()))
        anchors = np.random.default_rng(0).choice(self.count, count, replace=False, p=chances / chances.sum())
        self.new_vectors, self._signs = self._factorise(anchors)  # the first is (DIRECTIONS, RANK, cells)

    def mismatch(self, old: Array, new: Array) -> Array:
        """The arguments are broadcast together, as in `between`."""
        return self._unless_absent(self._mismatch(old, new), old, new)

    def between(self, old: Array, new: Array, direction: Array | int) -> Array:
        costs = seam_cost(self._mismatch(old, new), self._side(old, direction), self._side(new, direction))
        return self._unless_absent(np.minimum(costs, MAX_COST, out=costs), old, new)

    def old_vectors(self, old: Array, direction: Array) -> Array:
        """(..., RANK). Its product with `new_vectors[direction]` is about `between`, or 0 where there is no cell."""
        vectors = self.new_vectors[direction, :, np.minimum(old, self.count - 1)] * self._signs[direction]
        return vectors * (old < self.count)[..., None]

    def _mismatch(self, old: Array, new: Array) -> Array:
        unlike, off_colour = (
            _squared_lengths(each.take(new, 0, mode="clip") - each.take(old, 0, mode="clip"))
            for each in (self._descriptors, self._colours)
        )
        variances = self._variances.take(old, mode="clip") + self._variances.take(new, mode="clip")
        return _mismatch(unlike, off_colour, variances)

    def _side(self, cells: Array, direction: Array | int) -> Side:
        index = direction * self.count + np.minimum(cells, self.count - 1)
        return self._along.take(index), self._across.take(index), self._inside.take(index)

    def _unless_absent(self, costs: Array, old: Array, new: Array) -> Array:
        first, last = np.minimum(old, new), np.maximum(old, new)
        return np.where(last < self.count, costs, np.float32(EMPTY_MISMATCH) * ((last == self.count) & (first < last)))

    def _factorise(self, anchors: Array) -> tuple[Array, Array]:
        """Vectors v and signs s, for each direction, such that the cost between a and b is near sum of s v(a) v(b)."""
        rank, bases, signs = min(RANK, len(anchors)), [], []
        for costs in self._against(anchors, anchors):
            values, axes = np.linalg.eigh(costs.astype(float))
            kept = np.argsort(-np.abs(values))[:rank]
            bases.append((axes[:, kept] / np.sqrt(np.abs(values[kept]) + MIN_EIGENVALUE)).T)
            signs.append(np.sign(values[kept]))
        vectors = np.empty((DIRECTIONS, rank, self.count), np.float32)
        for first in range(0, self.count, BATCH):
            batch = np.arange(first, min(first + BATCH, self.count))
            vectors[..., first : first + BATCH] = np.array(bases, np.float32) @ self._against(anchors, batch)
        return vectors, np.array(signs, np.float32)

    def _against(self, anchors: Array, cells: Array) -> Array:
        """(DIRECTIONS, anchors, cells): `between`, for every pair."""
        unlike, off_colour = (_all_distances(each[anchors], each[cells]) for each in (self._descriptors, self._colours))
        mismatch = _mismatch(unlike, off_colour, self._variances[anchors, None] + self._variances[cells])
        sides = [(self._side(anchors[:, None], each), self._side(cells, each)) for each in range(DIRECTIONS)]
        return np.minimum([seam_cost(mismatch, *pair) for pair in sides], MAX_COST)


def seam_cost(mismatch: Array, one_side: Side, other_side: Side) -> Array:
    (along, across, inside), (other_along, other_across, other_inside) = one_side, other_side
    costs = mismatch * (
        1 - ONE_EDGE_DISCOUNT * np.maximum(along, other_along) - BOTH_EDGES_DISCOUNT * np.minimum(along, other_along)
    )
    costs += np.maximum(CROSSING_WEIGHT * across, CROSSING_WEIGHT * other_across)
    costs += LOOSE_END_WEIGHT * np.square(across - other_across)
    costs += CUT_WEIGHT * (inside * (1 - other_along / 2) + other_inside * (1 - along / 2))
    return costs


def seam_normals() -> list[float]:
    """For each direction, the angle of its seam's normal."""
    return [number * np.pi / DIRECTIONS for number in range(DIRECTIONS)]


def direction_of(normal: Array) -> Array:
    """The direction of a seam whose normal has this angle."""
    return np.rint(normal * DIRECTIONS / np.pi).astype(np.intp) % DIRECTIONS


def _mismatch(unlike: Array, off_colour: Array, variances: Array) -> Array:
    """From the squared distances between descriptors and between colours."""
    return np.minimum(TYPICAL_MISMATCH * np.square(unlike) + COLOUR_WEIGHT * off_colour / variances, MAX_COST)


def _squared_lengths(vectors: Array) -> Array:
    return np.einsum("...i,...i->...", vectors, vectors)


def _all_distances(some: Array, others: Array) -> Array:
    """Squared, from each of `some` to each of the `others`."""
    return _squared_lengths(some)[:, None] + _squared_lengths(others) - 2 * some @ others.T
