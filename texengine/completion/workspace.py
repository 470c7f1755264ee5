"""The scene at its working scale, with all that is computed once and shared by the candidates."""

import numpy as np
from scipy import ndimage

from ..imaging import Array
from ..imaging.morphology import dilate, erode
from ..imaging.pyramid import enlarge
from ..imaging.warp import Sampler, enlargement, is_shift
from ..plans.fill_compositor import composite_fill
from ..plans.scene import Scene
from ..plans.source_map import SourceMap
from .collage import Collage
from .descriptors import BRIGHTNESS, COLOUR, DETAIL, VALUES, describe, describe_colours, measure_grain
from .layout.analysis import Layout, analyse_layout
from .plain import carry_plain_surfaces
from .rarity import measure_rarity
from .uniqueness import measure_uniqueness
from .working_scale import AREA, DRAFT_AREA, hole_thickness, is_scratch_or_speck, shrink_to_cells, working_cell_side

CONTEXT_THICKNESS = 48  # cells; windows see across a thinner hole, so the wider photograph has nothing to add
OPEN = 0.65  # the known share of a hole's outline, below which it is open
GUIDE_WEIGHT = 0.6  # of the user's guide in a window; a known pixel's is 1


class Workspace:
    """It does not change once it is made, since one thread may send it to another process while a second uses it.

    All of it is at the working scale, but for `layout.foreign`.

    cell_side       in full-size pixels
    thickness       of the hole
    layout          the curves through the hole, and the pixels that are foreign to it
    scene           without those pixels
    whole_scene     with them
    origin          the canvas's corner on the exemplar, if both are cut from one picture
    photograph      the descriptors of the known pixels
    exemplar        the descriptors of the sample without their weights, and a last channel that is 1 in the sample
    grey_gradients  the exemplar's brightness, its gradient down and across, and 1 where all three are valid
    clearance       how far each pixel lies inside the sample
    rarity          how unlike the rim each pixel of the exemplar is
    is_open         whether much of the hole's outline is a photograph's edge, as when that is extended
    patched         the part of the hole that patches are grown over
    uniqueness      how much each would be noticed in a second place, if the hole is open
    guide           the descriptors of the user's sketch, if there is one
    """

    def __init__(self, scene: Scene, effort: float = 1, *, drafting: bool = False) -> None:
        """A hole that shares a budget with others has less `effort` than 1, and so fewer cells."""
        self.full_shape = scene.hole.shape
        full_thickness = hole_thickness(scene.hole)
        self.cell_side = working_cell_side(scene, full_thickness, effort * (DRAFT_AREA if drafting else AREA))
        self.thickness = full_thickness / self.cell_side
        self.has_context = scene.exemplar is scene.canvas and self.thickness > CONTEXT_THICKNESS
        self.allows_new_pixels = scene.content.allows_new_pixels
        self.is_scratch_or_speck = is_scratch_or_speck(scene, full_thickness)

        self.whole_scene = small = shrink_to_cells(scene, self.cell_side)
        self.layout = Layout()
        if not self.is_scratch_or_speck and scene.guide is None:
            self.layout = analyse_layout(scene, small, self.cell_side, self.thickness)
        if self.layout.foreign is not None:
            scene = scene.without(self.layout.foreign)
            small = shrink_to_cells(scene, self.cell_side)
        self.scene = small
        self.origin = None if scene.boundary.origin is None else np.divide(scene.boundary.origin, self.cell_side)

        grain = measure_grain(scene.canvas, scene.known, self.cell_side, small.hole.shape)
        self.photograph = Sampler(describe(small.canvas, small.known, grain))
        if scene.exemplar is scene.canvas and np.array_equal(scene.sample, scene.known):
            exemplar = self.canvas * small.sample[..., None]
        else:
            grain = measure_grain(scene.exemplar, scene.sample, self.cell_side, small.sample.shape)
            exemplar = describe(small.exemplar, small.sample, grain)
        self.exemplar = Sampler(np.dstack([exemplar[..., VALUES], small.sample]))
        self.grey_gradients = Sampler(_with_gradients(exemplar[..., BRIGHTNESS] + exemplar[..., DETAIL], small.sample))
        self.clearance = Sampler(ndimage.distance_transform_cdt(np.pad(small.sample, 1))[1:-1, 1:-1])
        self.largest_patch_radius = float(np.quantile(self.clearance.image[small.sample], 0.95))
        self.rarity = Sampler(measure_rarity(small, self.canvas[..., VALUES], exemplar[..., VALUES]))
        self.collage = None if drafting else Collage(small)

        self.is_open, self.patched = scene.content.is_light and _known_share_of_outline(small) < OPEN, small.hole
        if self.is_open and scene.guide is None and scene.exemplar is scene.canvas:
            self.patched = small.hole & ~carry_plain_surfaces(small, self.canvas, self.thickness)
        self.uniqueness = None
        if self.is_open and not drafting:  # what enters a closed hole must come out again, from any source there is
            self.uniqueness = Sampler(measure_uniqueness(exemplar[..., COLOUR], small.sample))

        self.guide = None
        if small.guide is not None:
            self.guide = describe_colours(small.guide * np.array([1, 1, 1, GUIDE_WEIGHT], np.float32))

    @property
    def canvas(self) -> Array:
        """The `photograph`, as an array."""
        return self.photograph.image

    def at_full_size(self, source_map: SourceMap) -> SourceMap:
        """A shift stays a whole number of pixels, so that it is copied exactly."""
        scale = enlargement(self.cell_side)
        transforms = scale @ source_map.transforms @ np.linalg.inv(scale)
        transforms = np.where(is_shift(source_map.transforms)[:, None, None], transforms.round(), transforms)
        strokes = tuple(stroke.enlarged(self.cell_side) for stroke in self.layout.strokes)
        correction = source_map.correction
        if correction is not None:
            correction = enlarge(correction, self.cell_side)[: self.full_shape[0], : self.full_shape[1]]
        return SourceMap(source_map.labels, transforms, self.cell_side, correction, self.layout.foreign, strokes)

    def render(self, source_map: SourceMap, *, quickly: bool = False) -> Array:
        """The whole scene at the working scale, with its hole filled: by the compositor, or `quickly` as a collage."""
        fill = self.collage.render(source_map) if quickly and self.collage else composite_fill(source_map, self.scene)
        picture = np.where(self.scene.hole[..., None], fill, self.whole_scene.canvas)
        for stroke in self.layout.strokes:
            stroke.draw(picture, self.whole_scene.canvas, self.scene.hole)
        return picture


def _known_share_of_outline(scene: Scene) -> float:
    """Of the pixels around the hole that are known, or lie beyond the picture."""
    around = dilate(np.pad(scene.hole, 1), 1)
    known, beyond = around[1:-1, 1:-1][scene.known].sum(), around.sum() - around[1:-1, 1:-1].sum()
    return float(known / max(1, known + beyond))


def _with_gradients(grey: Array, sample: Array) -> Array:
    gradients = [ndimage.correlate1d(grey, [-0.5, 0, 0.5], axis) for axis in (0, 1)]
    return np.dstack([grey, *gradients, erode(sample, 1, outside=False)])
