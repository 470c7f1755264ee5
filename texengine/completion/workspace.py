"""The scene at its working scale, where every hole is about as thick, and what all the starts share."""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from ..imaging import Array
from ..imaging.morphology import thickness
from ..imaging.pyramid import block_average, block_mean
from ..imaging.regions import Box
from ..imaging.scene import Scene
from ..imaging.source_map import SourceMap
from ..imaging.warp import Sampler, enlargement, is_shift
from .descriptors import BRIGHTNESS, DETAIL, VALUES, describe, describe_sketch, measure_grain

THICKNESS = 130  # of a hole at the working scale; at 40, lattices turn to mush
AREA = 80_000  # the most that it should cover there
LARGEST_AREA = 1_000_000  # and the most that it may, for the memory of the Poisson solver
SKETCH_WEIGHT = 0.6  # a known pixel's is 1


class Workspace:
    def __init__(self, scene: Scene) -> None:
        across = thickness(np.pad(scene.hole[Box.around(scene.hole).slices], 1))
        self.cell = _cell(scene, across)
        self.thickness = across / self.cell
        self.scene = small = _shrunk(scene, self.cell)
        self.origin = None if scene.origin is None else np.divide(scene.origin, self.cell)

        self.retouchable = not (scene.stepped or scene.followed or scene.normals)

        grain = measure_grain(scene.canvas, scene.known, self.cell, small.hole.shape)
        self.canvas = describe(small.canvas, small.known, grain)
        if scene.exemplar is scene.canvas and np.array_equal(scene.sample, scene.known):
            exemplar = self.canvas * small.sample[..., None]
        else:
            grain = measure_grain(scene.exemplar, scene.sample, self.cell, small.sample.shape)
            exemplar = describe(small.exemplar, small.sample, grain)
        # The last channel of both is 1 in the sample.
        self.exemplar = Sampler(np.dstack([exemplar[..., VALUES], small.sample]))
        self.slopes = Sampler(_with_slopes(exemplar[..., BRIGHTNESS] + exemplar[..., DETAIL], small.sample))
        # How far each pixel lies inside the sample.
        self.clearance = Sampler(ndimage.distance_transform_cdt(np.pad(small.sample, 1))[1:-1, 1:-1])

        self.sketch = None
        if small.sketch is not None:
            self.sketch = describe_sketch(small.sketch * np.array([1, 1, 1, SKETCH_WEIGHT], np.float32))

    def at_full_size(self, source_map: SourceMap) -> SourceMap:
        """A shift stays a whole number of pixels, so that it is copied exactly."""
        scale = enlargement(self.cell)
        transforms = scale @ source_map.transforms @ np.linalg.inv(scale)
        transforms = np.where(is_shift(source_map.transforms)[:, None, None], transforms.round(), transforms)
        return replace(source_map, transforms=transforms, cell=self.cell)


def _cell(scene: Scene, across: int) -> int:
    wanted = round(across / THICKNESS)
    if across > 24:  # a web of scratches is not helped by shrinking
        wanted = max(wanted, int(np.ceil(np.sqrt(scene.hole.sum() / AREA))))
    wanted = min(wanted, int(np.sqrt(scene.sample.sum()) / 48))  # a small exemplar must keep its features
    return max(wanted, int(np.ceil(np.sqrt(scene.hole.sum() / LARGEST_AREA))))


def _shrunk(scene: Scene, cell: int) -> Scene:
    if cell == 1:
        return scene
    canvas, known = block_average(scene.canvas, scene.known, cell)
    exemplar, sample = canvas, known
    if scene.exemplar is not scene.canvas or not np.array_equal(scene.sample, scene.known):
        exemplar, sample = block_average(scene.exemplar, scene.sample, cell)
    sketch = None
    if scene.sketch is not None:
        sketch = np.dstack(block_average(scene.sketch[..., :3], scene.sketch[..., 3], cell))
    origin = scene.origin and (scene.origin[0] // cell, scene.origin[1] // cell)
    hole = block_mean(scene.hole, cell) > 0
    return Scene(canvas, hole, exemplar, sample >= 0.9 * sample.max(), known == 0, origin, sketch=sketch)


def _with_slopes(grey: Array, sample: Array) -> Array:
    """(H, W, 4): the brightness, its slopes down and across, and 1 where all three can be trusted."""
    slopes = [ndimage.correlate1d(grey, [-0.5, 0, 0.5], axis) for axis in (0, 1)]
    return np.dstack([grey, *slopes, ndimage.minimum_filter(sample, 3, mode="constant")])
