"""Making an existing image wrap."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, overload

import numpy as np
from typing_extensions import Unpack

from ..content.lighting import flat_field
from ..content.patterns.closing import Closing
from ..content.resampling import resized
from ..declarations import WRAP
from ..errors import TexengineError, note
from ..imaging.regions import WRAPS, Box
from ..inputs import whole_number
from ..options import Options, Settings, parse_size
from ..picture.conversion import ImageT
from ..picture.picture import Picture
from ..progress import Reporter
from .common.material import Maps, Material
from .extend import Size, canvas_shape
from .fill.holes import fill

UNNOTICED_CROP = 0.01  # of the area, as from rounding a side


@overload
def tile(
    image: ImageT,
    *,
    size: Size | None = None,
    band: int | None = None,
    wrap: str | None = None,
    level_light: bool = False,
    alpha: str = "auto",
    method: str = "hybrid",
    maps: None = None,
    **options: Unpack[Options],
) -> ImageT: ...


@overload
def tile(
    image: ImageT,
    *,
    size: Size | None = None,
    band: int | None = None,
    wrap: str | None = None,
    level_light: bool = False,
    alpha: str = "auto",
    method: str = "hybrid",
    maps: Maps,
    **options: Unpack[Options],
) -> tuple[ImageT, Any]: ...


def tile(
    image: ImageT,
    *,
    size: Size | None = None,
    band: int | None = None,
    wrap: str | None = None,
    level_light: bool = False,
    alpha: str = "auto",
    method: str = "hybrid",
    maps: Maps | None = None,
    **options: Unpack[Options],
) -> Any:
    """Make the image repeat without a seam, by refilling `band` pixels at each edge. The rest is unchanged.

    size: (width, height), or one number for a square, to which the image is first scaled. If its proportions differ,
        the middle of it is taken. A side may be a percentage, as in "50%".
    band: a twelfth of the shorter side by default, and up to a quarter of it. A regular pattern that the edge
        cuts in mid-period is bent to close: within the band if one is given, or else within a quarter.
    wrap: "x" or "y" to repeat only that way, and leave the other two edges alone.
    level_light: first take uneven light out of the whole image, though not out of its other maps.
    alpha: "transparency" or "data", if the alpha channel is not to be judged by the colour under it.
    maps: the material's other maps, in a list or by name. The result is then the image and these, all made alike.

    >>> import numpy as np, texengine
    >>> ramp = np.tile(np.linspace(0.2, 0.8, 64), (64, 1))  # its left and right edges differ by 0.6
    >>> seamless = texengine.tile(ramp, band=16, wrap="x", quality="draft")
    >>> bool(np.abs(seamless[:, 0] - seamless[:, -1]).mean() < 0.2), bool((seamless == ramp)[:, 16:-16].all())
    (True, True)
    """
    material, edges = Material.of(image, maps).unpacked(alpha), WRAPS[WRAP.check(wrap) or "both"]
    picture, *others = material.pictures if size is None else _scaled(material.pictures, size)
    if not picture.usable().any():
        raise TexengineError("The image is wholly transparent; give one with some texture in it.")
    side = min(picture.shape)
    if side < 8:
        raise TexengineError(f"The image is only {side} pixels across; give one of at least 8x8, or use synthesize.")
    is_default_band = band is None
    band = max(2, side // 12) if band is None else whole_number("band", band, 1, side // 4)
    pictures = [flat_field(picture) if level_light else picture, *others]
    bent = (picture.shape[0] // 4, picture.shape[1] // 4) if is_default_band else (band, band)
    pictures = list(map(Closing.of(pictures[0], edges, bent).stretch_to_period, pictures))

    # Rolled by half, the four edges meet in a cross.
    down, right = np.floor_divide(picture.shape, 2) * edges
    cross = np.zeros(picture.shape, np.uint8)
    if edges.down:
        cross[down - band : down + band] = 255
    if edges.across:
        cross[:, right - band : right + band] = 255
    rolled = [replace(each, data=np.roll(each.data, (down, right), (0, 1))) for each in pictures]
    rolled_back = partial(np.roll, shift=(-down, -right), axis=(0, 1))
    results = fill(rolled, cross, method, Settings.parse(options), Reporter.of(options).framed(rolled_back), wrap=edges)
    return material.returned(pictures, [rolled_back(data) for data in results])


def _scaled(pictures: Sequence[Picture], size: Size) -> list[Picture]:
    old = pictures[0].shape
    if (shape := canvas_shape(size, old)) == old:  # hosts always send a size, and a long trim may be past the limit
        return list(pictures)
    shape = parse_size(shape[::-1])
    factor = min(old[0] / shape[0], old[1] / shape[1])
    kept = Box.anchored(tuple(max(1, round(factor * side)) for side in shape), old, "center")
    if kept.area < (1 - UNNOTICED_CROP) * old[0] * old[1]:
        note(
            "The size has other proportions than the image, so its middle {1}x{0} pixels are used.".format(*kept.shape)
        )
    parts = (
        replace(each, data=each.data[kept.slices], metadata=each.metadata.for_a_new_picture()) for each in pictures
    )
    return [resized(each, shape) for each in parts]
