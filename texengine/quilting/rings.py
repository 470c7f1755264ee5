"""Seams as closed paths about a centre, which dynamic programming finds in polar coordinates.

A path has one radius at each angle, and moves by at most one ring from each angle to the next. That is narrower than a
graph cut's choice (Kwatra et al. 2003), but thousands of sources can be tried at once.
"""

import numpy as np

from ..imaging import Array


class Rings:
    """Points at every `spacing` cells from the `inner` radius to the `outer`, at angles about as far apart."""

    def __init__(self, inner: int, outer: int, spacing: int) -> None:
        self.radii = np.arange(inner, outer + 1, spacing)
        self.angles = angles(max(8, round(2 * np.pi * 0.7 * outer / spacing)))
        self.down, self.across = polar_steps(self.angles, self.radii)  # (angles, radii), from the centre
        self.points = self.down + outer, self.across + outer  # the same in a square about it
        self.arcs = (2 * np.pi * self.radii / len(self.angles)).astype(np.float32)  # the length that each stands for

        turn, self._distance = polar_grid(outer)
        self._angle = np.rint(turn * len(self.angles)).astype(int) % len(self.angles)
        ring = np.searchsorted(self.radii, self._distance)  # the first that encloses each cell
        self._sector = (self._angle * (len(self.radii) + 1) + ring).ravel()

    def enclosed(self, values: Array) -> Array:
        """(angles, radii): the sum of a square of `values` along each angle, out to each radius."""
        shape = len(self.angles), len(self.radii) + 1
        sums = np.bincount(self._sector, values.ravel(), shape[0] * shape[1]).reshape(shape)
        return sums[:, :-1].cumsum(1, dtype=np.float32)

    def inside(self, radii: Array) -> Array:
        """The cells of the square that a path with these radii encloses."""
        return self._distance <= radii[self._angle]


def angles(count: int) -> Array:
    return np.arange(count) * (2 * np.pi / count)


def polar_steps(angles: Array, radii: Array) -> tuple[Array, Array]:
    """Whole steps down and across, (angles, radii). Each angle may have its own radii."""
    return np.rint(np.sin(angles)[:, None] * radii).astype(int), np.rint(np.cos(angles)[:, None] * radii).astype(int)


def polar_grid(radius: int) -> tuple[Array, Array]:
    """For each place in a square: its angle as a share of a turn, and its distance from the middle."""
    down, across = np.indices((2 * radius + 1,) * 2, np.float32) - radius
    return np.arctan2(down, across) / (2 * np.pi) % 1, np.hypot(down, across)


def advanced(totals: Array, swerve: float) -> Array:
    """The least total (radii, ...) with which a path can reach each radius at the next angle."""
    reached, swerved = totals.copy(), totals + swerve
    np.minimum(reached[1:], swerved[:-1], out=reached[1:])
    np.minimum(reached[:-1], swerved[1:], out=reached[:-1])
    return reached


def cheapest_loop(costs: Array, swerve: float) -> tuple[int, Array]:
    """Of `costs` (angles, radii, candidates): the candidate with the cheapest closed path, and that path's rings."""
    candidates, lead = np.arange(costs.shape[2]), len(costs) // 8
    # A short run-up finds a good point to start from. The path is held to end there too.
    totals = np.zeros_like(costs[0])
    for cost in costs[-lead - 1 :]:
        totals = advanced(totals, swerve) + cost
    pins = totals.argmin(0)

    totals = np.full_like(costs[0], np.inf)
    totals[pins, candidates] = 0
    history = np.empty_like(costs)
    for cost, kept in zip(costs, history, strict=True):
        totals = np.add(advanced(totals, swerve), cost, out=kept)
    best = int(totals[pins, candidates].argmin())
    return best, _traced(history[..., best], int(pins[best]), swerve)


def _traced(totals: Array, ring: int, swerve: float) -> Array:
    path = [ring]
    for row in np.pad(totals[-2::-1], ((0, 0), (1, 1)), constant_values=np.inf).tolist():
        inward, level, outward = row[ring : ring + 3]
        if min(inward, outward) + swerve < level:
            ring += -1 if inward < outward else 1
        path.append(ring)
    return np.array(path[::-1])
