"""Joining traces across the hole, by straight lines or arcs. Pairs are taken greedily, by their cost:

    0.5 residual / (2 tolerance)  +  0.3 dissimilarity  +  0.2 (1 - min(1, visible))

The residual is the traces' RMS distance from the curve, the dissimilarity is that of their colours, and visible is
their length over that of the gap. After Cao, Gousseau, Masnou and Pérez 2011, "Geometrically guided exemplar-based
inpainting" (doi:10.1137/110823572).
"""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ...imaging import Array
from ...imaging.polyline import arc_lengths, resampled, turned_left
from .edges import Surroundings, Trace

NEAR_HOLE = 4  # pixels from the hole, within which a curve still counts as hidden
LEAST_HIDDEN = 0.85  # of a curve

TOLERANCE, TOLERANCE_PER_GAP = 0.35, 0.006  # of the residual: in pixels, and more for each pixel of the gap
FITTED_LENGTH = 24  # pixels of each trace that are fitted, or half of the gap if that is more
LEAST_VISIBLE, SURELY_VISIBLE = 0.35, 0.7
SLIGHT_TURN = 0.2  # radians; a doubtful curve that turns by more is seldom real

LONG_TRACE = 40  # pixels; its direction is then known well enough to extrapolate
DIRECTION_STEPS = 25  # of such a trace, from which that direction is measured
SMOOTH_RESIDUAL, SURE_RESIDUAL = 0.5, 0.3  # pixels
SHORTEST_EXTRAPOLATION = 10  # pixels


@dataclass(frozen=True)
class Curve:
    points: Array  # (N, 2), a pixel apart, from the first trace to the second
    traces: tuple[Trace, ...]  # two, or one that is extrapolated alone
    cost: float  # from 0 to 1
    sure: bool  # or else doubtful

    @property
    def width(self) -> float:
        return (self.traces[0].width + self.traces[-1].width) / 2


def join_traces(traces: list[Trace], around: Surroundings) -> list[Curve]:
    """The cheapest joins first, with each trace in one at most. Edges do not cross each other, but thin lines may."""
    inward, joins = [trace.inward() for trace in traces], []
    for (i, first), (j, second) in combinations(enumerate(traces), 2):
        chord = second.points[0] - first.points[0]
        face_each_other = chord @ inward[i] > 1 and chord @ inward[j] < -1
        if face_each_other and (dissimilarity := _dissimilarity(first, second)) < 1:
            curve = _fit_arc(first, second, dissimilarity)
            if curve and (around.distance(curve.points) < NEAR_HOLE).mean() > LEAST_HIDDEN:
                joins.append((curve, i, j))
    curves: list[Curve] = []
    used: set[int] = set()
    for curve, i, j in sorted(joins, key=lambda join: join[0].cost):
        if not used & {i, j} and (curve.width or not any(curves_cross(curve, other) for other in curves)):
            used |= {i, j}
            curves.append(curve)
    return curves


def extrapolate(edge: Trace, curves: list[Curve], around: Surroundings) -> Curve | None:
    """Carry a long, straight edge on until it meets a curve or passes out of sight.

    None if it would come out among known pixels, where no trace was found to join it.
    """
    if edge.length < LONG_TRACE or (residual := _line_residual([_head(edge, 2 * LONG_TRACE)])) > SMOOTH_RESIDUAL:
        return None
    points = edge.points[0] + np.arange(3 * edge.length)[:, None] * edge.inward(DIRECTION_STEPS)
    points = points[np.logical_and.accumulate(around.distance(points) < NEAR_HOLE)]
    if len(points) < SHORTEST_EXTRAPOLATION:
        return None
    other_edges = [curve.points[::2] for curve in curves if not curve.width]
    if other_edges:
        meets = _square_distances(points, np.concatenate(other_edges)).min(1) < 2**2
        if meets.any():
            stop = meets.argmax()
            return Curve(points[:stop], (edge,), cost=1, sure=False) if stop > SHORTEST_EXTRAPOLATION else None
    row, column = points[-1]
    if around.colours(row, column)[3] > 0.5:
        return None
    return Curve(points, (edge,), cost=1, sure=residual < SURE_RESIDUAL and len(points) < 2 * edge.length)


def curves_cross(first: Curve, second: Curve) -> bool:
    """Whether the first touches the second, though both of its own ends are clear of it."""
    squares = _square_distances(first.points[::2], second.points[::2]).min(1)
    return bool(squares.min() < 2 and squares[[0, -1]].min() > 3**2)


def _square_distances(points: Array, others: Array) -> Array:
    return np.square(points[:, None] - others).sum(-1)


def _dissimilarity(first: Trace, second: Trace) -> float:
    """Under 1 for two traces that could be of one thing. A thin line may come out before another background."""
    if first.line_colour is not None and second.line_colour is not None:
        contrast = np.linalg.norm(first.gradient) + np.linalg.norm(second.gradient)
        in_width = abs(first.width - second.width) / (1.5 + 0.4 * min(first.width, second.width))
        in_colour = float(np.linalg.norm(first.line_colour - second.line_colour) / (0.05 + 0.35 * contrast))
        return max(in_width, in_colour)
    # The two run outward in opposite directions, so the left of one is the right of the other.
    if first.gradient @ second.gradient >= 0:
        return np.inf
    contrast = np.linalg.norm(first.left - first.right) + np.linalg.norm(second.left - second.right)
    difference = np.linalg.norm(first.left - second.right) + np.linalg.norm(first.right - second.left)
    return float(difference / (0.05 + 0.6 * contrast))


def _head(trace: Trace, length: float) -> Array:
    return trace.points[arc_lengths(trace.points) <= length]


def _fit_arc(first: Trace, second: Trace, dissimilarity: float) -> Curve | None:
    """The straight line through both traces, or the circle if they are seen to bend."""
    start, stop = first.points[0], second.points[0]
    gap = float(np.linalg.norm(stop - start))
    fitted_length = max(FITTED_LENGTH, 0.5 * gap)
    visible = sum(min(trace.length, fitted_length) for trace in (first, second)) / gap
    if visible < LEAST_VISIBLE:
        return None
    heads = [_head(trace, fitted_length) for trace in (first, second)]
    middle, direction = (start + stop) / 2, (stop - start) / gap
    axes = np.stack([direction, turned_left(direction)])
    along, left = axes @ (np.concatenate(heads) - middle).T

    # The curve is left = a + b along + c (along² + left²). Its curvature is about 2 c.
    line, line_residual = _least_squares(np.column_stack([np.ones_like(along), along]), left)
    circle, circle_residual = _least_squares(np.column_stack([np.ones_like(along), along, along**2 + left**2]), left)
    # Over the equation's gradient, the algebraic residual becomes a distance.
    circle_residual /= np.sqrt(np.mean((circle[1] + 2 * circle[2] * along) ** 2 + (2 * circle[2] * left - 1) ** 2))
    # Two short straight traces fit some circle by chance, so the more it turns, the more of them must be visible.
    bends = circle_residual < 0.6 * line_residual and abs(2 * circle[2] * gap) < 2.5 * visible**2
    (a, b, c), residual = (circle, circle_residual) if bends else ((*line, 0), line_residual)

    tolerance = TOLERANCE + TOLERANCE_PER_GAP * gap
    sure = residual < tolerance and visible > SURELY_VISIBLE
    is_corner = bends and _line_residual(heads) < 0.5 * residual - 0.1  # each trace is far straighter than the circle
    if residual > 2 * tolerance or is_corner or (not sure and abs(2 * c * gap) > SLIGHT_TURN):
        return None

    along = np.linspace(-gap / 2, gap / 2, max(8, round(gap / 2)))
    constant = a + b * along + c * along**2
    left = 2 * constant / (1 + np.sqrt((1 - 4 * c * constant).clip(0)))  # the smaller root, stable where c is 0
    if residual > SMOOTH_RESIDUAL:  # a rough edge must still be met at both ends
        left -= np.linspace(left[0], left[-1], len(left))
    points = resampled(middle + np.column_stack([along, left]) @ axes, 1)
    cost = 0.5 * residual / (2 * tolerance) + 0.3 * dissimilarity + 0.2 * (1 - min(1, visible))
    return Curve(points, (first, second), cost, sure)


def _least_squares(terms: Array, values: Array) -> tuple[Array, float]:
    """The coefficients, and the RMS residual."""
    coefficients = np.linalg.lstsq(terms, values, rcond=None)[0]
    return coefficients, float(np.sqrt(np.mean(np.square(terms @ coefficients - values))))


def _line_residual(paths: list[Array]) -> float:
    """The RMS distance of the paths' points from straight lines, one for each path."""
    squares = sum(np.linalg.svd(points - points.mean(0), compute_uv=False)[-1] ** 2 for points in paths)
    return float(np.sqrt(squares / sum(map(len, paths))))
