"""The loops in painted strokes, whose inside counts as painted.

A loop is one stroke that closes on itself or on the picture's edge, or several that are joined end to end. Strokes that
merely cross, as over wires, make none.

Standard library only: the installer copies this file into the GIMP plug-in, which shows what the engine will fill.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

Point = tuple[float, float]  # x and y, in pixels from the picture's corner
Path = list[Point]
MOST_STEPS = 200  # in which a stroke is followed
MOST_OPEN = 8  # of the latest open strokes, that a new one may continue
GAP = 0.25  # of a loop's width, that may be left open between its ends
BULGE = 0.15  # of the distance between its ends, by which a stroke from edge to edge must bend to enclose anything


class BrushStroke(NamedTuple):
    points: Sequence[Point]
    radius: float
    erases: bool = False


def loops_in(strokes: Sequence[BrushStroke], width: int, height: int) -> Iterator[list[Path]]:
    """For each stroke, the polygons that it closes."""
    open_paths: list[Path] = []
    for stroke in strokes:
        path, step = _in_even_steps(stroke)
        if stroke.erases:
            open_paths = [piece for each in open_paths for piece in _unerased(each, path, stroke.radius + step / 2)]
            yield []
            continue
        touching = 2 * stroke.radius + step
        loops = _closed_at_ends(path, touching) or _closed_by_edges(path, stroke.radius, width, height)
        loops += _closed_on_itself(path, touching)
        if not loops and len(path) > 1:
            path, open_paths = _joined(path, open_paths[-MOST_OPEN:], touching + stroke.radius)
            loops = _closed_at_ends(path, touching)
            open_paths += [] if loops else [path]
        yield loops


def _in_even_steps(stroke: BrushStroke) -> tuple[Path, float]:
    """Points along the stroke, and the length of a step."""
    points = [(float(x), float(y)) for x, y in stroke.points]
    step = max(stroke.radius / 2, sum(map(math.dist, points, points[1:])) / MOST_STEPS, 0.5)
    path, ahead = points[:1], step
    for start, end in itertools.pairwise(points):
        length = math.dist(start, end)
        while ahead < length:
            share = ahead / length
            path.append((start[0] + share * (end[0] - start[0]), start[1] + share * (end[1] - start[1])))
            ahead += step
        ahead -= length
    return path + points[1:][-1:], step


def _closed_at_ends(path: Path, touching: float) -> list[Path]:
    extent = max(math.dist(path[0], each) for each in path)
    if extent <= touching:
        return []
    return [path] if math.dist(path[0], path[-1]) <= touching + GAP * _area(path) / extent else []


def _closed_on_itself(path: Path, touching: float) -> list[Path]:
    """Wherever it comes back to a place that it has left, as a lasso with a tail does."""
    loops, first = [], 0
    while first < len(path):
        near = [math.dist(path[first], each) <= touching for each in path[first:]]
        last = first + len(near) - 1 - near[::-1].index(True)
        if not all(near[: last - first]):
            loops.append(path[first : last + 1])
            first = last
        first += 1
    return loops


def _closed_by_edges(path: Path, radius: float, width: int, height: int) -> list[Path]:
    """Around a thing at the picture's edge, or in its corner."""

    def edges_at(point: Point) -> set[tuple[int, int]]:
        """Each is the axis that is constant along it, and its value."""
        near = {(axis, 0) for axis in (0, 1) if point[axis] <= radius}
        return near | {(axis, side) for axis, side in enumerate((width, height)) if point[axis] >= side - radius}

    def onto(point: Point, axis: int, value: int) -> Point:
        return (value, point[1]) if axis == 0 else (point[0], value)

    start, end = path[0], path[-1]
    is_bent = _area(path) > BULGE / 2 * math.dist(start, end) ** 2
    pairs = sorted(itertools.product(edges_at(start), edges_at(end)), key=lambda pair: pair[0] != pair[1])
    for first, last in pairs:
        if is_bent and (first == last or first[0] != last[0]):  # opposite edges would leave two sides to choose from
            return [[*path, onto(end, *last), onto(onto(end, *last), *first), onto(start, *first)]]
    return []


def _joined(path: Path, others: list[Path], reach: float) -> tuple[Path, list[Path]]:
    """The path with those that it continues at either end, and the others."""
    for other in reversed(others):
        for before, after in itertools.product((other, other[::-1]), (path, path[::-1])):
            if math.dist(before[-1], after[0]) <= reach:
                return _joined(before + after, [each for each in others if each is not other], reach)
    return path, others


def _unerased(path: Path, eraser: Path, radius: float) -> list[Path]:
    runs = itertools.groupby(path, lambda point: any(math.dist(point, each) <= radius for each in eraser))
    return [list(run) for is_erased, run in runs if not is_erased]


def _area(polygon: Path) -> float:
    return abs(sum(x * y2 - x2 * y for (x, y), (x2, y2) in itertools.pairwise([*polygon, polygon[0]]))) / 2
