"""The scene at its working scale, where every hole is about as thick, and what all the candidates share."""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from ..imaging import Array
from ..imaging.membrane import membrane
from ..imaging.pyramid import block_average, enlarge
from ..imaging.regions import Box
from ..imaging.render import render
from ..imaging.scene import Scene
from ..imaging.source_map import NOWHERE, SourceMap
from ..imaging.warp import Sampler, enlargement, is_shift, moved
from .descriptors import BRIGHTNESS, DETAIL, VALUES, describe, describe_sketch, measure_grain
from .layout.reading import Layout, read_layout
from .rarity import rarity
from .scale import is_slight, shrunk, thickness_of, working_cell

LARGE = 110**2  # cells of a hole whose fills can be judged at half size
SPANNED = 48  # windows see across a thinner hole, so the wider photograph has nothing to add
SKETCH_WEIGHT = 0.6  # a known pixel's is 1


class Workspace:
    def __init__(self, scene: Scene) -> None:
        across = thickness_of(scene.hole)
        self.cell = working_cell(scene, across)
        self.thickness = across / self.cell
        self.has_context = scene.exemplar is scene.canvas and self.thickness > SPANNED
        self.slight = is_slight(scene)
        self.whole = small = shrunk(scene, self.cell)  # with all that is foreign to the hole
        self.layout = Layout()
        if not self.slight and scene.sketch is None:
            self.layout = read_layout(scene, small, self.cell, self.thickness)
        if self.layout.foreign is not None:
            scene = scene.without(self.layout.foreign)
            small = shrunk(scene, self.cell)
        self.scene = small
        self.large = small.hole.sum() > LARGE
        self.origin = None if scene.origin is None else np.divide(scene.origin, self.cell)

        self.retouchable = not (scene.stepped or scene.followed or scene.normals)

        grain = measure_grain(scene.canvas, scene.known, self.cell, small.hole.shape)
        self.photograph = Sampler(describe(small.canvas, small.known, grain))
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
        self.rarity = Sampler(
            rarity(self.canvas[..., VALUES], small.known, small.hole, exemplar[..., VALUES], small.sample)
        )
        self.room = float(np.quantile(self.clearance.image[small.sample], 0.95))  # the radius of a patch that fits

        self.sketch = None
        if small.sketch is not None:
            self.sketch = describe_sketch(small.sketch * np.array([1, 1, 1, SKETCH_WEIGHT], np.float32))

    @property
    def canvas(self) -> Array:
        """The descriptors of the known pixels."""
        return self.photograph.image

    def at_full_size(self, source_map: SourceMap) -> SourceMap:
        """A shift stays a whole number of pixels, so that it is copied exactly."""
        scale = enlargement(self.cell)
        transforms = scale @ source_map.transforms @ np.linalg.inv(scale)
        transforms = np.where(is_shift(source_map.transforms)[:, None, None], transforms.round(), transforms)
        strokes = tuple(stroke.enlarged(self.cell) for stroke in self.layout.strokes)
        return replace(source_map, transforms=transforms, cell=self.cell, foreign=self.layout.foreign, strokes=strokes)

    def picture(self, source_map: SourceMap, *, roughly: bool = False) -> Array:
        """The whole scene at the working scale, with its hole drawn. `roughly` draws a large one at half size."""
        drawn = self._at_half_size(source_map) if roughly and self.large else render(source_map, self.scene)
        picture = np.where(self.scene.hole[..., None], drawn, self.whole.canvas)
        for stroke in self.layout.strokes:
            stroke.draw(picture, self.whole.canvas, self.scene.hole)
        return picture

    def _at_half_size(self, source_map: SourceMap) -> Array:
        """Colours are joined at half size, which takes a fifth of the time. What is finer is copied."""
        small = shrunk(self.scene, 2)
        labels = ndimage.maximum_filter(source_map.labels, 2, origin=-1)[::2, ::2]
        transforms = np.linalg.inv(enlargement(2)) @ source_map.transforms @ enlargement(2)
        half = membrane(render(SourceMap(labels, transforms), small), small.hole | small.known)
        places = np.argwhere(source_map.labels != NOWHERE)
        sources = np.rint(moved(source_map.transforms[source_map.labels[tuple(places.T)]], places)).astype(int)
        copied = self.scene.canvas.copy()
        copied[tuple(places.T)] = self.scene.exemplar[tuple(sources.clip(0, np.subtract(self.scene.sample.shape, 1)).T)]
        box = Box.around(small.hole).grown(2).within(small.hole.shape)
        area = box.scaled(2).within(copied.shape)
        seen = self.scene.known[area.slices] | (source_map.labels[area.slices] != NOWHERE)
        part = membrane(copied[area.slices], seen)
        change = enlarge(half[box.slices] - block_average(part, np.ones_like(seen), 2)[0], 2)
        copied[area.slices] = part + change[: area.shape[0], : area.shape[1]]
        return copied


def _with_slopes(grey: Array, sample: Array) -> Array:
    """(H, W, 4): the brightness, its slopes down and across, and 1 where all three can be trusted."""
    slopes = [ndimage.correlate1d(grey, [-0.5, 0, 0.5], axis) for axis in (0, 1)]
    return np.dstack([grey, *slopes, ndimage.minimum_filter(sample, 3, mode="constant")])
