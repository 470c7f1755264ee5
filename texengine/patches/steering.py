"""Which part of the exemplar belongs where, by a painting."""

from collections.abc import Callable

import numpy as np
from scipy import ndimage

from ..imaging import Array
from ..imaging.membrane import membrane
from ..imaging.regions import Box
from ..imaging.scene import Scene
from .search import PatchSearch

Steering = Callable[[Box], Array]  # from a patch's place to what each source costs there, beyond its misfit
SKETCH_WEIGHT = 40
SUITABLE = 0.15  # of all sources, the share that suit a painted colour equally, or one spot would be all that is used


def by_sketch(scene: Scene, sketch: Array) -> Steering:
    blur = min(scene.sample.shape) / 64
    search = PatchSearch(ndimage.gaussian_filter(membrane(scene.exemplar, scene.sample), (blur, blur, 0)))

    def cost(place: Box) -> Array:
        window = sketch[place.wrapped(sketch.shape)] if scene.wrap else place.cut_from(sketch)
        gaps = search.distances(window[..., :3], window[..., 3])
        return SKETCH_WEIGHT * window[..., 3].mean() * (gaps - np.quantile(gaps[::3, ::3], SUITABLE)).clip(0)

    return cost
