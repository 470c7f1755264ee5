"""What the tasks share: reading their arguments from rasters, and the form of their results."""

from collections.abc import Callable, Iterator
from typing import Any

from ..content.packed_maps import visible_part
from ..declarations import ALPHA
from ..errors import TexengineError
from ..imaging import Array
from ..imaging.regions import Box
from ..masks.reading import Selection
from ..picture.picture import Picture
from .raster import Raster

Rasters = dict[str, Raster]
Patches = Iterator[tuple[str, Box, Array, Array]]  # a raster's name, a box, its new pixels, and which of them to use
MAP_PREFIX = "map"  # begins the names of the rasters that hold a material's other maps


def wraps_around(options: dict[str, Any]) -> bool:
    return bool(options.get("wrap")) or options.get("projection") == "equirectangular"


def seen_by_task(pixels: Array, options: dict[str, Any], among: Array | bool = True) -> Picture:
    """Opaque, if the alpha holds data."""
    picture = Picture(pixels)
    return visible_part(picture, ALPHA.check(options.get("alpha")), among) if picture.has_alpha else picture


def run_with_maps(task: Callable[..., Any], rasters: Rasters, region: Box, **options: Any) -> list[tuple[str, Array]]:
    """Run `task` on the image, whose `region` has been read, with any other maps. Returns each result by its name."""
    image = rasters["image"].data[region.slices]
    maps = {name: raster.read(region) for name, raster in rasters.items() if name.startswith(MAP_PREFIX)}
    if not maps:
        return [("image", task(image, **options))]
    image, maps = task(image, maps=maps, **options)
    return [("image", image), *maps.items()]


def read_picture_arguments(rasters: Rasters, region: Box | None) -> dict[str, Any]:
    """Read the other rasters, as the task's arguments of those names. All but an exemplar are cut to `region`."""
    pictures: dict[str, Any] = {}
    for name in rasters.keys() - {"image", "selection"}:
        if not name.startswith(MAP_PREFIX):
            pictures[name] = rasters[name].read(None if name == "exemplar" else region)
    if "exemplar" in pictures and not visible_part(Picture(pictures["exemplar"])).alpha().any():
        raise TexengineError("The texture layer is empty. Choose one with some texture in it.")
    if "sample" in pictures and not pictures["sample"].any():
        raise TexengineError("The channel is black over this layer. Select the texture, then Select > Save to Channel.")
    if "guide" in pictures and not Picture(pictures["guide"]).alpha().any():
        del pictures["guide"]  # nothing is drawn on it here
    if "avoid" in pictures:
        extent = rasters["image"].extent.inside(region or rasters["avoid"].extent)
        pictures["avoid"] = Selection(_painted_coverage(Picture(pictures["avoid"]), extent))
    return pictures


def _painted_coverage(layer: Picture, picture: Box) -> Array:
    """Of an avoid layer: paint of any colour on a clear layer, or white on one that covers the `picture`."""
    alpha = layer.alpha()
    return alpha if alpha[picture.within(alpha.shape).slices].min() < 1 else layer.rgb().max(2)
