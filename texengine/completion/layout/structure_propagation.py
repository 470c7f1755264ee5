"""Making patches follow curves: by the colours expected beside each, and by sources that are rotated to lie along it.

After Sun, Yuan, Jia and Shum 2005, "Image completion with structure propagation" (doi:10.1145/1186822.1073274), where
the user draws the curves.
"""

from collections.abc import Sequence

import numpy as np

from ...imaging import Array
from ...imaging.polyline import arc_lengths, band, curve_coordinates, normals, smoothed, tangents
from ...imaging.warp import Sampler, shift
from ...plans.scene import Scene
from .curves import Curve
from .edges import Trace

REACH = 9  # pixels to either side of a curve, over which its colours are painted
OVERSHOOT = 6  # pixels beyond its ends, likewise
PROFILE_STEPS = 16  # of a trace, over which its colours are averaged
HALF_WEIGHT_VARIANCE = 0.25  # of the colours along a trace, over its squared gradient, at which they count half
PROPOSALS = 6  # for each site
LEAST_ROTATION = np.radians(1)  # a smaller one is not worth resampling for


def paint_curves(curves: Sequence[Curve], scene: Scene) -> Array:
    """(H, W, 4): each curve's colour profile, swept along it, and a weight that is at most a known pixel's."""
    picture = np.zeros((*scene.hole.shape, 4), np.float32)
    least_distance = np.full(scene.hole.shape, np.inf)
    colours = Sampler(np.dstack([scene.canvas, scene.known]) * scene.known[..., None])
    for curve in curves:
        radius = curve.width / 2 + REACH
        pixels = band(curve.points, radius, scene.hole.shape, prolonged=OVERSHOOT)
        along, left = curve_coordinates(curve.points, pixels)
        first, last = _profile(curve.traces[0], colours, -left), _profile(curve.traces[-1], colours, left)
        progress = (along / arc_lengths(curve.points)[-1]).clip(0, 1)[:, None] * (len(curve.traces) - 1)
        profile = first + progress * (last - first)
        colour = profile[:, :3] / np.maximum(profile[:, 3:4], 1e-6)

        distance = np.abs(left) - curve.width / 2
        falloff = (2 - 2 * distance / REACH).clip(0, 1)
        weight = falloff * np.minimum(1, 2 * profile[:, 3]) * np.minimum(first, last)[:, 4]
        closer = distance < least_distance[tuple(pixels.T)]
        index = tuple(pixels[closer].T)
        picture[index] = np.column_stack([colour, weight])[closer]
        least_distance[index] = distance[closer]
    return picture


def _profile(trace: Trace, colours: Sampler, left: Array) -> Array:
    """(N, 5) at these distances to the trace's left: the mean colour times the known share, that share, and a weight.

    The weight falls where the colour varies along the trace. Beside a curve in a pattern, the mean is only a blur.
    """
    points = smoothed(trace.points, 3)[:PROFILE_STEPS]
    offsets = np.arange(np.floor(left.min()), left.max() + 1, 0.5)
    probes = points + offsets[:, None, None] * normals(points)
    values = colours(probes[..., 0], probes[..., 1])
    means = values.mean(1)
    expected = values[..., 3:] * (means[:, :3] / np.maximum(means[:, 3:], 1e-6))[:, None]
    variance = np.square(values[..., :3] - expected).sum(2).mean(1) / np.maximum(means[:, 3], 1e-6)
    weight = 1 / (1 + np.square(variance / (HALF_WEIGHT_VARIANCE * np.square(trace.gradient).sum() + 1e-9)))
    return np.column_stack([np.interp(left, offsets, channel) for channel in (*means.T, weight)])


class CurveProposals:
    """Proposes sources from the visible parts of the curve that is nearest to each site."""

    def __init__(self, curves: Sequence[Curve], origin: Array, rng: np.random.Generator) -> None:
        self.origin, self.rng = origin, rng
        self.points = np.concatenate([curve.points for curve in curves])
        self.angles = np.concatenate([_tangent_angles(curve.points) for curve in curves])
        self.curve_numbers = np.repeat(np.arange(len(curves)), [len(curve.points) for curve in curves])
        self.visible = []  # for each curve, rows of (row, column, angle)
        for curve in curves:
            directed = zip(curve.traces, (-1, 1), strict=False)  # so that both run the curve's way
            paths = [smoothed(trace.points, 4)[::direction] for trace, direction in directed]
            self.visible.append(np.concatenate([np.column_stack([path, _tangent_angles(path)]) for path in paths]))

    def __call__(self, sites: Array) -> Array:
        nearest = np.square(sites[:, None] - self.points).sum(-1).argmin(1)
        chosen = np.array([self.rng.choice(self.visible[number], PROPOSALS) for number in self.curve_numbers[nearest]])
        angle = (chosen[..., 2] - self.angles[nearest, None] + np.pi) % (2 * np.pi) - np.pi
        unrotated = np.abs(angle) < LEAST_ROTATION
        angle[unrotated] = 0
        rotations = shift(np.zeros((*angle.shape, 2)))
        rotations[..., 0, 0] = rotations[..., 1, 1] = np.cos(angle)
        rotations[..., 0, 1], rotations[..., 1, 0] = np.sin(angle), -np.sin(angle)
        sources = shift(chosen[..., :2] + self.origin) @ rotations @ shift(sites - self.points[nearest])[:, None]
        return np.where(unrotated[..., None, None], sources.round(), sources)


def _tangent_angles(points: Array) -> Array:
    return np.arctan2(*tangents(points).T)
