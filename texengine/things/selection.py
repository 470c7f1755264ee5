"""From prompts to a mask that is ready to fill: the things, their fringe and hair, and their shadows."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from ..errors import NoneOfThatKind, NothingSelected
from ..imaging import Array
from ..imaging.morphology import dilate
from ..imaging.regions import Box
from ..masks.components import components_containing
from ..picture.picture import Picture
from ..progress import Reporter
from .close_ups import Views
from .outline import Grid, Outline, Pixel
from .paint import separate_strokes
from .picking import SURE, Picker
from .prompts import Prompts
from .shadows import find_shadow

Thing = list[Outline]  # with what it carries
LEAST_MARGIN = 3  # pixels, for the blur of a lens and of JPEG
MARGIN_CELLS, MARGIN_SHARE = 1.2, 0.012  # of SAM's cells, for its error; and of the thing's size, for hair
WISP_LEVEL, WISP_REACH = 2.5, 0.025  # in SAM's logits below its threshold; and of the thing's size
PENUMBRA = 0.025  # of the thing's size
SIDE = 512  # cells along the grid on which an outline is widened


def select_things(views: Views, picture: Picture, prompts: Prompts, reporter: Reporter, *, shadow: bool) -> Array:
    """(H, W) of bool. An error if any prompt finds nothing."""
    picker, things = Picker(views, picture), []
    for thing in _pick(picker, prompts):
        things.append(thing)
        reporter(0.8 * len(things) / (len(things) + 1))
    things, spared = _without(picker, things, prompts)
    if not things:
        raise NothingSelected("All that was found lies under a point that is left out; leave out fewer.")
    mask = np.zeros(picture.shape, bool)
    chosen = [outline for thing in things for outline in thing]
    staying = [each for each in views.whole.detections if each.score >= SURE and not _is_among(each.box, chosen)]
    others = {each.box: partial(views.whole.outline_of, each) for each in staying}
    for thing, part in zip(things, list(reporter.split([4, 1]))[1].split([1] * len(things)), strict=True):
        size = max(Box.enclosing([each.bounds for each in thing]).shape)
        for outline in thing:
            _paint(
                mask,
                _widened(_with_wisps(outline), MARGIN_CELLS * outline.grid.cell_side, MARGIN_SHARE * size, picture),
                True,
            )
        if shadow and (cast := find_shadow(picture, thing, others)):
            cast = _widened(cast, cast.grid.cell_side, PENUMBRA * size, picture)
            if not any(cast.contains(pixel) and not _any_contains(chosen, pixel) for pixel in prompts.not_at):
                _paint(mask, cast, True)
        part(1)
    for outline in spared:
        _paint(mask, outline, False)
    return mask


def _pick(picker: Picker, prompts: Prompts) -> Iterator[Thing]:
    def required(thing: Thing, where: str, advice: str) -> Thing:
        if not thing:
            raise NothingSelected(f"No thing was found {where}; {advice}.")
        return thing

    for row, column in prompts.at:
        yield required(picker.at((row, column)), f"at {column},{row}", "give a box around it, or a mask")
    for box in prompts.boxes:
        yield required(picker.in_box(box), "in the box {1},{0},{3},{2}".format(*box), "give a mask")
    if prompts.paint is not None:
        found = list(filter(None, map(picker.painted, separate_strokes(prompts.paint))))
        required(sum(found, []), "within or under the paint", "give it as the mask itself")
        yield from found
    if prompts.kinds:
        found = picker.of_kinds(prompts.kinds)
        if not (found or prompts.at or prompts.boxes or prompts.paint is not None):
            seen = ", ".join(sorted({each.kind for each in picker.views.whole.detections if each.score >= SURE}))
            others = f", or choose from what was: {seen}" if seen else ""
            raise NoneOfThatKind(f"No thing of that kind was found; point at it{others}.")
        yield from found


def _without(picker: Picker, things: list[Thing], prompts: Prompts) -> tuple[list[Thing], list[Outline]]:
    """The things that are left, and what must be cut out of their mask.

    A point leaves out the whole of a thing that only its kind had selected, and of any other just the part.
    """
    spared: list[Outline] = []
    pointed_at = things[: len(prompts.at) + len(prompts.boxes)] if prompts.kinds else things
    for pixel in prompts.not_at:
        whole = [thing for thing in things if _any_contains(thing, pixel) and thing not in pointed_at]
        things = [thing for thing in things if thing not in whole]
        spared += sum(whole, [])
        within = next((each for thing in things for each in thing if each.contains(pixel)), None)
        if within is None:
            continue
        detection = picker.detected_at(pixel, picker.views.whole.detections)
        other = detection and picker.views.outline_of(picker.picture, detection)
        is_another_thing = other and not any(map(other.contains, prompts.at)) and within.share_in(other) < 0.7
        if part := (other if is_another_thing else picker.part_at(pixel, prompts.at, within)):
            spared.append(part)
        else:  # it has no parts
            things = [thing for thing in things if within not in thing]
    return [thing for thing in things if not any(thing[0].share_in(each) > 0.7 for each in spared)], spared


def _any_contains(outlines: Sequence[Outline], pixel: Pixel) -> bool:
    return any(each.contains(pixel) for each in outlines)


def _is_among(box: Box, outlines: Sequence[Outline]) -> bool:
    return any(box.overlap(each.bounds) > 0.5 for each in outlines)


def _with_wisps(outline: Outline) -> Outline:
    """With what SAM half takes for the thing, just beside it: hair, twigs and spokes."""
    reach = max(2, round(WISP_REACH * max(Box.around(outline.mask).shape)))
    wisps = components_containing((outline.level > -WISP_LEVEL) & dilate(outline.mask, reach), outline.mask)
    return Outline(outline.grid, np.where(wisps, outline.level + WISP_LEVEL, outline.level))


def _widened(outline: Outline, error: float, softness: float, picture: Picture) -> Outline:
    margin = max(LEAST_MARGIN, error, softness)
    box = outline.bounds.grown(round(margin + outline.grid.cell_side) + 1).within(picture.shape)
    return outline.widened(margin, Grid.over(box, SIDE))


def _paint(mask: Array, outline: Outline, value: bool) -> None:
    np.putmask(mask[outline.grid.box.slices], outline.pixels(), value)
