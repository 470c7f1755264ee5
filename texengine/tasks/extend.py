"""Growing the canvas."""

from dataclasses import replace

import numpy as np
from typing_extensions import Unpack

from ..errors import TexengineError
from ..imaging import Array, Shape
from ..imaging.conversion import ImageT, as_picture, as_type_of
from ..imaging.limits import MAX_INPUT_PIXELS
from ..imaging.regions import Box
from ..inputs import choice
from ..options import Options, Settings, parse_size
from ..progress import Reporter
from .declarations import ANCHORS
from .filling import fill


def extend(
    image: ImageT,
    size: int | tuple[int, int],
    *,
    anchor: str = "center",
    method: str = "hybrid",
    **options: Unpack[Options],
) -> ImageT:
    """Grow the image to `size`, (width, height). Its own pixels are kept, at `anchor`, such as "top-left"."""
    picture, settings = as_picture(image), Settings.parse(options)
    height, width = parse_size(size, MAX_INPUT_PIXELS)
    kept = placement(picture.shape, (height, width), anchor).slices
    data: Array = np.zeros((height, width, picture.data.shape[2]), picture.data.dtype)
    new = np.full((height, width), 255, np.uint8)
    data[kept], new[kept] = picture.data, 0
    if new.any():
        picture = replace(picture, metadata=picture.metadata.for_another_canvas())
        data = fill(replace(picture, data=data), new, method, settings, Reporter.of(options))
    return as_type_of(image, picture, data)


def placement(old: Shape, new: Shape, anchor: str) -> Box:
    """Where the image lies on its larger canvas."""
    if new[0] < old[0] or new[1] < old[1]:
        sizes = "{1}x{0} would cut the image; give at least {3}x{2}".format(*new, *old)
        raise TexengineError(f"The size {sizes}.")
    row, column = divmod(ANCHORS.index(choice("anchor", anchor, ANCHORS)), 3)
    return Box(0, 0, *old).moved((new[0] - old[0]) * row // 2, (new[1] - old[1]) * column // 2)
