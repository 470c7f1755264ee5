"""Two edges that run side by side, with the same background beyond both, are a thin line: a wire, a pole, a joint."""

from itertools import combinations

import numpy as np

from ...imaging.polyline import curve_coordinates, normals
from .edges import SIDE, End, Surroundings

PARALLEL = np.cos(np.radians(12))


def find_lines(edges: list[End], around: Surroundings, widest: float) -> list[tuple[End, End, End]]:
    """Each line with its two edges. The narrowest go first, since the gap between two lines looks like one too."""
    inward = [edge.inward() for edge in edges]
    found = []
    for (i, first), (j, second) in combinations(enumerate(edges), 2):
        beside = np.abs(first.points[0] - second.points[0]).max() < 2 * widest + 6
        if beside and inward[i] @ inward[j] > PARALLEL and (line := _between(first, second, around, widest)):
            found.append((line, i, j))
    lines = []
    used: set[int] = set()
    for line, i, j in sorted(found, key=lambda each: each[0].width):
        if not used & {i, j}:
            used |= {i, j}
            lines.append((line, edges[i], edges[j]))
    return lines


def _between(first: End, second: End, around: Surroundings, widest: float) -> End | None:
    sizes = np.linalg.norm(first.gradient) * np.linalg.norm(second.gradient)
    if first.gradient @ second.gradient > -0.6 * sizes:
        return None
    along, left = curve_coordinates(second.points, first.points)
    shared = (along > -3) & (along < second.length + 3)
    if shared.sum() < 4:
        return None
    apart = float(np.median(left[shared][:10]))
    shared &= np.abs(left - apart) < 1 + 0.15 * abs(apart)
    if shared.sum() < 4 or not 0.8 < abs(apart) < widest:
        return None
    points = (first.points - left[:, None] / 2 * normals(first.points))[shared]
    near, aside = points[:8], (abs(apart) / 2 + SIDE) * normals(points)[:8]
    core, outer = around.colour(near), (around.colour(near + aside), around.colour(near - aside))
    if np.linalg.norm(outer[0] - outer[1]) > 0.6 * min(np.linalg.norm(core - side) for side in outer):
        return None
    return End(points, *outer, core - (outer[0] + outer[1]) / 2, abs(apart), core)
