"""Joining the ends across the hole, by arcs and straight lines, or in corners (after Cao et al. 2011)."""

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from ...imaging import Array
from ...imaging.polyline import arc_lengths, enlarged, resampled, turned_left
from ...imaging.warp import Sampler
from .edges import STEP, End, Surroundings

WOBBLE = 0.35, 0.006  # how far a trace may stray from its curve: in pixels, and as a share of the gap that it spans
LEAST_SEEN, AMPLY_SEEN = 0.35, 0.7  # the length of both traces, over that of the gap
SLIGHT_TURN = 0.2  # radians; a doubtful curve that turns by more is seldom real
CORNER_COST = 0.5
LONG = 40  # pixels of a trace, which is then known well enough to be prolonged alone


@dataclass(frozen=True)
class Curve:
    points: Array  # (N, 2), a pixel apart, from the first end to the second
    ends: tuple[End, ...]  # two, or one that is prolonged alone
    cost: float  # from 0 to 1
    sure: bool
    scale: int = 1  # how many times more coarsely it was seen than its points are now given

    @property
    def width(self) -> float:
        return (self.ends[0].width + self.ends[-1].width) / 2

    def enlarged(self, factor: int) -> "Curve":
        ends = tuple(
            replace(end, points=resampled(enlarged(end.points, factor), STEP), width=factor * end.width)
            for end in self.ends
        )
        return replace(self, points=resampled(enlarged(self.points, factor), 1), ends=ends, scale=factor)


def join(ends: list[End], around: Surroundings) -> list[Curve]:
    """The cheapest joins first, with each end in one at most. Edges do not cross each other, but thin lines may."""
    inward, offers = [end.inward() for end in ends], []
    for (i, first), (j, second) in combinations(enumerate(ends), 2):
        chord = second.points[0] - first.points[0]
        if chord @ inward[i] > 1 and chord @ inward[j] < -1 and (unlike := _unlikeness(first, second)) < 1:
            curve = _arc(first, second, unlike) or _corner(first, second, unlike)
            if curve and (around.distance(curve.points) < 4).mean() > 0.85:
                offers.append((curve, i, j))
    curves: list[Curve] = []
    used: set[int] = set()
    for curve, i, j in sorted(offers, key=lambda offer: offer[0].cost):
        if not used & {i, j} and (curve.width or not any(cross(curve, other) for other in curves)):
            used |= {i, j}
            curves.append(curve)
    return curves


def prolong(end: End, curves: list[Curve], around: Surroundings, in_front: Array) -> Curve | None:
    """A long, straight edge, carried on until it meets a curve or passes out of sight. None if it would come out."""
    if end.length < LONG or (misfit := _straightness([_near(end, 2 * LONG)])) > 0.5:
        return None
    points = end.points[0] + np.arange(3 * end.length)[:, None] * end.inward(25)
    points = points[np.logical_and.accumulate(around.distance(points) < 4)]
    if len(points) < 10:
        return None
    others = [curve.points[::2] for curve in curves if not curve.width]
    if others and (meets := np.square(points[:, None] - np.concatenate(others)).sum(-1).min(1) < 4).any():
        return Curve(points[: meets.argmax()], (end,), 1, False) if meets.argmax() > 10 else None
    row, column = points[-1]
    if around.colours(row, column)[3] > 0.5 and not Sampler(in_front)(row, column) > 0.5:
        return None
    return Curve(points, (end,), 1, misfit < 0.3 and len(points) < 2 * end.length)


def meet(first: Curve, second: Curve) -> bool:
    """Whether the two come close anywhere."""
    return bool(np.square(first.points[::3, None] - second.points[::3]).sum(-1).min() < 25)


def cross(first: Curve, second: Curve) -> bool:
    """Whether the two meet at an angle."""
    gaps = np.square(first.points[::2, None] - second.points[::2]).sum(-1)
    return bool(gaps.min() < 2 and gaps.min(1)[[0, -1]].min() > 9)


def _unlikeness(first: End, second: End) -> float:
    """Under 1 for two ends that could be of one thing. A thin line may come out before another background."""
    contrast = np.linalg.norm(first.left - first.right) + np.linalg.norm(second.left - second.right)
    if first.core is not None and second.core is not None:
        contrast = np.linalg.norm(first.gradient) + np.linalg.norm(second.gradient)
        widths = abs(first.width - second.width) / (1.5 + 0.4 * min(first.width, second.width))
        return max(widths, float(np.linalg.norm(first.core - second.core) / (0.05 + 0.35 * contrast)))
    if first.gradient @ second.gradient >= 0:
        return np.inf
    gaps = np.linalg.norm(first.left - second.right) + np.linalg.norm(first.right - second.left)
    return float(gaps / (0.05 + 0.6 * contrast))


def _near(end: End, length: float) -> Array:
    return end.points[arc_lengths(end.points) <= length]


def _arc(first: End, second: End, unlike: float) -> Curve | None:
    """The straight line through both traces, or the circle if they are seen to bend."""
    start, stop = first.points[0], second.points[0]
    gap = float(np.linalg.norm(stop - start))
    traces = [_near(end, max(24, 0.5 * gap)) for end in (first, second)]
    seen = sum(min(end.length, max(24, 0.5 * gap)) for end in (first, second)) / gap
    if seen < LEAST_SEEN:
        return None
    axes = np.stack([(stop - start) / gap, turned_left((stop - start) / gap)])
    along, left = axes @ (np.concatenate(traces) - (start + stop) / 2).T
    allowed = WOBBLE[0] + WOBBLE[1] * gap
    straight, straight_misfit = _fitted(np.column_stack([np.ones_like(along), along]), left)
    round_, round_misfit = _fitted(np.column_stack([np.ones_like(along), along, along**2 + left**2]), left)
    round_misfit /= np.sqrt(np.mean((round_[1] + 2 * round_[2] * along) ** 2 + (2 * round_[2] * left - 1) ** 2))
    # Two short straight traces fit some circle by chance, so a bend must be borne out by enough of them.
    bends = round_misfit < 0.6 * straight_misfit and abs(2 * round_[2] * gap) < 2.5 * seen**2
    (a, b, c), misfit = (round_, round_misfit) if bends else ((*straight, 0), straight_misfit)
    sure = misfit < allowed and seen > AMPLY_SEEN
    if misfit > 2 * allowed or (bends and _straightness(traces) < 0.5 * misfit - 0.1):
        return None
    if not sure and abs(2 * c * gap) > SLIGHT_TURN:
        return None
    along = np.linspace(-gap / 2, gap / 2, max(8, round(gap / 2)))
    level = a + b * along + c * along**2  # the circle is left = a + b along + c (along² + left²)
    left = 2 * level / (1 + np.sqrt((1 - 4 * c * level).clip(0)))
    if misfit > 0.5:  # a rough edge must still be met at both ends
        left -= np.linspace(left[0], left[-1], len(left))
    points = resampled((start + stop) / 2 + np.column_stack([along, left]) @ axes, 1)
    cost = 0.5 * misfit / (2 * allowed) + 0.3 * unlike + 0.2 * (1 - min(1, seen))
    return Curve(points, (first, second), cost, sure)


def _fitted(terms: Array, values: Array) -> tuple[Array, float]:
    """Least squares, and the RMS of what is left."""
    coefficients = np.linalg.lstsq(terms, values, rcond=None)[0]
    return coefficients, float(np.sqrt(np.mean(np.square(terms @ coefficients - values))))


def _straightness(traces: list[Array]) -> float:
    """The RMS distance of the traces' points, each from a straight line of its own."""
    squares = sum(np.linalg.svd(points - points.mean(0), compute_uv=False)[-1] ** 2 for points in traces)
    return float(np.sqrt(squares / sum(map(len, traces))))


def _corner(first: End, second: End, unlike: float) -> Curve | None:
    """Two long, straight edges, prolonged until they meet."""
    if first.width or min(first.length, second.length) < LONG:
        return None
    misfit = _straightness([_near(end, 2 * LONG) for end in (first, second)])
    ways = np.column_stack([first.inward(25), -second.inward(25)])
    if misfit > 0.5 or abs(np.linalg.det(ways)) < 0.25:
        return None
    legs = np.linalg.solve(ways, second.points[0] - first.points[0])
    if legs.min() < 2 or (legs > 2 * np.array([first.length, second.length])).any():
        return None
    points = resampled(np.stack([first.points[0], first.points[0] + legs[0] * ways[:, 0], second.points[0]]), 1)
    sure = misfit < 0.3 and unlike < 0.5 and bool((legs < 1.5 * np.array([first.length, second.length])).all())
    return Curve(points, (first, second), CORNER_COST + 0.3 * unlike + 0.4 * misfit, sure)
