"""Growing the canvas."""

from dataclasses import replace
from functools import partial
from typing import Any, overload

import numpy as np
from typing_extensions import Unpack

from ..errors import TexengineError
from ..files.canvas import metadata_on_canvas
from ..imaging import Shape
from ..imaging.regions import ANCHORS, Box
from ..inputs import choice
from ..options import Options, Settings, parse_size
from ..picture.conversion import ImageT
from ..picture.limits import MAX_INPUT_PIXELS
from ..progress import Reporter
from .common.material import Maps, Material
from .fill.bystanders import fill_without_bystanders, looks_for_bystanders
from .fill.holes import Fill, fill


@overload
def extend(
    image: ImageT,
    size: int | tuple[int, int],
    *,
    anchor: str = "center",
    method: str = "hybrid",
    avoid_things: bool = True,
    maps: None = None,
    **options: Unpack[Options],
) -> ImageT: ...


@overload
def extend(
    image: ImageT,
    size: int | tuple[int, int],
    *,
    anchor: str = "center",
    method: str = "hybrid",
    avoid_things: bool = True,
    maps: Maps,
    **options: Unpack[Options],
) -> tuple[ImageT, Any]: ...


def extend(
    image: ImageT,
    size: int | tuple[int, int],
    *,
    anchor: str = "center",
    method: str = "hybrid",
    avoid_things: bool = True,
    maps: Maps | None = None,
    **options: Unpack[Options],
) -> Any:
    """Grow the image to `size`, (width, height). Its own pixels are kept, at `anchor`, such as "top-left".

    avoid_things: neither copy nor continue people, animals and vehicles.
    maps: the material's other maps, in a list or by name. The result is then the image and these, all made alike.

    >>> import numpy as np, texengine
    >>> stripes = np.tile(np.uint8([40, 40, 40, 40, 200, 200, 200, 200]), (48, 6))
    >>> wider = texengine.extend(stripes, (56, 48), anchor="left", quality="draft")
    >>> wider[0, 48:].tolist()
    [40, 40, 40, 40, 200, 200, 200, 200]
    """
    material, settings = Material.of(image, maps), Settings.parse(options)
    height, width = parse_size(size, MAX_INPUT_PIXELS)
    kept = placement(material.pictures[0].shape, (height, width), anchor)
    new = np.full((height, width), 255, np.uint8)
    new[kept.slices] = 0
    if not new.any():
        return material.returned(material.pictures, [each.data.copy() for each in material.pictures])
    canvas = Box(0, 0, height, width).inside(kept)
    pictures = [
        replace(each, data=canvas.cut_from(each.data), metadata=metadata_on_canvas(each.metadata, kept, new.shape))
        for each in material.pictures
    ]
    fill_new: Fill = partial(fill, method=method, settings=settings)
    if avoid_things and looks_for_bystanders(method, settings.quality):
        fill_new = partial(fill_without_bystanders, fill_new, settings)
    return material.returned(pictures, fill_new(pictures, new, reporter=Reporter.of(options)))


def placement(old: Shape, new: Shape, anchor: str) -> Box:
    """Where the image lies on its larger canvas."""
    if new[0] < old[0] or new[1] < old[1]:
        sizes = "{1}x{0} would cut the image; give at least {3}x{2}".format(*new, *old)
        raise TexengineError(f"The size {sizes}.")
    return Box.anchored(old, new, choice("anchor", anchor, ANCHORS))
