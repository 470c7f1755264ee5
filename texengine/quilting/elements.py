"""The exemplar's whole elements, such as pebbles or flagstones, which a seam should go around.

About each of many centres, dynamic programming finds the closed path that follows edges best. It is an element if

    score = (mean support + least support over an arc) / 2 - edge strength inside - CONCAVITY_WEIGHT inward turning

is high enough, where support is the strength of the edge that runs along the path.
"""

import numpy as np
from PIL import Image, ImageDraw
from scipy import ndimage

from ..imaging import Array
from ..imaging.blur import gaussian
from ..imaging.membrane import membrane
from ..imaging.pyramid import resize, resize_mask
from .edges import BLACK_OFFSET, STRONGEST_QUANTILE
from .polar import cheapest_loops, even_angles

SIDE = 256  # pixels: the image is searched at about this size, to which the lengths below refer
SPACING = 6  # between centres
RADII = 6 * 1.07 ** np.arange(34)
ANGLES = even_angles(64)
SIGMA = 1.2
HALF_STRENGTH = 0.6  # the quantile of all edges that has a strength of one half
MIN_HALF_SHARE = 0.3  # of the strongest edges, so that grain between bold things outlines nothing
STEP_COST = 0.02
ARC = 8  # angles
INNER_RINGS = (0.3, 0.5, 0.7)  # of the radius
CONCAVITY_WEIGHT = 0.03  # for each radian
SURE_SCORE = 0.1  # an outline counts from a score of 0, and fully from this one
SCORE_RANGE = 0.45  # below the best; beside bold things, a much fainter outline is only the ground between them
MAX_OVERLAP = 0.2  # with better elements
MIN_SHARE = 0.25  # of the exemplar; fewer are chance loops in a texture that has no elements
MARGIN = 1.5  # inside an outline, where a seam may still run
FULL_VARIETY = 0.25  # the share of the variance of colour that lies between elements, in a mix of pebbles


def find_elements(image: Array, sample: Array) -> Array:
    """(H, W): how much a cut would show, from 0 outside any element to 1.

    Where all elements have one colour, as in dried mud, two halves make a new one and it shows little.
    """
    scale = max(1, np.sqrt(sample.size) / SIDE)
    shape = max(1, round(sample.shape[0] / scale)), max(1, round(sample.shape[1] / scale))
    small, counted = resize(membrane(image, sample), shape), resize_mask(sample, shape) > 0.5
    if min(shape) <= 2 * RADII[0] or not counted.any():
        return np.zeros(sample.shape, np.float32)
    labels, scores = _label_elements(small, counted)
    if np.count_nonzero(labels) <= MIN_SHARE * counted.sum():
        return np.zeros(sample.shape, np.float32)

    colours = np.transpose(
        [ndimage.mean(plane, labels, range(1, labels.max() + 1)) for plane in np.moveaxis(small, -1, 0)]
    )
    variety = colours[labels[labels > 0] - 1].var(0).sum() / (small[counted].var(0).sum() + 1e-6)
    is_inner = (labels > 0) & (ndimage.minimum_filter(labels, 3) == ndimage.maximum_filter(labels, 3))
    inside = ((ndimage.distance_transform_edt(is_inner) - 0.5) / MARGIN).clip(0, 1) * min(1, variety / FULL_VARIETY)
    inside *= ((scores[labels] - max(0, scores.max() - SCORE_RANGE)) / SURE_SCORE).clip(0, 1)
    return resize(inside.astype(np.float32)[..., None], sample.shape)[..., 0].clip(0, 1)


def _label_elements(image: Array, sample: Array) -> tuple[Array, Array]:
    """(H, W): each element's number from 1, or 0; and the score for each number."""
    labels, scores = np.zeros(sample.shape, int), [0.0]
    for outline, score in zip(*_outlines(_edge_field(image, sample)), strict=True):
        if labels[tuple(outline.mean(0).astype(int).clip(0, np.subtract(sample.shape, 1)))]:
            continue
        drawing = Image.new("1", sample.shape[::-1])
        ImageDraw.Draw(drawing).polygon(outline[:, ::-1].ravel().tolist(), 1)
        own = np.asarray(drawing) & sample
        if own.any() and np.mean(labels[own] > 0) <= MAX_OVERLAP:
            labels[own & (labels == 0)] = len(scores)
            scores.append(score)
    return labels, np.array(scores)


def _edge_field(image: Array, sample: Array) -> Array:
    """(3, H + 2, W + 2): strength, and that times the cosine and the sine of twice the normal. The border is 0."""
    roots = gaussian(np.sqrt(np.moveaxis(image, -1, 0).clip(0) + BLACK_OFFSET), SIGMA, 4)
    down, across = np.gradient(roots, axis=(1, 2))
    doubled = gaussian(np.stack([(across**2 - down**2).sum(0), 2 * (down * across).sum(0)]), 0.8 * SIGMA, 4)
    length = np.hypot(*doubled)
    usual, strongest = np.sqrt(np.quantile(length[sample], (HALF_STRENGTH, STRONGEST_QUANTILE)))
    strength = np.sqrt(length) / (np.sqrt(length) + max(usual, MIN_HALF_SHARE * strongest) + 1e-3)
    field = np.concatenate([strength[None], doubled * strength / np.maximum(length, 1e-12)]) * sample
    return np.pad(field, ((0, 0), (1, 1), (1, 1))).astype(np.float32)


def _outlines(field: Array) -> tuple[Array, Array]:
    """(N, angles, 2): those that score above 0, the best first; and their scores."""
    _, height, width = field.shape
    centres = np.argwhere(np.ones(((height - 2) // SPACING, (width - 2) // SPACING))) * SPACING + SPACING // 2
    rays = np.stack([np.sin(ANGLES), np.cos(ANGLES)], 1)[:, None]

    def read(places: Array) -> Array:
        rows, columns = np.moveaxis(places + 1, -1, 0)
        return field.reshape(3, -1).take(rows.clip(0, height - 1) * width + columns.clip(0, width - 1), 1)

    def support(places: Array, normals: Array) -> Array:
        strength, cosine, sine = read(places)
        return (strength + cosine * np.cos(2 * normals) + sine * np.sin(2 * normals)) / 2

    steps = np.rint(rays * RADII[:, None]).astype(int)
    costs = [
        (1 - support(each[:, None] + centres, angle)) ** 2
        for each, angle in zip(steps, ANGLES.astype(np.float32), strict=True)
    ]
    radii = ndimage.gaussian_filter1d(RADII[cheapest_loops(np.stack(costs), STEP_COST)], 1, axis=0, mode="wrap")
    offsets = rays * radii[..., None]

    tangents = np.roll(offsets, -1, 0) - np.roll(offsets, 1, 0)
    normals = np.arctan2(-tangents[..., 1], tangents[..., 0])
    along = support(centres + np.rint(offsets).astype(int), normals)
    weakest = ndimage.uniform_filter1d(along, ARC, axis=0, mode="wrap").min(0)
    inner = np.mean([read(centres + np.rint(share * offsets).astype(int))[0] for share in INNER_RINGS], (0, 1))
    turning = (np.roll(normals, -1, 0) - normals + np.pi) % (2 * np.pi) - np.pi
    scores = (along.mean(0) + weakest) / 2 - inner - CONCAVITY_WEIGHT * (-turning).clip(0).sum(0)
    best_first = np.argsort(-scores)[: np.count_nonzero(scores > 0)]
    return (centres + offsets)[:, best_first].swapaxes(0, 1), scores[best_first]
