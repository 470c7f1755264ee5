"""From each prompt to the things that it means. The detector knows whole things, and SAM outlines any other."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ..imaging.regions import Box
from ..picture.picture import Picture
from .close_ups import Views
from .detector import Detection
from .kinds import BYSTANDERS, CARRIED
from .outline import Outline, Pixel
from .paint import enclosed_by_loop, points_along
from .recogniser import Recogniser
from .segmenter import Answer

SURE = 0.8  # the detector's score for a thing that nobody pointed at
LEAST_QUALITY = 0.5  # SAM's score for an outline, as a share of its best
LEAST_SCORE, LEAST_STABILITY = 0.3, 0.6
BACKGROUND_AREA = 0.1  # of a view: what is larger, and runs off it on two sides, is a wall, the ground or the sky
SAME_THING = 0.55  # the overlap between a user's box and the detector's
INSIDE = 0.8  # of a thing, that lies within the box or the loop around it
BRUSHED_OVER = 0.45  # of a thing, that paint must cover to mean all of it. Less may mean a part, such as a logo.
LEAST_FILLING, MOST_FILLING = 0.2, 0.7  # of a blob of paint, that the things in it take up
STROKE_POINTS = 4  # at which a stroke is probed


@dataclass(frozen=True)
class Picker:
    views: Views
    picture: Picture

    def of_kinds(self, kinds: frozenset[str]) -> list[list[Outline]]:
        wanted = [each for each in self.views.all_detections(self.picture) if each.kind in kinds and each.score >= SURE]
        things = filter(None, map(self._with_what_it_carries, wanted))
        return [[piece, *carried] for body, *carried in things for piece in body.pieces()]

    def at(self, pixel: Pixel) -> list[Outline]:
        """The whole thing under a pixel. There may be none."""
        whole = self.views.whole
        if detection := self.detected_at(pixel, whole.detections):
            return self._with_what_it_carries(detection, pixel)
        found = self._largest_thing(whole, [pixel])
        if found is None and self.views.is_large:  # it may be too small to have been seen
            closer = self.views.around(self.picture, pixel)
            uncut = [each for each in closer.detections if self.views.is_uncut(each.box, closer)]
            if detection := self.detected_at(pixel, uncut):
                return self._with_what_it_carries(detection, pixel)
            found = self._largest_thing(closer, [pixel])
        return [self._sharpened(found)] if found else []

    def in_box(self, box: Box) -> list[Outline]:
        """The thing that fills the box, with whatever else stands wholly in it, such as the bottles on a table."""
        detections = self.views.whole.detections
        closest = max(detections, key=lambda each: each.box.overlap(box), default=None)
        if closest and closest.box.overlap(box) >= SAME_THING and closest.box.share_in(box) >= INSIDE:
            main = self._with_what_it_carries(closest)
        else:
            main = _not_empty([self.views.in_loose_box(self.picture, box)])
        is_behind = closest is not None and closest.kind in BYSTANDERS and closest.box.overlap(box) >= SAME_THING
        within = [each for each in detections if each.box.share_in(box) > 0.95 and each != closest and not is_behind]
        return main + self._outlines(each for each in within if each.score >= SURE)

    def painted(self, paint: Outline) -> list[Outline]:
        """What lies within a loop or a blob of paint, or else what lies under a stroke."""
        box = paint.grid.box
        enclosed = enclosed_by_loop(paint, self.picture.shape)
        area, is_loop = Outline.of_mask(paint.grid, paint.mask | enclosed), enclosed.sum() > paint.mask.sum()

        def within(outlines: Iterable[Outline]) -> list[Outline]:
            return [each for each in outlines if each.share_in(area) >= INSIDE]

        def filling(outlines: Iterable[Outline]) -> float:
            return sum(each.area for each in outlines) / area.area

        least = INSIDE if is_loop else BRUSHED_OVER
        # One box may hold two things, so much less of the box need lie in the paint than of the thing.
        near = self._outlines(each for each in self.views.whole.detections if each.box.share_in(box) >= least / 3)
        found = [piece for each in near for piece in each.pieces() if piece.share_in(area) >= least]
        if filling(found) < 2 * LEAST_FILLING:  # SAM outlines something in any box, be it only the box itself
            found += [each for each in within(self.in_box(box)) if filling([each]) < MOST_FILLING]
        if not found:
            answers = self.views.viewer_of(self.picture, box).segmenter.at(points_along(area, 1))
            found = within(each.outline for each in answers)[-1:]
        return found if is_loop or filling(found) >= LEAST_FILLING else self._under(area)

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
        found = next((each for each in ranked if self.views.outline_of(self.picture, each).contains(pixel)), None)
        return found and next((each for each in near if self._is_whole_of(found, each, detections)), found)

    def _is_whole_of(self, part: Detection, whole: Detection, detections: Sequence[Detection]) -> bool:
        """The detector may find a bird twice, and be surer of the box that lacks a wing. Two birds are no whole."""
        if whole.kind != part.kind or whole.box.area <= part.box.area or whole.score >= part.score:
            return False
        if any(each.kind == part.kind and each.box.share_in(whole.box) > 0.5 for each in {*detections} - {part, whole}):
            return False
        inner, outer = (self.views.outline_of(self.picture, each) for each in (part, whole))
        return inner.share_in(outer) > 0.9 and outer.stability > 0.9

    def _with_what_it_carries(self, detection: Detection, pixel: Pixel | None = None) -> list[Outline]:
        detections = self.views.whole.detections
        people = [each for each in detections if each.kind == "person"]

        def bearer(thing: Detection) -> Detection | None:
            reach = thing.box.grown(max(thing.box.shape) // 8)
            touching = [each for each in people if reach.meets(each.box)]
            return max(touching, key=lambda each: (round(reach.share_in(each.box), 1), each.score), default=None)

        carried = [each for each in detections if each.kind in CARRIED and bearer(each) == detection]
        body = self._outlines([detection])
        pointed_at = [piece for each in body for piece in each.pieces() if pixel and piece.contains(pixel)]
        return (pointed_at or body) + self._outlines(carried)

    def _outlines(self, detections: Iterable[Detection]) -> list[Outline]:
        return _not_empty(self.views.outline_of(self.picture, each) for each in detections)

    def _under(self, stroke: Outline) -> list[Outline]:
        """The detected things that much of the stroke lies on, or else the one thing that all of it does."""
        crossed = [each for each in self.views.whole.detections if each.box.meets(stroke.bounds)]
        shares = {each: stroke.share_in(self.views.outline_of(self.picture, each)) for each in crossed}
        if sum(shares.values()) >= 0.5:
            chosen = [each for each in crossed if shares[each] >= 0.2]
            chosen = [each for each in chosen if each.kind in BYSTANDERS] or chosen
            return [
                outline for each in chosen for outline in self._with_what_it_carries(each, *points_along(stroke, 1))
            ]
        found = self._largest_thing(
            self.views.viewer_of(self.picture, stroke.bounds), points_along(stroke, STROKE_POINTS)
        )
        is_meant = found and stroke.share_in(found) >= 0.5 and max(found.bounds.shape) < 4 * max(stroke.bounds.shape)
        return [found] if found and is_meant else []

    def _largest_thing(self, viewer: Recogniser, pixels: Sequence[Pixel]) -> Outline | None:
        answers = viewer.segmenter.at(pixels)
        least = LEAST_QUALITY * max((each.score for each in answers), default=0)
        things = [each.outline for each in answers if each.score >= least and _is_a_thing(each)]
        things = [
            each for each in things if any(map(each.contains, pixels)) and self.views.is_uncut(each.bounds, viewer)
        ]
        return things[-1] if things else None

    def _sharpened(self, outline: Outline) -> Outline:
        """From a closer view, if it is too small in its own."""
        box = outline.bounds.grown(round(outline.grid.cell_side)).within(self.picture.shape)
        if self.views.viewer_of(self.picture, box).view.grid.box == outline.grid.box:
            return outline
        closer = self.views.in_loose_box(self.picture, box)
        return closer if closer.area and outline.share_in(closer) > 0.3 else outline


def _is_a_thing(answer: Answer) -> bool:
    mask = answer.outline.mask
    sides = sum(side.any() for side in (mask[1], mask[-2], mask[:, 1], mask[:, -2]))
    is_background = mask.mean() > BACKGROUND_AREA and sides >= 2
    return bool(answer.score >= LEAST_SCORE and answer.outline.stability >= LEAST_STABILITY and not is_background)


def _not_empty(outlines: Iterable[Outline]) -> list[Outline]:
    return [each for each in outlines if each.area]
