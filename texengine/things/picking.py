"""From each prompt to the things that it means. The detector knows whole things, and SAM outlines any other."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..imaging import Array
from ..imaging.pyramid import resize_mask
from ..imaging.regions import Box
from ..masks.components import enclosed_by
from ..picture.picture import Picture
from .close_ups import Views
from .detector import Detection
from .kinds import BYSTANDERS, CARRIED
from .outline import Grid, Outline, Pixel
from .recogniser import Recogniser
from .segmenter import Answer

SURE = 0.8  # the detector's score for a thing that nobody pointed at
LEAST_QUALITY = 0.5  # SAM's score for an outline, as a share of its best
BACKGROUND_AREA = 0.3  # of a view: what is larger, or spans it from side to side, is no thing
SAME_THING = 0.55  # the overlap between a user's box and the detector's
INSIDE = 0.8  # of a thing, that lies within the box or the loop around it
LEAST_FILLING = 0.15  # of a loop, that the things in it take up
STROKE_POINTS = 4  # at which a stroke is probed
PAINT_SIDE = 384  # cells along the grid on which paint is compared with things


@dataclass(frozen=True)
class Picker:
    views: Views
    picture: Picture

    def of_kinds(self, kinds: frozenset[str]) -> list[list[Outline]]:
        wanted = [each for each in self.views.all_detections(self.picture) if each.kind in kinds and each.score >= SURE]
        return list(filter(None, map(self._with_what_it_carries, wanted)))

    def at(self, pixel: Pixel) -> list[Outline]:
        """The whole thing under a pixel. There may be none."""
        whole = self.views.whole
        if detection := self.detected_at(pixel, whole.detections):
            return self._with_what_it_carries(detection)
        found = self._largest_thing(whole, [pixel])
        if found is None and self.views.is_large:  # it may be too small to have been seen
            closer = self.views.around(self.picture, pixel)
            uncut = [each for each in closer.detections if self.views.is_uncut(each.box, closer)]
            if detection := self.detected_at(pixel, uncut):
                return self._with_what_it_carries(detection)
            found = self._largest_thing(closer, [pixel])
        return [self._sharpened(found)] if found else []

    def in_box(self, box: Box) -> list[Outline]:
        """The thing that fills the box, with whatever else stands wholly in it, such as the bottles on a table."""
        detections = self.views.whole.detections
        closest = max(detections, key=lambda each: each.box.overlap(box), default=None)
        if closest and closest.box.overlap(box) >= SAME_THING and closest.box.share_in(box) >= INSIDE:
            main = self._with_what_it_carries(closest)
        else:
            main = _not_empty([self.views.viewer_of(self.picture, box).segmenter.in_box(box)])
        is_behind = closest is not None and closest.kind in BYSTANDERS and closest.box.overlap(box) >= SAME_THING
        within = [each for each in detections if each.box.share_in(box) > 0.95 and each != closest and not is_behind]
        return main + self._outlines(each for each in within if each.score >= SURE)

    def painted(self, box: Box, paint: Array) -> list[Outline]:
        """What lies within a loop or a blob of `paint`, which has the box's size; or else what lies under a stroke."""
        grid = Grid.over(box, PAINT_SIDE)
        stroke = resize_mask(paint, grid.shape) > 0
        enclosed = _enclosed(stroke, box, self.picture.shape)
        area = Outline.of_mask(grid, stroke | enclosed)
        detected = self._outlines(each for each in self.views.whole.detections if each.box.share_in(box) >= INSIDE)
        inside = [each for each in detected if each.share_in(area) >= INSIDE]
        if sum(each.area for each in inside) < 2 * LEAST_FILLING * area.area:
            inside += [each for each in self.in_box(box) if each.share_in(area) >= INSIDE]
        if enclosed.sum() > stroke.sum() or sum(each.area for each in inside) >= LEAST_FILLING * area.area:
            return inside
        return self._under(area)

    def part_at(self, pixel: Pixel, kept: Sequence[Pixel], within: Outline) -> Outline | None:
        """The part of a selected thing that lies at `pixel`, and at none of the `kept` ones."""
        answers = self.views.viewer_of(self.picture, within.bounds).segmenter.at([pixel])
        parts = [each for each in answers if each.outline.contains(pixel) and within.share_in(each.outline) < 0.7]
        parts = [each for each in parts if not any(map(each.outline.contains, kept))]
        return max(parts, key=lambda each: each.score).outline if parts else None

    def detected_at(self, pixel: Pixel, detections: Sequence[Detection]) -> Detection | None:
        """A person before a bus is the smaller; a tie gives way to its wearer."""
        near = [each for each in detections if Box(*pixel, pixel[0] + 1, pixel[1] + 1).meets(each.box)]
        ranked = sorted(near, key=lambda each: (each.kind not in BYSTANDERS, each.score < SURE, each.box.area))
        return next((each for each in ranked if self.views.outline_of(self.picture, each).contains(pixel)), None)

    def _with_what_it_carries(self, detection: Detection) -> list[Outline]:
        detections = self.views.whole.detections
        people = [each for each in detections if each.kind == "person"]

        def bearer(thing: Detection) -> Detection | None:
            reach = thing.box.grown(max(thing.box.shape) // 8)
            touching = [each for each in people if reach.meets(each.box)]
            return max(touching, key=lambda each: (round(reach.share_in(each.box), 1), each.score), default=None)

        carried = [each for each in detections if each.kind in CARRIED and bearer(each) == detection]
        return self._outlines([detection, *carried])

    def _outlines(self, detections: Iterable[Detection]) -> list[Outline]:
        return _not_empty(self.views.outline_of(self.picture, each) for each in detections)

    def _under(self, stroke: Outline) -> list[Outline]:
        """The detected things that much of the stroke lies on, or else the one thing that all of it does."""
        crossed = [each for each in self.views.whole.detections if each.box.meets(stroke.bounds)]
        shares = {each: stroke.share_in(self.views.outline_of(self.picture, each)) for each in crossed}
        if sum(shares.values()) >= 0.5:
            chosen = [each for each in crossed if shares[each] >= 0.2]
            chosen = [each for each in chosen if each.kind in BYSTANDERS] or chosen
            return [outline for each in chosen for outline in self._with_what_it_carries(each)]
        found = self._largest_thing(self.views.viewer_of(self.picture, stroke.bounds), _points_along(stroke))
        return [found] if found and stroke.share_in(found) >= 0.5 else []

    def _largest_thing(self, viewer: Recogniser, pixels: Sequence[Pixel]) -> Outline | None:
        answers = viewer.segmenter.at(pixels)
        least = LEAST_QUALITY * max((each.score for each in answers), default=0)
        things = [each.outline for each in answers if each.score >= least and not _is_background(each)]
        things = [each for each in things if any(map(each.contains, pixels))]
        return things[-1] if things else None

    def _sharpened(self, outline: Outline) -> Outline:
        """From a closer view, if it is too small in its own."""
        viewer = self.views.viewer_of(self.picture, outline.bounds)
        if viewer.view.grid.box == outline.grid.box:
            return outline
        closer = viewer.segmenter.in_box(outline.bounds)
        return closer if closer.area and outline.share_in(closer) > 0.3 else outline


def _is_background(answer: Answer) -> bool:
    mask = answer.outline.mask
    return bool(mask.mean() > BACKGROUND_AREA or mask.any(0).mean() > 0.95)


def _not_empty(outlines: Iterable[Outline]) -> list[Outline]:
    return [each for each in outlines if each.area]


def _enclosed(stroke: Array, box: Box, shape: tuple[int, ...]) -> Array:
    """What a loop encloses, though its ends may not quite meet, or may run off the picture."""
    gap = max(stroke.shape) // 10 + 1
    padded = np.pad(stroke, gap + 1)
    sides = padded[gap], padded[:, gap], padded[-gap - 1], padded[:, -gap - 1]
    for side, edge, limit in zip(sides, box, (0, 0, *shape), strict=True):
        side[gap:-gap] = edge == limit
    core = enclosed_by(ndimage.distance_transform_edt(~padded) <= gap) | enclosed_by(padded)
    inside = ndimage.binary_dilation(core, iterations=gap, mask=~padded)
    return inside[gap + 1 : -gap - 1, gap + 1 : -gap - 1]


def _points_along(stroke: Outline) -> list[Pixel]:
    """On its middle line, and spread along it."""
    depth = ndimage.distance_transform_edt(np.pad(stroke.mask, 1))[1:-1, 1:-1]
    cells = np.argwhere(depth >= 0.7 * depth.max())
    cells = cells[np.argsort(cells[:, np.ptp(cells, axis=0).argmax()])]
    chosen = [part[len(part) // 2] for part in np.array_split(cells, STROKE_POINTS) if len(part)]
    return [stroke.grid.pixels_in(Box(row, column, row + 1, column + 1))[:2] for row, column in chosen]
