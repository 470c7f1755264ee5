"""Finding planes that are seen in perspective, from the vanishing points of their lines.

Two vanishing points give a plane's horizon. With that sent to infinity, what repeats on the plane repeats by a shift.
After Huang et al. 2014, doi:10.1145/2601097.2601205.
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
from .alignment import refine_shift
from .coarse_search import CoarseSearch
from .patch_cost import match_cost
from .sites import WINDOW_RADIUS, site_spacing
from .windows import ROUGH_STEP, Windows, probe_pattern
from .workspace import Workspace

MOST_EDGELS = 1500
GRADIENT_SIGMA, TENSOR_SIGMA, TENSOR_RADIUS = 0.8, 2.5, 6  # pixels
LEAST_COHERENCE, LEAST_ANISOTROPY = 0.85, 2e-5  # of an edgel's structure tensor

MOST_POINTS = 3
RANSAC_TRIALS, REWEIGHTINGS = 300, 4
ANGLE_TOLERANCE = np.sin(np.radians(1.5))  # between an edge and the line from it to a vanishing point
FEWEST_EDGELS, FEWEST_INLIERS = 40, 20  # to look for another point, and to accept it

LEAST_TILT, MOST_TILT = 0.04, 4  # with less a plane faces the camera, and with more its horizon is in the hole
MOST_PLANES = 2
TEST_WINDOWS = 10  # on the rim
LEAST_GAIN = 0.08  # the share of their cost that a plane must save


class Perspective(NamedTuple):
    planes: Sequence[Array] = ()  # rectifications, under which the hole's surroundings repeat better than as they are
    vanishing_points: Sequence[Array] = ()  # homogeneous, on the exemplar


def find_perspective(workspace: Workspace, rng: np.random.Generator) -> Perspective:
    if workspace.origin is None or workspace.is_scratch_or_speck:
        return Perspective()
    centre = np.argwhere(workspace.scene.hole).mean(0) + workspace.origin
    unit = max(workspace.scene.sample.shape) / 2
    points = _find_vanishing_points(*_find_edgels(workspace, centre, unit), rng)
    rectifications = _rectifications(points, centre, unit)
    planes = _select_planes(rectifications, workspace, rng) if rectifications else []
    return Perspective(planes, [shift(centre) @ (point * (unit, unit, 1)) for point in points])


def _find_edgels(workspace: Workspace, centre: Array, unit: float) -> tuple[Array, Array, Array]:
    """Points on straight edges, in `unit` from `centre`, their normals, and weights that fall with distance."""
    grey = workspace.grey_gradients.image[..., 0]
    down, across = (ndimage.gaussian_filter(grey, GRADIENT_SIGMA, order) for order in ((1, 0), (0, 1)))
    tensor = np.stack([down * down, across * across, down * across])
    vertical, horizontal, mixed = gaussian(tensor, TENSOR_SIGMA, TENSOR_RADIUS)
    anisotropy = np.sqrt(np.square(vertical - horizontal) + 4 * np.square(mixed))  # between the two eigenvalues
    straight = (anisotropy > LEAST_COHERENCE * (vertical + horizontal)) & (anisotropy > LEAST_ANISOTROPY)
    on_edge = tensor[0] + tensor[1] > anisotropy
    pixels = np.argwhere(straight & on_edge & erode(workspace.scene.sample, TENSOR_RADIUS, outside=False))
    pixels = pixels[:: len(pixels) // MOST_EDGELS + 1]
    index = tuple(pixels.T)
    angle = np.arctan2(2 * mixed[index], (vertical - horizontal)[index]) / 2
    edgels = (pixels - centre) / unit
    return edgels, np.column_stack([np.cos(angle), np.sin(angle)]), 1 / (0.3 + np.square(edgels).sum(1))


def _find_vanishing_points(edgels: Array, normals: Array, weights: Array, rng: np.random.Generator) -> list[Array]:
    """By RANSAC, the best supported first. Each is homogeneous, so it may lie at infinity."""
    lines = np.column_stack([normals, -(normals * edgels).sum(1)])
    points: list[Array] = []
    while len(points) < MOST_POINTS and len(lines) > FEWEST_EDGELS:
        pairs = rng.integers(len(lines), size=(2, RANSAC_TRIALS))
        guesses = np.cross(lines[pairs[0]], lines[pairs[1]])
        support = (1 - _angular_errors(guesses, lines, edgels) / ANGLE_TOLERANCE).clip(0) @ weights
        point = guesses[support.argmax()]
        for _ in range(REWEIGHTINGS):  # least squares on the angles
            errors = _angular_errors(point[None], lines, edgels)[0]
            robust_weights = weights * (1 - errors / (2 * ANGLE_TOLERANCE)).clip(0) ** 2
            rows = lines / _distances(point[None], edgels)[0, :, None]
            point = np.linalg.eigh(rows.T * robust_weights @ rows)[1][:, 0]
        outliers = _angular_errors(point[None], lines, edgels)[0] > 3 * ANGLE_TOLERANCE
        if (~outliers).sum() < FEWEST_INLIERS:
            break
        points.append(point)
        lines, edgels, weights = lines[outliers], edgels[outliers], weights[outliers]
    return points


def _distances(points: Array, edgels: Array) -> Array:
    down, across = (points[:, None, axis] - points[:, None, 2] * edgels[:, axis] for axis in (0, 1))
    return np.sqrt(down**2 + across**2) + 1e-12


def _angular_errors(points: Array, lines: Array, edgels: Array) -> Array:
    """(points, lines): the sine of the angle by which each line misses each point."""
    return (np.abs(points @ lines.T) + 1e-12) / _distances(points, edgels)


def _rectifications(points: list[Array], centre: Array, unit: float) -> list[Array]:
    """For each plausible horizon, the homography that sends it to infinity."""
    horizons = [np.cross(first, second) for first, second in combinations(points, 2)]
    # A plane may show only one family of lines. The other is then taken to be level or upright.
    horizons += [np.cross(point, direction) for point in points[:2] for direction in ((0, 1, 0), (1, 0, 0))]
    rectifications = []
    for horizon in horizons:
        tilt = np.hypot(*horizon[:2]) / (abs(horizon[2]) + 1e-9)
        if LEAST_TILT < tilt < MOST_TILT:
            rectify = np.eye(3)
            rectify[2, :2] = horizon[:2] / horizon[2] / unit
            rectifications.append(rectify @ shift(-centre))
    return rectifications


def _select_planes(rectifications: list[Array], workspace: Workspace, rng: np.random.Generator) -> list[Array]:
    """Greedily, those under which windows on the rim find better matches than they have so far."""
    scene, spacing = workspace.scene, max(16, site_spacing(workspace, 1.0))
    rim = np.argwhere(scene.hole & dilate(scene.known, 1))
    if not len(rim):
        return []
    sites, canvas = rim[rng.integers(len(rim), size=TEST_WINDOWS)], workspace.photograph
    windows = Windows(workspace, canvas, sites, probe_pattern(WINDOW_RADIUS * spacing)[:, ::ROUGH_STEP])

    def least_costs(rectify: Array) -> Array:
        sources = CoarseSearch(workspace, rectify, spacing).find(canvas, sites, count=4)
        return match_cost(windows, refine_shift(windows, sources, reach=2))[0].min(1)

    best = least_costs(np.eye(3))
    costs = [least_costs(rectify) for rectify in rectifications]
    planes: list[Array] = []
    while len(planes) < MOST_PLANES:
        gains = [1 - np.minimum(1, each / best).mean() for each in costs]
        winner = int(np.argmax(gains))
        if max(gains) < LEAST_GAIN:
            break
        best = np.minimum(best, costs[winner])
        planes.append(rectifications[winner])
    return planes
