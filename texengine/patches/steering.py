"""Which part of the exemplar belongs where, by a painting or by its own lattice."""

from collections.abc import Callable

import numpy as np
from scipy import ndimage

from ..imaging import Array, Shape
from ..imaging.membrane import membrane
from ..imaging.regions import Box, Wrap
from ..imaging.scene import Scene
from .search import PatchSearch

Steering = Callable[[Box], Array]  # from a patch's place to what each source costs there, beyond its misfit
SKETCH_WEIGHT = 40
LATTICE_WEIGHT = 100  # in the exemplar's variances, for a source that is a quarter of a cell out of step
LARGEST_JOG = 3  # pixels at each join, that closing a lattice may cost
SUITABLE = 0.15  # of all sources, the share that suit a painted colour equally, or one spot would be all that is used


def by_sketch(scene: Scene, sketch: Array) -> Steering:
    blur = min(scene.sample.shape) / 64
    search = PatchSearch(ndimage.gaussian_filter(membrane(scene.exemplar, scene.sample), (blur, blur, 0)))

    def cost(place: Box) -> Array:
        window = sketch[place.wrapped(sketch.shape)] if scene.wrap else place.cut_from(sketch)
        gaps = search.distances(window[..., :3], window[..., 3])
        return SKETCH_WEIGHT * window[..., 3].mean() * (gaps - np.quantile(gaps[::3, ::3], SUITABLE)).clip(0)

    return cost


def by_lattice(lattice: Array, allowed: Array, shape: Shape, wrap: Wrap, step: int, variance: float) -> Steering | None:
    """Holds every patch in step with one lattice over the canvas, which an overlap alone is too short to do.

    None where that would break the pattern: the sources lack part of a cell, or there are too few joins to close it.
    """
    frequencies = np.linalg.inv(lattice).T  # a row for each family of lines, in cycles a pixel down and across
    # The canvas must hold whole cycles where it wraps. Every join then takes a little of the difference.
    on_canvas = np.where(wrap, np.rint(frequencies * shape) / shape, frequencies)
    jog = step * np.abs(lattice.T @ (on_canvas - frequencies)).max()
    cell = np.abs(lattice).sum(0)
    if jog > LARGEST_JOG or (cell > Box.around(allowed).shape).any():
        return None
    rows, columns = np.ogrid[: allowed.shape[0], : allowed.shape[1]]
    waves = np.array([np.exp(2j * np.pi * (down * rows + across * columns)) for down, across in frequencies], "c8")

    def cost(place: Box) -> Array:
        wanted = np.exp(-2j * np.pi * (on_canvas @ place[:2])).astype("c8")
        cosines = (waves * wanted[:, None, None]).real
        return LATTICE_WEIGHT * variance * np.square(1 - cosines).sum(0)

    return cost
