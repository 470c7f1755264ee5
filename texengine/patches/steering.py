"""Which part of the exemplar belongs where: by a painting, or by turns among several exemplars."""

from collections.abc import Callable

import numpy as np
from scipy import ndimage

from ..imaging import Array, Shape
from ..imaging.membrane import membrane
from ..imaging.regions import Box
from ..imaging.scene import Scene
from .search import PatchSearch

Steering = Callable[[Box], Array]  # from a patch's place to what each source costs there, beyond its misfit
SKETCH_WEIGHT = 40
SUITABLE = 0.15  # of all sources, the share that suit a painted colour equally, or one spot would be all that is used
BARRED = 1e9  # the cost of another exemplar than the one whose turn it is


def by_sketch(scene: Scene, sketch: Array) -> Steering:
    blur = min(scene.sample.shape) / 64
    search = PatchSearch(ndimage.gaussian_filter(membrane(scene.exemplar, scene.sample), (blur, blur, 0)))

    def cost(place: Box) -> Array:
        window = sketch[place.wrapped(sketch.shape)] if scene.wrap else place.cut_from(sketch)
        gaps = search.distances(window[..., :3], window[..., 3])
        return SKETCH_WEIGHT * window[..., 3].mean() * (gaps - np.quantile(gaps[::3, ::3], SUITABLE)).clip(0)

    return cost


def by_turns(scene: Scene, shape: Shape, side: int, rng: np.random.Generator) -> Steering:
    """Each exemplar gets an equal share of the result, in blotches a few patches wide."""
    cells = [max(2, round(2 * length / side)) for length in shape]
    field = ndimage.gaussian_filter(rng.standard_normal(cells), 1.5, mode="wrap")
    turns = field.argsort(None).argsort().reshape(cells) * (len(scene.splits) + 1) // field.size
    owners = np.searchsorted(scene.splits, np.arange(scene.sample.shape[1]), side="right")

    def cost(place: Box) -> Array:
        row, column = np.add(place[:2], place[2:]) * cells // (2 * np.array(shape)) % cells
        return BARRED * (owners[: len(owners) - place.shape[1] + 1] != turns[row, column])

    return cost
