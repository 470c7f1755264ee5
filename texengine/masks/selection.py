"""What to fill, from all the ways in which a user may say it."""

from collections.abc import Sequence
from dataclasses import replace

from ..content.alpha import SURELY_DATA, judge_alpha
from ..errors import NothingSelected, TexengineError
from ..imaging import Array
from ..picture.conversion import ImageLike
from ..picture.depth import from_unit
from ..picture.picture import Picture
from .colour_key import key_colour
from .coverage import harden, union
from .reading import Selection, read_coverage

Masks = ImageLike | Selection | Sequence[ImageLike | Selection] | None


def select_coverage(
    picture: Picture,
    mask: Masks,
    *,
    colour: str = "",
    things: Array | None = None,
    anchor: str | None = None,
    invert: bool | None = None,
    hard: bool | None = None,
    alpha: str = "auto",
) -> tuple[Picture, Array]:
    """The picture to fill, and the coverage, which may be empty.

    The masks, the colour and the things are united. With none, the picture's transparent and nodata pixels are taken.
    """
    masks = _as_list(mask)
    if anchor and not masks:
        raise TexengineError("There is no mask to place at the anchor; give one, or leave the anchor out.")
    if things is not None and not masks:  # they are then the mask, which may be inverted
        masks, things = [Selection(harden(things))], None
    if colour:
        masks.append(Selection(key_colour(colour, picture)))
    if masks:
        coverage = read_coverage(masks, picture, invert=invert, hard=hard, anchor=anchor)
        return picture, coverage if things is None else union([coverage, harden(things)])
    if invert:
        raise TexengineError("There is no mask to invert; give one, or leave that out to fill the transparent part.")
    is_judged = alpha == "auto" and not picture.premultiplied
    if picture.has_alpha and (alpha == "data" or (is_judged and judge_alpha(picture) == SURELY_DATA)):
        raise NothingSelected(
            "The image's alpha is taken for data, such as a height, and so marks nothing to fill; "
            "give a mask, or set alpha to transparency."
        )
    picture, coverage = _select_missing(picture)
    return picture, harden(coverage) if hard or picture.palette is not None else coverage


def _as_list(mask: Masks) -> list[ImageLike | Selection]:
    if mask is None:
        return []
    # A Selection is a tuple. A string is passed on whole, to be refused as a mask.
    if isinstance(mask, Selection | str) or not isinstance(mask, Sequence):
        return [mask]
    return list(mask)


def _select_missing(picture: Picture) -> tuple[Picture, Array]:
    """The picture made as opaque as its most opaque pixel, and how much of each pixel was transparent or nodata."""
    alpha = picture.alpha() * picture.finite()
    if not alpha.any():
        raise TexengineError("The image is wholly transparent; give one with some texture left to learn from.")
    if alpha.min() == alpha.max():
        raise NothingSelected(
            "The image has no transparent pixels to fill; give a mask that is white in the hole, "
            "or the colour to fill (--mask-colour, or mask_colour in Python)."
        )
    if picture.has_alpha:
        data = picture.data.copy()
        data[..., picture.colours] = data[..., picture.colours].flat[alpha.argmax()]
        if picture.premultiplied:
            translucent = alpha < alpha.max()
            data[translucent, : picture.colours] = from_unit(picture.straight(translucent) * alpha.max(), data.dtype)
        picture = replace(picture, data=data)
    return picture, 1 - alpha / alpha.max()
