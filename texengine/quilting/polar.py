"""Seams as closed paths about a centre, which dynamic programming finds in polar coordinates.

A path has one radius at each angle, and moves by at most one ring from each angle to the next:

    total(angle, ring) = cost(angle, ring) + min(total(angle - 1, ring), total(angle - 1, ring +- 1) + step cost)

So a patch is star-shaped. A graph cut (Kwatra et al. 2003, doi:10.1145/882262.882264) allows any shape, but this way
thousands of sources can be tried at once.
"""

import numpy as np

from ..imaging import Array

MIN_ANGLES = 8
SPACING_RADIUS = 0.7  # of the outer radius: the ring on which the angles are as far apart as the rings


class PolarGrid:
    """Points on rings that are `spacing` cells apart, from the `inner` radius to the `outer`."""

    def __init__(self, inner: int, outer: int, spacing: int) -> None:
        self.radii = np.arange(inner, outer + 1, spacing)
        self.angles = even_angles(max(MIN_ANGLES, round(2 * np.pi * SPACING_RADIUS * outer / spacing)))
        self.down, self.across = polar_steps(self.angles, self.radii)  # (angles, radii), from the centre
        self.points = self.down + outer, self.across + outer  # the same, as indices into a square about the centre
        self.arc_lengths = (2 * np.pi * self.radii / len(self.angles)).astype(np.float32)  # of a point on each ring

        turn, self._distance = polar_coordinates(outer)
        self._angle = np.rint(turn * len(self.angles)).astype(int) % len(self.angles)
        ring = np.searchsorted(self.radii, self._distance)  # the first that encloses each cell
        self._sector = (self._angle * (len(self.radii) + 1) + ring).ravel()

    def enclosed_sums(self, values: Array) -> Array:
        """(angles, radii): the sum of a square of `values` along each angle, out to each radius."""
        shape = len(self.angles), len(self.radii) + 1
        sums = np.bincount(self._sector, values.ravel(), shape[0] * shape[1]).reshape(shape)
        return sums[:, :-1].cumsum(1, dtype=np.float32)

    def inside(self, radii: Array) -> Array:
        """The cells of the square that a path with these radii encloses."""
        return self._distance <= radii[self._angle]


def even_angles(count: int) -> Array:
    """In radians. 0 points to the right, and pi / 2 down."""
    return np.arange(count) * (2 * np.pi / count)


def polar_steps(angles: Array, radii: Array) -> tuple[Array, Array]:
    """Whole steps down and across, (angles, radii). Each angle may have its own radii."""
    return np.rint(np.sin(angles)[:, None] * radii).astype(int), np.rint(np.cos(angles)[:, None] * radii).astype(int)


def polar_coordinates(radius: int) -> tuple[Array, Array]:
    """For each place in a square: its angle as a share of a turn, and its distance from the middle."""
    down, across = np.indices((2 * radius + 1,) * 2) - radius
    # Rounded, since a cell on a diagonal lies just between two angles, and processors differ in the last digit.
    turn = (np.arctan2(down, across) / (2 * np.pi)).round(9) % 1
    return turn.astype(np.float32), np.hypot(down, across, dtype=np.float32)


def advance(totals: Array, step_cost: float) -> Array:
    """The least total (radii, ...) with which a path can reach each ring at the next angle."""
    least, after_step = totals.copy(), totals + step_cost
    np.minimum(least[1:], after_step[:-1], out=least[1:])
    np.minimum(least[:-1], after_step[1:], out=least[:-1])
    return least


def cheapest_loop(costs: Array, step_cost: float) -> tuple[int, Array]:
    """Of `costs` (angles, radii, candidates): the candidate with the cheapest closed path, and that path's rings."""
    history, end_rings = _closed_totals(costs, step_cost)
    best = int(history[-1, end_rings, np.arange(len(end_rings))].argmin())
    return best, _backtrack(history[..., best], int(end_rings[best]), step_cost)


def cheapest_loops(costs: Array, step_cost: float) -> Array:
    """(angles, candidates): the rings of every candidate's cheapest closed path."""
    history, rings = _closed_totals(costs, step_cost)
    path, candidates, moves = [rings], np.arange(len(rings)), np.array([[0], [-1], [1]])
    for totals in history[-2::-1]:
        choices = (path[-1] + moves).clip(0, len(totals) - 1)
        path.append(choices[(totals[choices, candidates] + step_cost * np.abs(moves)).argmin(0), candidates])
    return np.array(path[::-1])


def _closed_totals(costs: Array, step_cost: float) -> tuple[Array, Array]:
    """The least total at each point, and for each candidate the ring on which its path starts and ends."""
    # A free pass over the last eighth of the turn chooses that ring.
    totals = np.zeros_like(costs[0])
    for cost in costs[-(len(costs) // 8) - 1 :]:
        totals = advance(totals, step_cost) + cost
    end_rings = totals.argmin(0)

    totals = np.full_like(costs[0], np.inf)
    totals[end_rings, np.arange(len(end_rings))] = 0
    history = np.empty_like(costs)
    for cost, stored in zip(costs, history, strict=True):
        totals = np.add(advance(totals, step_cost), cost, out=stored)
    return history, end_rings


def _backtrack(totals: Array, ring: int, step_cost: float) -> Array:
    """The rings of the path through `totals` (angles, radii) that ends on this `ring`."""
    path = [ring]
    for row in np.pad(totals[-2::-1], ((0, 0), (1, 1)), constant_values=np.inf).tolist():
        inward, same, outward = row[ring : ring + 3]
        if min(inward, outward) + step_cost < same:
            ring += -1 if inward < outward else 1
        path.append(ring)
    return np.array(path[::-1])
