"""Finding where the mask runs along the outline of something that stands in front.

That outline is an edge which reaches the rim at a corner of the mask, is carried on by the rim itself, and leaves it
again as an edge.
"""

import numpy as np

from ...imaging import Array
from .edges import End, Surroundings

TURN_REACH = 7  # pixels to either side, over which the rim's turning is measured
CORNER, SHARP = np.radians(30), np.radians(50)  # the least turn at a stretch's end, and the most within it
ALIGNED = np.cos(np.radians(25))
CARRIED = 8, 22  # pixels along the rim from an edge, between which the rim must keep the edge's direction
LONG = 20  # pixels of an edge
MOST = 0.45  # of the rim; more would leave too little to be the background


def occluded_rim(edges: list[End], around: Surroundings) -> list[Array]:
    """The points (N, 2) of each such stretch of the rim."""
    edges = [edge for edge in edges if edge.length > LONG]
    return [stretch for outline in around.outlines(1.0) for stretch in _stretches(outline, edges)]


def _stretches(outline: Array, edges: list[End]) -> list[Array]:
    count, closed = len(outline), np.abs(outline[0] - outline[-1]).max() < 1.5
    # A closed outline is gone round three times, so that every stretch of it lies in one piece.
    points = np.tile(outline, (3, 1)) if closed else outline
    turns = _turns(points)
    # The places where an edge is carried on each way, and whether the mask has a corner there.
    onward: dict[int, bool] = {}
    backward: dict[int, bool] = {}
    for edge in edges:
        gaps = np.linalg.norm(outline - edge.points[0], axis=1)
        place = int(gaps.argmin()) + count * closed
        for way, found in ((1, onward), (-1, backward)):
            if gaps.min() < 8 and _carries_on(points, place, way, edge):
                found[place] = turns[max(0, place - 10) : place + 11].max() > CORNER
    if closed:
        backward |= {place + count: corner for place, corner in backward.items()}
    else:  # the thing may leave the picture
        onward, backward = {0: False} | onward, {count - 1: False} | backward
    stretches = []
    for first, corner in onward.items():
        for last in backward:
            smooth = np.abs(turns[first + 14 : max(0, last - 14)]).max(initial=0) < SHARP
            if CARRIED[1] < last - first <= MOST * count and smooth and (corner or backward[last]):
                stretches.append(points[first : last + 1])
    return [stretch for stretch in stretches if not _is_side_of_a_box(stretch)]


def _is_side_of_a_box(stretch: Array) -> bool:
    """A rectangle follows no outline, though a wall or a frame may well run beside it."""
    return bool(np.ptp(stretch[10:-10], axis=0).min() < 0.5)


def _turns(points: Array) -> Array:
    """The angle by which the rim turns toward the hole at each point."""
    index = np.arange(len(points))
    before, after = (points.take(index + way, 0, mode="clip") for way in (-TURN_REACH, TURN_REACH))
    (a, b), (c, d) = (points - before).T, (after - points).T
    return np.arctan2(b * c - a * d, a * c + b * d)


def _carries_on(points: Array, place: int, way: int, edge: End) -> bool:
    near, far = points.take(place + way * np.array(CARRIED), 0, mode="clip")
    chords = np.stack([far - near, far - edge.points[0]])
    return bool((chords @ edge.inward() > ALIGNED * np.linalg.norm(chords, axis=1) + 0.1).all())
