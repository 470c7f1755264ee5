"""The tasks, on surfaces. Each yields patches: a box, its new pixels, and which of them count."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from .. import inpaint, synthesize, tile, transfer
from ..errors import TexengineError
from ..imaging import Array
from ..imaging.holes import find_holes
from ..imaging.picture import Picture
from ..imaging.regions import Box
from .parent import Parent, Surface

Surfaces = dict[str, Surface]
Patches = Iterator[tuple[Box, Array, Array]]


def serve(parent: Parent) -> None:
    request, _ = parent.receive()
    surfaces = {name: Surface(parent, name, **layout) for name, layout in request["surfaces"].items()}
    for box, pixels, changed in TASKS[request["task"]](surfaces, progress=parent.report, **request["options"]):
        parent.send({"kind": "patch", "box": box}, changed.tobytes() + pixels.tobytes())


def _fill_selection(surfaces: Surfaces, **options: Any) -> Patches:
    selection = surfaces["selection"]
    return _fill(surfaces, selection.read()[..., 0], selection.extent, **options)


def _extend(surfaces: Surfaces, **options: Any) -> Patches:
    image = surfaces["image"]
    new = np.full(image.shape, 255, np.uint8)
    new[image.extent.slices] = 0
    return _fill(surfaces, new, Box(0, 0, *image.shape), **options)


def _fill(
    surfaces: Surfaces, coverage: Array, extent: Box, everywhere: bool = False, keep_alpha: bool = False, **options: Any
) -> Patches:
    """Read only around each hole. The result is what the whole image would give."""
    if not coverage.any():
        raise TexengineError("The selection misses the layer; select a part of the layer to fill.")
    image = surfaces["image"]
    mask = np.zeros(image.shape, coverage.dtype)
    mask[extent.slices] = coverage
    holes = [hole.moved(extent.top, extent.left) for hole in find_holes(coverage > 0)]

    def usable(box: Box) -> Array:
        return Picture(image.read(box)).usable(among=mask[box.slices] == 0)

    boxes = np.array([hole.surroundings(image.shape, usable) for hole in holes])
    region = Box(*boxes[:, :2].min(0).tolist(), *boxes[:, 2:].max(0).tolist())
    if "exemplar" in surfaces:
        options["exemplar"] = surfaces["exemplar"].read()
    elif everywhere or "sample" in surfaces:
        region = Box(0, 0, *image.shape)
        image.read(region)
        options["sample"] = np.ones(image.shape, bool) if everywhere else surfaces["sample"].read()
    result = inpaint(image.data[region.slices], mask[region.slices], **options)
    if keep_alpha and Picture(result).has_alpha:
        result[..., -1] = image.data[region.slices][..., -1]
    for hole in holes:
        yield hole.box, result[hole.box.inside(region).slices], hole.mask


def _within_selection(surfaces: Surfaces, task: Callable[[Array], Array], margin: int = 0) -> Patches:
    """Run `task` on the selection's box and a margin, and keep what it did to the selected pixels."""
    image, selection = surfaces["image"], surfaces.get("selection")
    box = selection.extent if selection else image.extent
    region = box.grown(margin).within(image.shape)
    old, new = image.data[box.slices], task(image.read(region))[box.inside(region).slices]
    if selection:
        new = Picture(old).blend(old, new, selection.read()[..., 0])
    yield box, new, (new.view(np.uint8) != old.view(np.uint8)).any(2)


def _fill_transparency(surfaces: Surfaces, **options: Any) -> Patches:
    def task(image: Array) -> Array:
        if not np.ptp(Picture(image).alpha()):
            raise TexengineError("The layer needs both transparent and visible pixels here; erase the part to fill.")
        return inpaint(image, **options)

    return _within_selection(surfaces, task, margin=256)


def _tile(surfaces: Surfaces, **options: Any) -> Patches:
    return _within_selection(surfaces, lambda image: tile(image, **options))


def _transfer(surfaces: Surfaces, **options: Any) -> Patches:
    return _within_selection(surfaces, lambda image: transfer(image, surfaces["exemplar"].read(), **options))


def _synthesize(surfaces: Surfaces, **options: Any) -> Patches:
    selection = surfaces.get("selection")
    exemplar = surfaces["image"].read(selection.extent if selection else None)
    texture = synthesize(exemplar, sample=selection.read() if selection else None, **options)
    yield Box(0, 0, *texture.shape[:2]), texture, np.ones(texture.shape[:2], bool)


TASKS: dict[str, Callable[..., Patches]] = {
    "fill-selection": _fill_selection,
    "fill-transparency": _fill_transparency,
    "synthesize": _synthesize,
    "tile": _tile,
    "extend": _extend,
    "transfer": _transfer,
}
