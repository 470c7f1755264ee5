"""Filling a hole."""

from dataclasses import replace
from functools import partial
from typing import Any, overload

from typing_extensions import Unpack

from ..errors import TexengineError, note
from ..imaging import Array
from ..imaging.conversion import ImageLike, ImageT, as_picture
from ..imaging.masks import Selection, as_avoided, as_coverage, hardened
from ..imaging.picture import Picture, from_unit
from ..imaging.regions import WRAPS
from ..masks.growing import grown
from ..masks.remains import Remains
from ..options import Options, Settings
from ..progress import Reporter
from .declarations import GROW, WRAP
from .filling import Steering, fill
from .guide import Guide
from .material import Maps, Material
from .source import Source

NEARLY_EMPTY = 0.2


@overload
def inpaint(
    image: ImageT,
    mask: ImageLike | Selection | None = None,
    *,
    sample: ImageLike | None = None,
    exemplar: ImageLike | None = None,
    avoid: ImageLike | Selection | None = None,
    grow: int | str = 0,
    guide: ImageLike | None = None,
    invert_mask: bool = False,
    hard_mask: bool = False,
    wrap: str | None = None,
    method: str = "hybrid",
    maps: None = None,
    **options: Unpack[Options],
) -> ImageT: ...


@overload
def inpaint(
    image: ImageT,
    mask: ImageLike | Selection | None = None,
    *,
    sample: ImageLike | None = None,
    exemplar: ImageLike | None = None,
    avoid: ImageLike | Selection | None = None,
    grow: int | str = 0,
    guide: ImageLike | None = None,
    invert_mask: bool = False,
    hard_mask: bool = False,
    wrap: str | None = None,
    method: str = "hybrid",
    maps: Maps,
    **options: Unpack[Options],
) -> tuple[ImageT, Any]: ...


def inpaint(
    image: ImageT,
    mask: ImageLike | Selection | None = None,
    *,
    sample: ImageLike | None = None,
    exemplar: ImageLike | None = None,
    avoid: ImageLike | Selection | None = None,
    grow: int | str = 0,
    guide: ImageLike | None = None,
    invert_mask: bool = False,
    hard_mask: bool = False,
    wrap: str | None = None,
    method: str = "hybrid",
    maps: Maps | None = None,
    **options: Unpack[Options],
) -> Any:
    """Fill the white part of `mask` with texture from around it. Pixels that it leaves out come back bit for bit.

    image: a PIL image, or an array (H, W) or (H, W, 1 to 4) of uint8, uint16 or floats where white is 1.
    mask: of any size with the image's proportions. Grey blends the fill with the image. It may also be a copy of the
        image with the hole erased or painted over. If None, transparent pixels are filled.
    sample: a mask of the image, or of the exemplar if given, that is white where texture may come from.
    exemplar: another image to take the texture from.
    avoid: a mask of the image that is white on what must be neither copied nor continued into the hole.
    grow: pixels by which to widen the mask, for one that leaves the object's edge or halo outside it.
        "auto" widens it by the fringe that is measured there, and not at all where there is none.
    guide: a rough fill of any size with the image's proportions, such as a sketch. The fill follows its layout.
    invert_mask: fill the black part of the mask.
    hard_mask: fill all that the mask selects at all, with no blending.
    wrap: "x", "y" or "both", for an image that tiles that way and must go on doing so.
    maps: the material's other maps, in a list or by name. The result is then the image and these, all made alike.
    method: "hybrid", or another that `texengine methods` lists, such as "neural", which copies nothing.
    """
    material, edges = Material.of(image, maps), WRAPS[WRAP.check(wrap)]
    picture, *others = material.pictures
    if mask is not None:
        coverage = as_coverage(mask, picture, invert=invert_mask, hard=hard_mask)
    elif invert_mask:
        raise TexengineError("There is no mask to invert; give one, or leave that out to fill the transparent part.")
    else:
        picture, coverage = _transparency(picture)
        coverage = hardened(coverage) if hard_mask or picture.palette is not None else coverage
    if not coverage.any():
        raise TexengineError("The mask selects nothing; paint the area to fill in white.")
    grow = GROW.check(grow)
    coverage = grown(coverage, picture, grow)
    hole = coverage > 0
    remains = Remains.around(picture, hole)
    if remains.width and isinstance(grow, int):
        note(
            "The mask leaves the edge of its object outside it, which may show as an outline; "
            f"grow it by {grow + remains.width} pixels, or automatically (--grow auto, or grow='auto' in Python)."
        )
    avoided = None if avoid is None else as_avoided(avoid, picture)
    source = None
    if exemplar is not None:
        source = Source.of(as_picture(exemplar, "exemplar"), sample)
    elif sample is not None:
        source = Source.of(picture, sample, hole=hole, avoided=avoided).without(remains.pixels)
    layout = None if guide is None else Guide.of(guide, picture.shape)
    pictures, settings = [picture, *others], Settings.parse(options)
    steering = Steering(source, layout, avoided, remains.pixels)
    filled = partial(fill, pictures, coverage, method, settings, steering=steering, wrap=edges, one_budget=True)
    reporter = Reporter.of(options)
    if not picture.has_alpha or picture.alpha(hole).any():
        return material.returned(pictures, filled(reporter))
    # The hole is empty already. If its silhouette leaves it so, what is wanted there is texture.
    first, second = reporter.split([9, 1])
    data = filled(first)
    if replace(picture, data=data[0]).alpha(hole).mean() < NEARLY_EMPTY * picture.alpha().max():
        data = filled(second, silhouettes=False)
    reporter(1)
    return material.returned(pictures, data)


def _transparency(picture: Picture) -> tuple[Picture, Array]:
    """The picture made as opaque as its most opaque pixel, and how much of each pixel was missing."""
    alpha = picture.alpha()
    if not alpha.any():
        raise TexengineError("The image is wholly transparent; give one with some texture left to learn from.")
    if alpha.min() == alpha.max():
        raise TexengineError("The image has no transparent pixels to fill; give a mask that is white in the hole.")
    data = picture.data.copy()
    data[..., picture.colours] = data[..., picture.colours].flat[alpha.argmax()]
    if picture.premultiplied:
        faded = alpha < alpha.max()
        data[faded, : picture.colours] = from_unit(picture.straight(faded) * alpha.max(), data.dtype)
    return replace(picture, data=data), 1 - alpha / alpha.max()
