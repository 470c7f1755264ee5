"""Filling a selection, or the new part of a canvas, with as little of the image read as gives the same result."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .. import inpaint
from ..declarations import GROW
from ..errors import TexengineError, note
from ..imaging import Array
from ..imaging.regions import Box
from ..masks.growing import MOST_GROWTH
from ..masks.holes import Hole, find_holes
from ..masks.reading import Selection
from ..masks.remains import REMAINS_REACH
from ..picture.picture import Picture
from ..tasks.fill.bystanders import looks_for_bystanders, needs_looking_at
from ..tasks.fill.preparation import PreparedMask, prepare_mask
from ..things.bystanders import context_of
from .marks import REMOVED, earlier_look
from .patches import Patches, Rasters, read_picture_arguments, run_with_maps, seen_by_task, wraps_around
from .raster import Raster
from .retouch import ORIGINS, Retouch

EMPTY_LAYER = (
    "The layer is empty outside the selection. Choose the layer with the picture, "
    "or in Fill Selection tick Sample merged to learn from the layers below too."
)
EMPTY_SURROUNDINGS = (
    "The layer is empty all around the selection, so the fill comes from further off. "
    "To learn from what you see there, tick Sample merged."
)
NO_SOURCE = "The From here brush marks what to copy. Paint outside the fill, and outside what is avoided."
ALL_SELECTED = "The whole layer is selected, so no texture is left to learn from. Select only the area to fill."


def fill_selection(
    rasters: Rasters,
    grow: int = GROW.initial,
    invert_mask: bool = False,
    hard_mask: bool = False,
    retouch: dict[str, Any] | None = None,
    **options: Any,
) -> Patches:
    selection, amount = rasters.pop("selection"), GROW.check(GROW.from_control(grow))
    brushes = None if retouch is None else Retouch(selection.shape, rasters.pop(ORIGINS, None), **retouch)
    if brushes and brushes.redo:
        part, extent = brushes.part_to_redo()
        options |= brushes.quality_override(options)
        return _fill(rasters, PreparedMask.exactly(part), extent, retouch=brushes, **options)
    selection.read()
    margin = (amount if isinstance(amount, int) else MOST_GROWTH) + REMAINS_REACH
    extent = Box(0, 0, *selection.shape) if invert_mask else selection.extent.grown(margin).within(selection.shape)
    _, mask = prepare_mask(
        Picture(rasters["image"].read(extent)),
        Selection(selection.data[extent.slices][..., 0]),
        grow=amount,
        invert_mask=invert_mask,
        hard_mask=hard_mask,
        alpha=options.get("alpha", "auto"),
    )
    if not mask.coverage.any():
        raise TexengineError("Nothing of the layer is selected. Select a part of it to fill.")
    return _fill(rasters, mask, extent, retouch=brushes, **options)


def extend_canvas(rasters: Rasters, **options: Any) -> Patches:
    image = rasters["image"]
    new = np.full(image.shape, 255, np.uint8)
    new[image.extent.slices] = 0
    return _fill(rasters, PreparedMask.exactly(new), Box(0, 0, *image.shape), **options) if new.any() else iter(())


def _fill(
    rasters: Rasters,
    prepared: PreparedMask,
    extent: Box,
    everywhere: bool = False,
    keep_alpha: bool = False,
    retouch: Retouch | None = None,
    picture: str = "",
    **options: Any,
) -> Patches:
    """Fill the `prepared` mask, which lies in `extent`.

    Only the holes' surroundings are read. The result is the same as from the whole image.
    `picture` is the name under which the host had the image outlined.
    """
    image, coverage = rasters["image"], prepared.coverage
    mask = Box(0, 0, *image.shape).inside(extent).cut_from(coverage)
    holes = [hole.moved(extent.top, extent.left) for hole in find_holes(coverage > 0)]

    avoided = retouch.avoided if retouch else np.zeros(image.shape, bool)

    def usable(box: Box) -> Array:
        return Picture(image.read(box)).usable(among=(mask[box.slices] == 0) & ~avoided[box.slices])

    region = Box.enclosing([hole.surroundings(image.shape, usable) for hole in holes])
    method, quality = options.get("method", "hybrid"), options.get("quality", "standard")
    large = list(filter(needs_looking_at, holes))
    looks = large and options.get("avoid_things", True) and looks_for_bystanders(method, quality)
    if looks:
        region = Box.enclosing([region, context_of(large, image.shape)])
        image.read(region)
    if wraps_around(options) or everywhere or rasters.keys() & {"sample", "avoid"}:
        region = Box(0, 0, *image.shape)
        image.read(region)
    source = retouch.source if retouch else None
    if source is not None:
        if not (source & (mask == 0) & ~avoided).any():
            raise TexengineError(NO_SOURCE)
        region = Box.enclosing([region, Box.around(source)])
        image.read(region)
    if "exemplar" not in rasters:
        _check_surroundings(image, mask, holes, region, options)
    removed = rasters.pop(REMOVED, None)
    if looks and (look := earlier_look(picture, removed, region)):
        options["avoid_things"] = look
    options |= read_picture_arguments(rasters, region)
    if (brushed := avoided[region.slices]).any():
        marked = options["avoid"].coverage > 0 if "avoid" in options else False
        options["avoid"] = Selection((brushed | marked).view(np.uint8))
    if source is not None:
        options |= {"sample": Selection(source[region.slices].view(np.uint8)), "exemplar": None}
    elif everywhere and "exemplar" not in rasters:
        options["sample"] = np.ones(image.shape, bool)

    def task(*arguments: Any, **options: Any) -> Any:
        if retouch is None:
            return inpaint(*arguments, **options)
        result, origins = inpaint(*arguments, return_map=True, **options)
        retouch.record_origins(holes, origins, region)
        return result

    for name, result in run_with_maps(task, rasters, region, mask=prepared.cut_to(region.inside(extent)), **options):
        if keep_alpha and Picture(result).has_alpha:
            result[..., -1] = rasters[name].data[region.slices][..., -1]
        for hole in holes:
            yield name, hole.box, result[hole.box.inside(region).slices], hole.mask
    if retouch:
        yield from retouch.patches()


def _check_surroundings(
    image: Raster, mask: Array, holes: Sequence[Hole], region: Box, options: dict[str, Any]
) -> None:
    around = mask[region.slices] == 0
    picture = seen_by_task(image.data[region.slices], options, around)
    if not picture.usable(among=around).any():
        raise TexengineError(ALL_SELECTED if mask.all() else EMPTY_LAYER)
    if picture.has_alpha and all(_is_isolated(hole, image) for hole in holes):
        note(EMPTY_SURROUNDINGS)


def _is_isolated(hole: Hole, image: Raster) -> bool:
    """Whether the layer is transparent in the hole and beside it, as one that holds only earlier fills is."""
    box = hole.box.grown(2).within(image.shape)
    return not Picture(image.data[box.slices]).alpha().any()
