"""Marking things in a host's window, one click or stroke after another. Each mark corrects those before it."""

import contextlib
import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import NamedTuple, TypeVar

import numpy as np

from ..errors import NothingSelected
from ..imaging import Array, Shape
from ..imaging.regions import Box
from ..masks.area import NOWHERE, Area
from ..masks.brush import rasterise_strokes
from ..masks.components import label_components
from ..masks.loops import BrushStroke, Point
from ..options import Settings
from ..parallel.threads import run_in_background
from ..picture.picture import Picture
from ..progress import Reporter
from ..things.bystanders import EarlierLook
from ..things.close_ups import Views
from ..things.kinds import kinds_named
from ..things.networks import ModelUnusable
from ..things.outline import Pixel
from ..things.picking import BRUSHED_OVER
from ..things.prompts import Prompts
from ..things.selection import select_things
from ..weights.download import WeightsMissing
from .common.weights import networks_for_things
from .select import LATEST

T = TypeVar("T")
Select = Callable[[tuple[Pixel, ...], bool], Area]  # one mark's things, less those at these pixels, with shadows or not
STROKES = ("paint", "erase")  # taken as they are
NOTHING_FOUND = {
    "at": "No thing was found there; drag a box around it, or brush over it.",
    "box": "No thing was found in that box; brush over it.",
    "people": "No people were found; click on one, or brush over them.",
}
ALREADY_GONE = "That has been removed already; to mend a flaw, brush over it."
GONE = 0.7  # of a thing, that earlier removals cover
LOOP = 1.3  # times its own paint, that a loop covers with its inside
CIRCLED = 0.15  # of a loop, that things must fill to be what it means. Less is a part of it, such as a sign's letter.
CROSSED = 0.1  # of a loop's line, that may lie on them. With more they are a part of a surface, such as a plank.
LINE_RADIUS = 2  # pixels. A loop means the same, however wide its brush.
MOST_KEPT = 64  # answers


class Mark(NamedTuple):
    kind: str  # in STROKES; "at", "not_at", "box" or "people"; or "snap", a stroke that takes the things it covers
    points: tuple[Point, ...] = ()  # a box has two corners
    radius: float = 0


class Marked(NamedTuple):
    mask: Array  # (H, W) of bool
    failures: dict[int, str]  # why a mark took nothing, by its index


@dataclass(eq=False)
class Marker:
    """For one picture as it was opened, so that the networks see it once however much is removed from it.

    The picture is read only if a mark needs the networks.
    """

    shape: Shape
    read_picture: Callable[[], Picture]
    _views: Views | None = None
    _answers: dict[object, Area] = field(default_factory=dict)

    @cached_property
    def picture(self) -> Picture:
        return self.read_picture()

    @property
    def nbytes(self) -> int:
        return self.picture.data.nbytes if self._views else 0

    def look(self, settings: Settings, reporter: Reporter) -> None:
        """Run the networks ahead of the first click."""
        self._with_views(lambda views, _: (views.whole.detections, views.whole.segmenter), settings, reporter)

    def earlier_look(self, removed_in: Callable[[Box], Array], part: Box) -> EarlierLook | None:
        """For `inpaint`'s `avoid_things`, so that a removal need not run the networks again."""
        return EarlierLook(self._views.whole, removed_in, part) if self._views else None

    def mask_of(
        self,
        marks: Sequence[Mark],
        settings: Settings,
        reporter: Reporter,
        *,
        shadow: bool = True,
        removed_in: Callable[[Box], Array] | None = None,
    ) -> Marked:
        """`removed_in` gives a box's pixels that earlier removals have filled. The things there are not taken again."""
        mask, failures = np.zeros(self.shape, bool), {}
        for are_strokes, run in itertools.groupby(enumerate(marks), lambda each: each[1].kind in STROKES):
            if are_strokes:
                mask = rasterise_strokes([_as_stroke(mark) for _, mark in run], self.shape, mask)
                continue
            for index, mark in run:
                if mark.kind == "not_at":
                    continue
                spared = [self._pixel(each) for each in marks[index:] if each.kind == "not_at"]
                try:
                    area = self._taken_by(mark, spared, partial(self._select, mark, settings, reporter), shadow)
                    if removed_in and area.mask.any() and mark.kind != "snap":
                        area = _still_there(area, removed_in(area.box))
                    mask[area.box.slices] |= area.mask
                except (NothingSelected, WeightsMissing, ModelUnusable) as error:
                    failures[index] = str(error)
        return Marked(mask, failures)

    def _taken_by(self, mark: Mark, spared: Sequence[Pixel], select: Select, shadow: bool) -> Area:
        if mark.kind == "snap":
            area = self._remembered((mark, shadow), lambda: self._snapped(mark, select, shadow))
        elif not (area := select((), shadow)).mask.any():
            raise NothingSelected(NOTHING_FOUND[mark.kind])
        not_at: tuple[Pixel, ...] = ()
        for pixel in spared:
            if area.contains(pixel):
                not_at += (pixel,)
                with contextlib.suppress(WeightsMissing, ModelUnusable):
                    if (part := select((), shadow).without(select(not_at, shadow))).contains(pixel):
                        area = area.without(part)
                area = area.without(area.component_at(pixel))  # plain paint has no parts, and goes whole
        return area

    def _snapped(self, mark: Mark, select: Select, shadow: bool) -> Area:
        paint = rasterise_strokes([_as_stroke(mark)], self.shape)
        with contextlib.suppress(WeightsMissing, ModelUnusable):  # the paint will do
            things = select((), False)
            if self._circles(mark, paint, things):
                return select((), shadow)
            if things.mask.any() and paint[things.box.slices][things.mask].mean() >= BRUSHED_OVER:
                things = select((), shadow)
                paint[things.box.slices] |= things.mask
        return Area.of(paint)

    def _circles(self, mark: Mark, paint: Array, things: Area) -> bool:
        if things.mask.sum() < CIRCLED * paint.sum() or not self._is_loop(mark):
            return False
        line = self._line_of(mark, LINE_RADIUS)
        return bool(line[things.box.slices][things.mask].sum() < CROSSED * line.sum())

    def _is_loop(self, mark: Mark) -> bool:
        """A scribble may cross itself too, but it encloses little."""
        paint = rasterise_strokes([_as_stroke(mark)], self.shape)
        return bool(paint.sum() > LOOP * self._line_of(mark, mark.radius).sum())

    def _line_of(self, mark: Mark, radius: float) -> Array:
        return rasterise_strokes([BrushStroke(mark.points, radius)], self.shape, fill_loops=False)

    def _prompts(self, mark: Mark) -> Prompts:
        if mark.kind == "at":
            return Prompts(at=[self._pixel(mark)])
        if mark.kind == "people":
            return Prompts(kinds=kinds_named("people"))
        if mark.kind == "snap":
            return Prompts(paint=self._line_of(mark, LINE_RADIUS if self._is_loop(mark) else mark.radius))
        corners = np.clip(np.array(mark.points)[:, ::-1], 0, np.subtract(self.shape, 1)).astype(int)
        return Prompts(boxes=[Box(*corners.min(0).tolist(), *(corners.max(0) + 1).tolist())])

    def _pixel(self, mark: Mark) -> Pixel:
        row, column = np.clip(mark.points[0][::-1], 0, np.subtract(self.shape, 1))
        return int(row), int(column)

    def _select(
        self, mark: Mark, settings: Settings, reporter: Reporter, not_at: tuple[Pixel, ...], shadow: bool
    ) -> Area:
        """It is empty if nothing is found."""

        def select(views: Views, reporter: Reporter) -> Area:
            prompts = replace(self._prompts(mark), not_at=not_at)
            try:
                return Area.of(select_things(views, self.picture, prompts, reporter, shadow=shadow))
            except NothingSelected:
                return NOWHERE

        return self._remembered((mark, not_at, shadow), lambda: self._with_views(select, settings, reporter))

    def _with_views(self, work: Callable[[Views, Reporter], T], settings: Settings, reporter: Reporter) -> T:
        networks, reporter = networks_for_things(settings, reporter)
        self._views = self._views or LATEST.views_of(self.picture, networks)
        return run_in_background(partial(work, self._views), reporter.named("finding things"))

    def _remembered(self, question: object, answer: Callable[[], Area]) -> Area:
        area = self._answers.get(question) or answer()
        self._answers = dict([*self._answers.items(), (question, area)][-MOST_KEPT:])
        return area


def _as_stroke(mark: Mark) -> BrushStroke:
    return BrushStroke(mark.points, mark.radius, mark.kind == "erase")


def _still_there(area: Area, removed: Array) -> Area:
    labels, count = label_components(area.mask)
    sizes, gone = (np.bincount(labels[pixels], minlength=count + 1) for pixels in (area.mask, area.mask & removed))
    mask = (gone < GONE * sizes)[labels]
    if not mask.any():
        raise NothingSelected(ALREADY_GONE)
    return Area(area.box, mask)
