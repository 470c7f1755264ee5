"""A source map that was planned for one frame, and is moved with the scene to fill later ones."""

from dataclasses import dataclass, replace
from enum import Enum

import numpy as np
from scipy import ndimage

from ..imaging import Array, Shape
from ..imaging.blur import masked_gaussian
from ..imaging.morphology import dilate
from ..imaging.pyramid import block_mean
from ..imaging.regions import Box
from ..imaging.warp import moved, shift
from ..masks.holes import Hole
from ..picture.picture import Picture
from ..plans.source_map import NOWHERE, SourceMap
from .illumination import CHANGE_THRESHOLD, content_changed

BLUR_SIGMA = 2  # pixels; finer detail is not compared between frames
RIM_WIDTH = 4  # pixels
MOST_PROBES = 4000  # pixels that are compared in each of the hole, its rim and the known part
# The most that a valid plan allows, as shares of the probes:
MOST_SOURCES_LOST = 0.02  # of the hole's, whose source can no longer be read
MOST_CHANGED = 0.002  # of the rim's and all sources, whose content has changed
MOST_RIM_CHANGED = 0.2  # of the rim's alone; beyond this, the plan will not become valid again


class Validity(Enum):
    VALID = "the plan can be used"
    OCCLUDED = "its sources have left the frame, or something passes over them or along the rim"
    RIM_CHANGED = "the content that it continued is no longer there"


@dataclass(frozen=True)
class KeptPlan:
    """In its methods, `travel` is how far the scene has moved since the plan was made: (down, right) in pixels."""

    source_map: SourceMap
    dense_labels: Array  # its labels, where each cell that had none has the nearest
    box: Box  # of its scene, in the frame that it was planned for
    colours: Array  # of that box in that frame, blurred
    known: Array  # the pixels of that box that could be read
    sourceless_share: float = 0  # of the hole, that had no source even then

    @classmethod
    def of(cls, source_map: SourceMap, frame: Picture, known: Array, box: Box, hole: Hole) -> "KeptPlan":
        labels = source_map.labels
        nearest = ndimage.distance_transform_cdt(labels == NOWHERE, return_distances=False, return_indices=True)
        plan = cls(source_map, labels[tuple(nearest)], box, _blurred_rgb(frame, box, known), known)
        sources = plan._hole_sources(hole, np.zeros(2)) - box[:2]
        return replace(plan, sourceless_share=1 - float(_contains(known, sources).mean()))

    def bounds(self, hole: Hole, travel: Array, shape: Shape) -> Box:
        """A box of the frame that holds the hole and its sources."""
        if not travel.any() and hole.box.inside(self.box).within(self.box.shape).shape == hole.box.shape:
            return self.box
        places = np.vstack([self._hole_sources(hole, travel), np.reshape(hole.box, (2, 2))])
        bounds = Box(*places.min(0).tolist(), *places.max(0).tolist())
        return bounds.grown(16 + 4 * self.source_map.cell_side).within(shape)

    def validate(self, frame: Picture, usable: Array, hole: Hole, travel: Array) -> Validity:
        """Compare the hole's rim and the plan's sources with what they were. Places here are relative to `box`."""
        box = self.bounds(hole, travel, frame.shape)
        known, own = usable[box.slices], box.inside(hole.box).cut_from(hole.mask)
        colours, rim = _blurred_rgb(frame, box, known), _probes(dilate(own, RIM_WIDTH) & known)
        sources = self._hole_sources(hole, travel) - box[:2]
        rim_sources = self._sources(rim + box[:2], travel) - box[:2]
        # The probes of the whole view are only there to show how the light has changed.
        watched = np.vstack([rim, sources, rim_sources])
        places = np.vstack([watched, _probes(known)])
        old_places = np.rint(places + box[:2] - travel - self.box[:2]).astype(int)
        in_both = _contains(known, places) & _contains(self.known, old_places)
        changed = np.zeros(len(places), bool)
        changed[in_both] = content_changed(_read(self.colours, old_places[in_both]), _read(colours, places[in_both]))

        # A part of the rim that has only now come into view must be like what the plan would put there.
        is_new = ~_contains(np.ones_like(self.known), old_places[: len(rim)]) & _contains(known, rim_sources)
        mismatched = np.abs(_read(colours, rim) - _read(colours, rim_sources)).max(1) > 2 * CHANGE_THRESHOLD
        rim_changed = changed[: len(rim)] | (is_new & mismatched)
        if rim_changed.sum() > MOST_RIM_CHANGED * len(rim):
            return Validity.RIM_CHANGED
        sources_lost = 1 - _contains(known, sources).mean() - self.sourceless_share
        if sources_lost > MOST_SOURCES_LOST or changed[: len(watched)].mean() > MOST_CHANGED:
            return Validity.OCCLUDED
        return Validity.VALID

    def moved_to(self, box: Box, hole: Array, travel: Array) -> SourceMap:
        """The plan for a scene that is this `box` of the current frame. `hole` is that scene's."""
        plan, cell_side = self.source_map, self.source_map.cell_side
        offset = box[:2] - travel - self.box[:2]  # from the new scene to the old
        needed = block_mean(hole, cell_side) > 0
        rows, columns = (
            np.rint(np.arange(count) + pixels / cell_side).astype(int).clip(0, side - 1)
            for count, pixels, side in zip(needed.shape, offset, plan.labels.shape, strict=True)
        )
        old_cells = np.ix_(rows, columns)
        labelled = needed | ((plan.labels[old_cells] != NOWHERE) & dilate(needed, 2))
        in_old_scene = Box(0, 0, *box.shape).moved(*np.rint(offset).astype(int).tolist())
        return replace(
            plan,
            labels=np.where(labelled, self.dense_labels[old_cells], NOWHERE),
            transforms=shift(-offset) @ plan.transforms @ shift(offset),
            correction=None if plan.correction is None else in_old_scene.cut_from(plan.correction),
            foreign=None if plan.foreign is None else in_old_scene.cut_from(plan.foreign) & ~hole,
            strokes=tuple(stroke.moved(-offset) for stroke in plan.strokes),
        )

    def _hole_sources(self, hole: Hole, travel: Array) -> Array:
        return self._sources(_probes(hole.mask) + hole.box[:2], travel)

    def _sources(self, places: Array, travel: Array) -> Array:
        """Where the plan copies each of the `places` (N, 2) from. Both are in the current frame's pixels."""
        corner = self.box[:2] + travel
        cells = ((places - corner) // self.source_map.cell_side).astype(int)
        transforms = self.source_map.transforms[_read(self.dense_labels, cells)]
        sources = np.rint(moved(transforms, places - corner) + corner)
        return sources.clip(-(2**20), 2**20).astype(int)  # a perspective transform may send a place to infinity


def _blurred_rgb(frame: Picture, box: Box, known: Array) -> Array:
    return masked_gaussian(frame.rgb(box.on(frame.shape)), known, BLUR_SIGMA)


def _probes(mask: Array) -> Array:
    """(N, 2): an even sample of the mask's pixels."""
    places = np.argwhere(mask)
    return places[:: len(places) // MOST_PROBES + 1]


def _read(image: Array, places: Array) -> Array:
    """The values at the `places` (N, 2), which are clamped to the image."""
    return np.asarray(image[tuple(places.clip(0, np.subtract(image.shape[:2], 1)).T)])


def _contains(mask: Array, places: Array) -> Array:
    """False for a place outside the array."""
    return np.asarray(((places >= 0) & (places < mask.shape)).all(1) & _read(mask, places))
