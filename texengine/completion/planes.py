"""Finding planes that are seen in perspective, from the vanishing points of their lines (Huang et al. 2014).

Two vanishing points give a plane's horizon. With that sent to infinity, what repeats on the plane repeats by a shift.
"""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ..imaging import Array
from ..imaging.blur import gaussian
from ..imaging.morphology import dilate, erode
from ..imaging.warp import shift
from .matching import Windows, probe_pattern
from .sites import WINDOW, site_spacing
from .views import View
from .workspace import Workspace

EDGELS = 1500
TOLERANCE = np.sin(np.radians(1.5))  # between an edge and the line from it to a vanishing point
POINTS = 3
PLANES = 2
TRIALS = 10  # windows around the hole on which a plane must prove itself
GAIN = 0.08  # the least share of their cost that it must save


class Perspective(NamedTuple):
    planes: Sequence[Array] = ()  # rectifications, under which the hole's surroundings repeat better than as they are
    vanishing_points: Sequence[Array] = ()  # homogeneous, on the exemplar


def find_perspective(workspace: Workspace, rng: np.random.Generator, *, with_planes: bool = True) -> Perspective:
    if workspace.origin is None or workspace.slight:
        return Perspective()
    centre = np.argwhere(workspace.scene.hole).mean(0) + workspace.origin
    unit = max(workspace.scene.sample.shape) / 2
    points = _vanishing_points(*_edgels(workspace, centre, unit), rng)
    candidates = []
    horizons = [np.cross(first, second) for first, second in combinations(points, 2)]
    # A plane may show only one family of lines. The other is then taken to be level or upright.
    horizons += [np.cross(point, way) for point in points[:2] for way in ((0, 1, 0), (1, 0, 0))]
    for horizon in horizons:
        tilt = np.hypot(*horizon[:2]) / (abs(horizon[2]) + 1e-9)
        if 0.04 < tilt < 4:  # neither facing the camera, nor with its horizon in the hole
            rectify = np.eye(3)
            rectify[2, :2] = horizon[:2] / horizon[2] / unit
            candidates.append(rectify @ shift(-centre))
    on_exemplar = [shift(centre) @ (point * (unit, unit, 1)) for point in points]
    return Perspective(_proven(candidates, workspace, rng) if candidates and with_planes else (), on_exemplar)


def _edgels(workspace: Workspace, centre: Array, unit: float) -> tuple[Array, Array, Array]:
    """Points on straight edges, measured in `unit` from `centre`, with the edges' normals and a weight for each."""
    grey = workspace.slopes.image[..., 0]
    down, across = (ndimage.gaussian_filter(grey, 0.8, order) for order in ((1, 0), (0, 1)))
    tensor = np.stack([down * down, across * across, down * across])
    vertical, horizontal, mixed = gaussian(tensor, 2.5, 6)
    strength = np.sqrt(np.square(vertical - horizontal) + 4 * np.square(mixed))
    straight = (strength > 0.85 * (vertical + horizontal)) & (strength > 2e-5) & (tensor[0] + tensor[1] > strength)
    places = np.argwhere(straight & erode(workspace.scene.sample, 6, outside=False))
    places = places[:: len(places) // EDGELS + 1]
    index = tuple(places.T)
    angle = np.arctan2(2 * mixed[index], (vertical - horizontal)[index]) / 2
    offsets = (places - centre) / unit
    return offsets, np.column_stack([np.cos(angle), np.sin(angle)]), 1 / (0.3 + np.square(offsets).sum(1))


def _vanishing_points(places: Array, normals: Array, weights: Array, rng: np.random.Generator) -> list[Array]:
    """By RANSAC, the best supported first. Each is homogeneous, so it may lie at infinity."""
    lines = np.column_stack([normals, -(normals * places).sum(1)])
    points: list[Array] = []
    while len(points) < POINTS and len(lines) > 40:
        pairs = rng.integers(len(lines), size=(2, 300))
        guesses = np.cross(lines[pairs[0]], lines[pairs[1]])
        point = guesses[((1 - _misses(guesses, lines, places) / TOLERANCE).clip(0) @ weights).argmax()]
        for _ in range(4):  # reweighted least squares on the angles
            agreement = weights * (1 - _misses(point[None], lines, places)[0] / (2 * TOLERANCE)).clip(0) ** 2
            rows = lines / _distances(point[None], places)[0, :, None]
            point = np.linalg.eigh(rows.T * agreement @ rows)[1][:, 0]
        rest = _misses(point[None], lines, places)[0] > 3 * TOLERANCE
        if (~rest).sum() < 20:
            break
        points.append(point)
        lines, places, weights = lines[rest], places[rest], weights[rest]
    return points


def _distances(points: Array, places: Array) -> Array:
    down, across = (points[:, None, axis] - points[:, None, 2] * places[:, axis] for axis in (0, 1))
    return np.sqrt(down**2 + across**2) + 1e-12


def _misses(points: Array, lines: Array, places: Array) -> Array:
    """(points, lines): the sine of the angle by which each line misses each point."""
    return (np.abs(points @ lines.T) + 1e-12) / _distances(points, places)


def _proven(candidates: list[Array], workspace: Workspace, rng: np.random.Generator) -> list[Array]:
    scene, spacing = workspace.scene, max(16, site_spacing(workspace, 1.0))
    rim = np.argwhere(scene.hole & dilate(scene.known, 1))
    if not len(rim):
        return []
    sites, canvas = rim[rng.integers(len(rim), size=TRIALS)], workspace.photograph
    windows = Windows(workspace, canvas, sites, probe_pattern(WINDOW * spacing))

    def costs(rectify: Array) -> Array:
        sources = View(workspace, rectify, WINDOW * spacing, spacing).find(canvas, sites, 4)
        return windows.compare(windows.nudged(sources, 2))[0].min(1)

    best, scored = costs(np.eye(3)), [(costs(candidate), candidate) for candidate in candidates]
    planes: list[Array] = []
    while len(planes) < PLANES:
        gains = [1 - np.minimum(1, found / best).mean() for found, _ in scored]
        if max(gains) < GAIN:
            break
        found, plane = scored[int(np.argmax(gains))]
        best = np.minimum(best, found)
        planes.append(plane)
    return planes
