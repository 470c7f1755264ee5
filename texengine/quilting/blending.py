"""Several exemplars in one texture, as in a terrain shader's height blend.

Each exemplar is planned over the whole canvas, as a layer. At each pixel the highest layer shows:

    height = broad field + RELIEF_WEIGHT relief

The broad field is blurred noise, or follows a guide, and says roughly where the layer shows. The relief is the layer's
own, so that a border runs around stones and leaves, and not along the patches' seams.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import ndimage

from ..imaging import Array, Shape
from ..imaging.blur import masked_gaussian
from ..imaging.pyramid import resize
from ..imaging.regions import Box
from ..plans.scene import Scene
from ..plans.source_map import SourceMap

FIELD_SIGMA = 1 / 5  # of the largest exemplar's side: the standard deviation of the broad field's blur
MAX_FIELD_SIGMA = 1 / 8  # of the canvas's shorter side
SAMPLES_PER_SIGMA = 6  # the resolution of that field
FINE_NOISE_WEIGHT = 0.15  # of a second, finer octave of noise, which roughens the borders
BALANCING_ITERATIONS = 50
GUIDE_SIGMA = 1.5  # samples of the field
RELIEF_WEIGHT = 0.2  # the broad field has a standard deviation of about 1
RELIEF_SIGMA = 1 / 100  # of an exemplar's side: the smallest things that a border runs around
MAX_RELIEF = 2  # standard deviations
MORTAR_SKEWNESS = 1.5  # of brightness; above it, the light parts are few and thin


def split_exemplars(scene: Scene) -> Iterator[tuple[Box, Scene]]:
    """For each of the exemplars that lie side by side in the scene's: its box there, and a scene with it alone."""
    height, width = scene.sample.shape
    splits = scene.structure.splits
    for left, right in zip((0, *splits), (*splits, width), strict=True):
        box = Box.around(scene.sample[Box(0, left, height, right).slices]).moved(0, left)
        yield box, scene.learning_from(box)


def height_blend(scene: Scene, layers: Sequence[SourceMap], rng: np.random.Generator) -> SourceMap:
    """One plan from the `layers`, which are a plan for each of `split_exemplars`."""
    boxes, parts = zip(*split_exemplars(scene), strict=True)
    shape = scene.hole.shape
    sigma = min(FIELD_SIGMA * max(min(box.shape) for box in boxes), MAX_FIELD_SIGMA * min(shape))
    step = max(1, sigma / SAMPLES_PER_SIGMA)
    field_shape = round(shape[0] / step), round(shape[1] / step)
    fields = _balance_shares(np.dstack([_noise_field(field_shape, rng) for _ in layers]))
    if scene.guide is not None:
        colours = [layer.copy(part.exemplar) for layer, part in zip(layers, parts, strict=True)]
        fields = _follow_guide(fields, colours, scene.guide, wrap=scene.wraps)

    heights = resize(fields, shape, wrap=scene.wraps)
    for number, (layer, part) in enumerate(zip(layers, parts, strict=True)):
        heights[..., number] += RELIEF_WEIGHT * layer.copy(_relief(part))[..., 0]
    highest = heights.argmax(2)

    labels, transforms = np.zeros(shape, np.int32), np.zeros((0, 3, 3))
    for number, (layer, box) in enumerate(zip(layers, boxes, strict=True)):
        np.copyto(labels, layer.labels + len(transforms), where=highest == number)
        transforms = np.concatenate([transforms, layer.with_sources_moved(box.top, box.left).transforms])
    return SourceMap(labels, transforms)


def _noise_field(shape: Shape, rng: np.random.Generator) -> Array:
    broad, fine = (
        _standardise(ndimage.gaussian_filter(rng.standard_normal(shape, np.float32), sigma, mode="wrap"))
        for sigma in (SAMPLES_PER_SIGMA, SAMPLES_PER_SIGMA / 4)
    )
    return broad + FINE_NOISE_WEIGHT * fine


def _balance_shares(fields: Array) -> Array:
    """Raises or lowers each of the `fields` (H, W, N) until it is the highest as often as any other."""
    count = fields.shape[2]
    for _ in range(BALANCING_ITERATIONS):
        shares = np.bincount(fields.argmax(2).ravel(), minlength=count) / fields[..., 0].size
        fields = fields - shares.astype(np.float32)
    return fields


def _follow_guide(fields: Array, colours: Sequence[Array], guide: Array, *, wrap: bool) -> Array:
    """Where there is paint, the nearer a layer's colour is to it, the higher its field:

    (1 - opacity) field - opacity |colour - paint| / mean spread of that distance between the layers
    """

    def shrink_and_blur(image: Array) -> Array:
        """The blurs of imaging/blur.py do not wrap."""
        small = resize(image, fields.shape[:2], wrap=wrap)
        return ndimage.gaussian_filter(small, (GUIDE_SIGMA, GUIDE_SIGMA, 0), mode="wrap" if wrap else "reflect")

    opacity = shrink_and_blur(guide[..., 3:]).clip(0, 1)
    paint = shrink_and_blur(guide[..., :3] * guide[..., 3:]) / np.maximum(opacity, 1e-3)
    distances = np.dstack([np.linalg.norm(shrink_and_blur(colour) - paint, axis=2) for colour in colours])
    mean_spread = (opacity[..., 0] * np.ptp(distances, axis=2)).sum() / max(opacity.sum(), 1e-6)
    return (1 - opacity) * fields - opacity * distances / max(mean_spread, 1e-3)


def _relief(scene: Scene) -> Array:
    """(H, W, 1). What is lighter than its surroundings is taken to stand out, unless it is thin lines, like mortar."""
    grey, sigma = scene.exemplar.mean(2, keepdims=True), RELIEF_SIGMA * min(scene.sample.shape)
    surroundings = masked_gaussian(grey, scene.sample, 5 * sigma)
    relief = _standardise((masked_gaussian(grey, scene.sample, sigma) - surroundings) * scene.sample[..., None])
    skewness = (_standardise((grey - surroundings)[scene.sample]) ** 3).mean()
    return (-relief if skewness > MORTAR_SKEWNESS else relief).clip(-MAX_RELIEF, MAX_RELIEF)


def _standardise(values: Array) -> Array:
    return (values - values.mean()) / (values.std() + 1e-4)
