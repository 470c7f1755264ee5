"""Growing the canvas."""

import re
from dataclasses import replace
from typing import Any, overload

import numpy as np
from typing_extensions import Unpack

from ..errors import TexengineError
from ..files.canvas import metadata_on_canvas
from ..imaging import Shape
from ..imaging.regions import ANCHORS, Box
from ..inputs import choice, whole_number
from ..masks.reading import Selection, read_avoid_mask
from ..options import Options, Settings, parse_size
from ..picture.conversion import ImageLike, ImageT
from ..picture.limits import MAX_INPUT_PIXELS
from ..progress import Reporter
from .common.material import Maps, Material
from .common.overlay import read_overlays
from .common.source import Source
from .fill.choices import Choices
from .fill.constraints import Constraints

Size = int | str | tuple[int | str, int | str]
Anchor = str | tuple[int, int]


class _Arguments(Options, total=False):
    """For type checkers: the keywords that do not change the type of the result."""

    anchor: Anchor
    method: str
    avoid_things: bool
    avoid: ImageLike | Selection | None
    sample: ImageLike | Selection | None
    guide: ImageLike | None
    lama: bool
    alpha: str


@overload
def extend(image: ImageT, size: Size, *, maps: None = None, **arguments: Unpack[_Arguments]) -> ImageT: ...


@overload
def extend(image: ImageT, size: Size, *, maps: Maps, **arguments: Unpack[_Arguments]) -> tuple[ImageT, Any]: ...


def extend(
    image: ImageT,
    size: Size,
    *,
    anchor: Anchor = "center",
    method: str = "hybrid",
    avoid_things: bool = True,
    avoid: ImageLike | Selection | None = None,
    sample: ImageLike | Selection | None = None,
    guide: ImageLike | None = None,
    lama: bool = False,
    alpha: str = "auto",
    maps: Maps | None = None,
    **options: Unpack[Options],
) -> Any:
    """Grow the image to `size`, (width, height). Its own pixels are kept.

    size: each side in pixels, or as a percentage of the image's, as in ("125%", "100%"). One value stands for both.
    anchor: where the image stays, such as "top-left", or the pixels to its left and above it.
    avoid_things: neither copy nor continue people, animals and vehicles.
    avoid: a mask of the image that is white on whatever else must be neither copied nor continued.
    sample: a mask of the image that is white where texture may come from.
    guide, lama: as for `inpaint`. The guide shows the whole new canvas.
    alpha: "transparency" or "data", if the alpha channel is not to be judged by the colour under it.
    maps: the material's other maps, in a list or by name. The result is then the image and these, all made alike.

    >>> import numpy as np, texengine
    >>> stripes = np.tile(np.uint8([40, 40, 40, 40, 200, 200, 200, 200]), (48, 6))
    >>> wider = texengine.extend(stripes, (56, 48), anchor="left", quality="draft")
    >>> wider[0, 48:].tolist()
    [40, 40, 40, 40, 200, 200, 200, 200]
    """
    material, settings = Material.of(image, maps).unpacked(alpha), Settings.parse(options)
    picture = material.pictures[0]
    height, width = canvas_shape(size, picture.shape)
    kept = placement(picture.shape, (height, width), anchor)
    new = np.full((height, width), 255, np.uint8)
    new[kept.slices] = 0
    if not new.any():
        return material.returned(material.pictures, [each.data.copy() for each in material.pictures])
    canvas = Box(0, 0, height, width).inside(kept)
    pictures = [
        replace(each, data=canvas.cut_from(each.data), metadata=metadata_on_canvas(each.metadata, kept, new.shape))
        for each in material.pictures
    ]
    avoided = None if avoid is None else read_avoid_mask(avoid, picture)
    source = None if sample is None else Source.of(picture, sample, np.zeros(picture.shape, bool), avoided)
    constraints = Constraints(
        source=source and replace(source, box=source.box.moved(*kept[:2])),
        overlays=read_overlays((height, width), "the new canvas", guide=guide),
        avoided=None if avoided is None else canvas.cut_from(avoided),
    )
    choices = Choices(method, avoid_things, lama)
    fill, reporter = choices.bound(settings, constraints, len(pictures) > 1, Reporter.of(options))
    return material.returned(pictures, fill(pictures, new, reporter=reporter, constraints=constraints))


def canvas_shape(size: object, old: Shape) -> Shape:
    """The height and width that `size` means for an image of this shape."""

    def in_pixels(side: object, length: int) -> object:
        percentage = isinstance(side, str) and re.fullmatch(r"\s*(\d{1,9}(?:\.\d+)?)\s*%\s*", side)
        return round(length * float(percentage[1]) / 100) if percentage else side

    sides = (size, size) if isinstance(size, str) else size
    if isinstance(sides, tuple | list) and len(sides) == 2:
        sides = in_pixels(sides[0], old[1]), in_pixels(sides[1], old[0])
    return parse_size(sides, MAX_INPUT_PIXELS)


def placement(old: Shape, new: Shape, anchor: Anchor) -> Box:
    """Where the image lies on its larger canvas."""
    if new[0] < old[0] or new[1] < old[1]:
        sizes = "{1}x{0} would cut the image; give at least {3}x{2}, or 100%".format(*new, *old)
        raise TexengineError(f"The size {sizes}.")
    if isinstance(anchor, tuple | list) and len(anchor) == 2:
        left = whole_number("anchor's left", anchor[0], 0, new[1] - old[1])
        return Box(0, 0, *old).moved(whole_number("anchor's top", anchor[1], 0, new[0] - old[0]), left)
    return Box.anchored(old, new, choice("anchor", anchor, ANCHORS))
