"""All that the rim tells of a hole, in one record."""

from dataclasses import dataclass, field

import numpy as np

from ...imaging import Array
from ...imaging.polyline import arc_lengths, band, resampled, smoothed
from ...imaging.pyramid import repeated
from ...plans.scene import Scene
from ...plans.strokes import Stroke
from .curves import LONG_TRACE, Curve, curves_cross, extrapolate, join_traces
from .edges import Surroundings, Trace, find_edges
from .lines import find_lines
from .surfaces import find_foreign

WIDEST_LINE, WIDEST_LINE_SHARE = 6, 0.2  # in cells, or of the hole's thickness if that is more
MOST_CURVES = 6  # more sure ones than this are a pattern, which patches continue better by themselves
LINE_MARGIN = 2.5  # cells beside a line that are taken out with it
BACKGROUND_CHANGE = 0.15  # in colour, between a line's two ends


@dataclass(frozen=True)
class Layout:
    curves: list[Curve] = field(default_factory=list)  # for patches to follow, at the working scale
    doubtful_curves: list[Curve] = field(default_factory=list)  # for only some candidates to follow
    strokes: list[Stroke] = field(default_factory=list)  # thin lines to draw over the patches, at the working scale
    foreign: Array | None = None  # at full size: the pixels that are neither continued nor copied


def analyse_layout(scene: Scene, small: Scene, cell_side: int, thickness: float) -> Layout:
    """`small` is the scene in cells, and `thickness` is its hole's."""
    shape = small.hole.shape
    around = Surroundings(small.canvas, small.known, small.hole)
    edges = find_edges(around)
    curves = _find_curves(edges, around, max(WIDEST_LINE, WIDEST_LINE_SHARE * thickness))
    if scene.exemplar is not scene.canvas:  # the user has said what to copy
        return Layout(*_split_by_certainty(curves))

    lines = [] if scene.content.pixel_art else _foreground_lines(curves)
    line_traces = [trace for line in lines for trace in line.traces]
    on_lines = _rasterise([(_extend_inward(trace), trace.width / 2 + LINE_MARGIN) for trace in line_traces], shape)
    on_edges = _rasterise([(_extend_inward(edge)[:3], 2) for edge in edges if edge.length > LONG_TRACE], shape)
    foreign = find_foreign(scene, cell_side, on_lines, on_edges)
    foreign |= scene.known & repeated(on_lines, cell_side, foreign.shape)
    if not (scene.sample & ~foreign).any():
        return Layout(*_split_by_certainty(curves))
    followed = [curve for curve in curves if not any(curve is line for line in lines)]
    strokes = [_to_stroke(line) for line in lines]
    return Layout(*_split_by_certainty(followed), strokes, foreign if foreign.any() else None)


def _find_curves(edges: list[Trace], around: Surroundings, widest: float) -> list[Curve]:
    """Thin lines are joined first, then the edges that are left. Those still left are extrapolated."""
    lines = find_lines(edges, around, widest)
    curves = join_traces([line for line, _, _ in lines], around)
    joined = {id(trace) for curve in curves for trace in curve.traces}
    # A line that found no partner may still go on as two edges.
    used = {id(edge) for line, *sides in lines if id(line) in joined for edge in sides}
    curves += join_traces([edge for edge in edges if id(edge) not in used], around)
    used |= {id(trace) for curve in curves for trace in curve.traces}
    extrapolated = [extrapolate(edge, curves, around) for edge in edges if id(edge) not in used]
    return curves + [curve for curve in extrapolated if curve]


def _split_by_certainty(curves: list[Curve]) -> tuple[list[Curve], list[Curve]]:
    sure = [curve for curve in curves if curve.sure]
    return ([], []) if len(sure) > MOST_CURVES else (sure, [curve for curve in curves if not curve.sure])


def _foreground_lines(curves: list[Curve]) -> list[Curve]:
    """The lines whose background changes. They become strokes, since no patch has one before each background."""
    lines = [curve for curve in curves if curve.width and curve.sure]
    if len(lines) > MOST_CURVES:
        return []
    edges = [curve for curve in curves if not curve.width]
    return [line for line in lines if _changes_background(line) or any(curves_cross(line, edge) for edge in edges)]


def _changes_background(line: Curve) -> bool:
    first, second = ((trace.left + trace.right) / 2 for trace in line.traces)
    return bool(np.linalg.norm(first - second) > BACKGROUND_CHANGE)


def _extend_inward(trace: Trace) -> Array:
    """Its points, after one more that lies well inside the hole."""
    return np.vstack([trace.points[0] + (8 + 2 * trace.width) * trace.inward(), trace.points])


def _rasterise(paths: list[tuple[Array, float]], shape: tuple[int, ...]) -> Array:
    """The pixels within each path's radius of it."""
    mask = np.zeros(shape, bool)
    for points, radius in paths:
        mask[tuple(band(points, radius, shape, prolonged=radius).T)] = True
    return mask


def _to_stroke(line: Curve) -> Stroke:
    """It is copied from the first part of each trace whose whole width is clear of the hole."""
    sources = []
    for trace, direction in zip(line.traces, (-1, 1), strict=True):
        points = smoothed(trace.points, 4)
        clear = arc_lengths(points) > min(4 + trace.width, trace.length / 3)
        sources.append(resampled(points[clear][:16], 1)[::direction])
    return Stroke(line.points, tuple(sources), tuple(trace.width for trace in line.traces))
