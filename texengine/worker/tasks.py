"""The tasks, on rasters. Each yields patches.

Errors here speak of layers and selections, which are what the hosts' users see.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from .. import inpaint, synthesize, tile, transfer
from ..declarations import GROW
from ..errors import TexengineError
from ..imaging import Array
from ..imaging.regions import Box
from ..masks.reading import Selection
from ..picture.picture import Picture
from .fill import extend_canvas, fill_selection
from .marks import outline_marks
from .patches import Patches, Rasters, read_picture_arguments, run_with_maps, seen_by_task, wraps_around

TRANSPARENCY_MARGIN = 256  # pixels around the selection that Fill Transparency learns from


def _run_in_selection(rasters: Rasters, task: Callable[..., Array], margin: int = 0, **options: Any) -> Patches:
    """Run `task` on the selection's box and a margin, and keep what it did to the selected pixels."""
    image, selection = rasters["image"], rasters.get("selection")
    box = selection.extent if selection else image.extent
    region = Box(0, 0, *image.shape) if margin and wraps_around(options) else box.grown(margin).within(image.shape)
    _require_visible(image.read(region), options)
    coverage = selection.read()[..., 0] if selection else None
    for name, result in run_with_maps(task, rasters, region, **read_picture_arguments(rasters, region), **options):
        old, new = rasters[name].data[box.slices], result[box.inside(region).slices]
        if coverage is not None:
            new = Picture(old).blend(old, new, coverage)
        changed = (np.ascontiguousarray(new).view(np.uint8) != old.view(np.uint8)).any(2)  # by bytes, for NaN's sake
        yield name, box, new, changed


def _require_visible(pixels: Array, options: dict[str, Any]) -> None:
    if not seen_by_task(pixels, options).alpha().any():
        raise TexengineError("The layer is empty here. Choose the layer with the picture in the Layers dialog.")


def _fill_transparency(rasters: Rasters, grow: int = GROW.initial, **options: Any) -> Patches:
    def task(image: Array, **options: Any) -> Any:
        if not np.ptp(Picture(image).alpha()):
            raise TexengineError("The layer has no transparent pixels here. Erase the part to fill.")
        return inpaint(image, alpha="transparency", grow=GROW.from_control(grow), **options)

    return _run_in_selection(rasters, task, margin=TRANSPARENCY_MARGIN, **options)


def _synthesize(rasters: Rasters, **options: Any) -> Patches:
    image, selection = rasters["image"], rasters.get("selection")
    box = selection.extent if selection else image.extent
    options |= read_picture_arguments(rasters, None) | {"sample": selection and Selection(selection.read()[..., 0])}
    _require_visible(image.read(box), options)
    for name, texture in run_with_maps(synthesize, rasters, box, **options):
        yield name, Box(0, 0, *texture.shape[:2]), texture, np.ones(texture.shape[:2], bool)


TASKS: dict[str, Callable[..., Patches]] = {
    "fill-selection": fill_selection,
    "outline": outline_marks,
    "fill-transparency": _fill_transparency,
    "synthesize": _synthesize,
    "tile": lambda rasters, **options: _run_in_selection(rasters, tile, **options),
    "extend": extend_canvas,
    "transfer": lambda rasters, **options: _run_in_selection(rasters, transfer, **options),
}
