"""Finding the edges that reach a hole's rim, and tracing each outward.

Along an edge the colour gradient keeps its sign, so its sum over a short ray is large. In texture it cancels.
"""

from dataclasses import dataclass

import numpy as np
from contourpy import contour_generator
from scipy import ndimage

from ...imaging import Array
from ...imaging.blur import masked_gaussian_planes
from ...imaging.morphology import erode
from ...imaging.polyline import normals, resampled, turned_left
from ...imaging.regions import Box
from ...imaging.warp import Sampler

GRADIENT_SIGMA = 0.7  # pixels
FURTHEST = 12  # pixels from the hole, up to which distances are known

# Finding seeds
STANDOFF = 2.5  # pixels from the hole, at which gradients can first be measured
RAY = np.arange(0, 15, 2, dtype=np.float32)  # pixels along which an edge must hold to be found
RAY_ANGLES = np.radians(np.arange(-85, 86, 5, dtype=np.float32))  # from the rim's normal
LEAST_KNOWN = 0.8  # of a ray
LEAST_GRADIENT = 0.012
LEAST_COHERENCE = 0.75  # the share of the gradients along a ray that must not cancel
MOST_EDGES = 100

# Tracing
STEP = 3.0  # pixels
FEWEST_STEPS, MOST_STEPS, MOST_MISSES = 5, 50, 5  # the misses are consecutive
LEAST_HIT_RATE = 0.75
SEARCH_OFFSETS = np.arange(-2.5, 2.6, 0.5)  # pixels to either side at which each step looks
LEAST_RESPONSE = 0.4  # of the gradient that the trace expects
LEAST_ENERGY = 0.1  # the square of that gradient, over the seed's
GRADIENT_GAIN, POSITION_GAIN, HEADING_GAIN = 0.15, 0.6, 0.18  # how fast the trace adapts to what it finds

# Accepting a trace
HEAD, SALIENCE_HEAD = 8, 12  # its first steps, on which its colours and its salience are measured
TEXTURE_OFFSETS = np.outer((-1, 1), (3, 5, 7, 9))  # pixels from an edge, at which the texture's gradients are read
LEAST_SALIENCE = 3.5  # an edge's gradient, over the texture's
DUPLICATE_DISTANCE = 2.5  # pixels
SIDE_DISTANCE = 3.0  # pixels from an edge, at which its two colours are read


@dataclass(frozen=True)
class Trace:
    """The visible part of an edge or a thin line that runs into the hole."""

    points: Array  # (N, 2), from the rim outward
    left: Array  # the colours beside it, as seen going outward
    right: Array
    gradient: Array  # (3,): toward the left
    width: float = 0  # of a thin line; an edge has none
    line_colour: Array | None = None

    @property
    def length(self) -> float:
        return float(np.linalg.norm(np.diff(self.points, axis=0), axis=1).sum())

    def inward(self, steps: int = 10) -> Array:
        """The unit vector along which its first steps point into the hole, by least squares."""
        head = self.points[:steps]
        direction = -(np.arange(len(head)) - (len(head) - 1) / 2) @ head
        return direction / (np.linalg.norm(direction) + 1e-9)


class Surroundings:
    """A picture around its hole, ready to be read at any point.

    `colours` has RGB, then 1 where that is known. `gradients` has RGB's down and RGB's across, then 1 where valid, and
    last the length of those six.
    """

    def __init__(self, image: Array, known: Array, hole: Array) -> None:
        planes, valid = np.moveaxis(image, -1, 0), erode(known, 1, outside=False)
        smooth = masked_gaussian_planes(planes, known, GRADIENT_SIGMA)
        gradients = np.zeros((6, *known.shape), np.float32)
        gradients[:3, 1:-1], gradients[3:, :, 1:-1] = smooth[:, 2:] - smooth[:, :-2], smooth[..., 2:] - smooth[..., :-2]
        gradients *= valid / np.float32(2)
        lengths = np.sqrt(np.einsum("c...,c...", gradients, gradients))
        self.colours = Sampler(np.moveaxis(np.stack([*planes * known, known]), 0, -1))
        self.gradients = Sampler(np.moveaxis(np.stack([*gradients, valid, lengths]), 0, -1))
        self.box = Box.around(hole).grown(FURTHEST).within(hole.shape)
        self._distance = ndimage.distance_transform_edt(~hole[self.box.slices])
        self._nearness = Sampler(FURTHEST - np.minimum(self._distance, FURTHEST))  # a sampler is 0 beyond its edges

    def distance(self, points: Array) -> Array:
        """From the hole, up to `FURTHEST`."""
        return FURTHEST - self._nearness(points[..., 0] - self.box.top, points[..., 1] - self.box.left)

    def outlines(self, standoff: float) -> list[Array]:
        """The contours at this distance from the hole, a pixel to a step, with the hole on their right."""
        if min(self._distance.shape) < 2:
            return []
        lines = contour_generator(z=ndimage.gaussian_filter(self._distance, 1)).lines(standoff)
        return [resampled(np.asarray(line)[::-1, ::-1] + self.box[:2], 1) for line in lines if len(line) > 8]

    def derivatives(self, points: Array, directions: Array) -> tuple[Array, Array]:
        """The colour's derivative (..., 3) along the unit `directions`, and all channels of `gradients` there."""
        values = self.gradients(points[..., 0], points[..., 1])
        return _along(values, directions), values

    def median_colour(self, points: Array) -> Array:
        """Of the known ones among `points` (N, 2)."""
        values = self.colours(points[:, 0], points[:, 1])
        known = values[:, 3] > 0.9
        return np.median(values[known, :3], axis=0) if known.any() else np.zeros(3, np.float32)

    def side_colours(self, points: Array, distance: float) -> tuple[Array, Array]:
        """At this distance to the left and to the right of a trace's head."""
        head, aside = points[:HEAD], distance * normals(points)[:HEAD]
        return self.median_colour(head + aside), self.median_colour(head - aside)


def _along(gradients: Array, directions: Array) -> Array:
    return gradients[..., :3] * directions[..., :1] + gradients[..., 3:6] * directions[..., 1:]


def find_edges(around: Surroundings) -> list[Trace]:
    """The strongest first."""
    seeds = [_find_seeds(around, outline) for outline in around.outlines(STANDOFF)]
    if not seeds:
        return []
    starts, headings, gradients = map(np.concatenate, zip(*seeds, strict=True))
    strongest = np.argsort(-np.linalg.norm(gradients, axis=1))[:MOST_EDGES]
    paths = _follow_edges(around, starts[strongest], headings[strongest], gradients[strongest])
    edges: list[Trace] = []
    for points, gradient in zip(paths, gradients[strongest], strict=True):
        if len(points) < FEWEST_STEPS or _is_duplicate(points, gradient, edges):
            continue
        if _is_salient(around, points[:SALIENCE_HEAD]):
            edges.append(Trace(points, *around.side_colours(points, SIDE_DISTANCE), gradient))
    return edges


def _find_seeds(around: Surroundings, outline: Array) -> tuple[Array, Array, Array]:
    """The points of `outline` at which an edge leaves it, with that edge's heading and gradient."""
    angles = np.arctan2(*normals(outline, reach=4).T)[:, None] + RAY_ANGLES
    headings = np.stack([np.sin(angles), np.cos(angles)], -1).astype(np.float32)
    rays = (outline[:, axis, None].astype(np.float32) + RAY[:, None, None] * headings[..., axis] for axis in (0, 1))
    means = around.gradients.nearest(*rays).mean(0)
    gradients = _along(means, turned_left(headings))
    strength = np.linalg.norm(gradients, axis=-1)
    strength *= (means[..., 6] > LEAST_KNOWN) & (strength > LEAST_COHERENCE * means[..., 7])
    best = strength.max(1)
    peaks = np.flatnonzero((best > LEAST_GRADIENT) & (best == ndimage.maximum_filter1d(best, 3)))
    chosen = peaks, strength[peaks].argmax(1)
    return outline[peaks], headings[chosen], gradients[chosen]


def _follow_edges(around: Surroundings, positions: Array, headings: Array, gradients: Array) -> list[Array]:
    """The points of each edge, for as long as it keeps its gradient. It may pass behind something thin."""
    count = len(positions)
    points, hits = np.zeros((count, MOST_STEPS, 2)), np.zeros((count, MOST_STEPS), bool)
    misses, seed_energy = np.zeros(count), np.square(gradients).sum(1)
    for step in range(MOST_STEPS):
        across, energy = turned_left(headings), np.square(gradients).sum(1)
        probes = positions[:, None] + SEARCH_OFFSETS[:, None] * across[:, None]
        derivatives, values = around.derivatives(probes, across[:, None])
        response = np.einsum("noc,nc->no", derivatives, gradients) / energy[:, None]
        probe_energy = np.einsum("noc,noc->no", values[..., :6], values[..., :6])
        response *= response**2 * energy[:, None] > 0.5 * probe_energy  # or else most of it is another edge's
        on_edge = (response.max(1) > LEAST_RESPONSE) & (misses < MOST_MISSES) & (energy > LEAST_ENERGY * seed_energy)

        weight = (response.clip(0) * np.exp(-(SEARCH_OFFSETS**2) / 12)) ** 6  # a soft argmax that favours the middle
        offset = weight @ SEARCH_OFFSETS / (weight.sum(1) + 1e-12) * on_edge
        points[:, step], hits[:, step] = positions + offset[:, None] * across, on_edge
        misses = np.where(on_edge, 0, misses + 1)
        if (misses >= MOST_MISSES).all():
            break

        peak = derivatives[np.arange(count), weight.argmax(1)]
        gradients = gradients + GRADIENT_GAIN * on_edge[:, None] * (peak - gradients)
        # The first offset is an error in the seed's position, and says nothing of its heading.
        positions = positions + (POSITION_GAIN if step else 1) * offset[:, None] * across
        headings = headings + (HEADING_GAIN / STEP if step else 0) * offset[:, None] * across
        headings /= np.linalg.norm(headings, axis=1, keepdims=True)
        positions = positions + STEP * headings
    return [_reliable_part(path, on_edge) for path, on_edge in zip(points, hits, strict=True)]


def _reliable_part(points: Array, hits: Array) -> Array:
    """The points that hit the edge, up to the last at which the rate of hits so far is high enough."""
    reliable = hits & (np.cumsum(hits) >= LEAST_HIT_RATE * np.arange(1, len(hits) + 1))
    stop = np.flatnonzero(reliable)[-1] + 1 if reliable.any() else 0
    return points[:stop][hits[:stop]]


def _is_salient(around: Surroundings, points: Array) -> bool:
    """Whether it stands out from the texture on at least one side. In a texture, a trace always finds some path."""
    across = normals(points)
    strength = np.linalg.norm(around.derivatives(points, across)[0].mean(0))
    beside = points + TEXTURE_OFFSETS[..., None, None] * across
    values = around.gradients.nearest(beside[..., 0], beside[..., 1])
    magnitudes = np.where(values[..., 6] > 0, values[..., 7], np.inf)
    return bool(strength > LEAST_SALIENCE * np.median(magnitudes, axis=(1, 2)).min())


def _is_duplicate(points: Array, gradient: Array, edges: list[Trace]) -> bool:
    """Whether the trace begins along one of the `edges`, with a gradient of the same sign."""
    if not edges:
        return False
    rows, columns = np.concatenate([edge.points for edge in edges]).T
    squares = np.square(points[:HEAD, :1] - rows) + np.square(points[:HEAD, 1:] - columns)
    starts = np.cumsum([0, *(len(edge.points) for edge in edges[:-1])])
    distances = np.median(np.sqrt(np.minimum.reduceat(squares, starts, axis=1)), axis=0)
    return any(gradient @ edges[index].gradient > 0 for index in np.flatnonzero(distances < DUPLICATE_DISTANCE))
