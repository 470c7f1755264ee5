"""Filling a hole."""

from dataclasses import replace

from typing_extensions import Unpack

from ..errors import TexengineError
from ..imaging import Array
from ..imaging.masks import as_coverage, widened
from ..imaging.picture import ImageLike, ImageT, Picture, as_picture, as_type_of
from ..options import Options, Settings, whole_number
from ..progress import Reporter
from .filling import fill
from .guide import Guide
from .source import Source

MOST_GROWTH = 1000  # pixels


def inpaint(
    image: ImageT,
    mask: ImageLike | None = None,
    *,
    sample: ImageLike | None = None,
    exemplar: ImageLike | None = None,
    grow: int = 0,
    guide: ImageLike | None = None,
    method: str = "hybrid",
    **options: Unpack[Options],
) -> ImageT:
    """Fill the white part of `mask` with texture from around it. Pixels that it leaves out come back bit for bit.

    image: a PIL image, or an array (H, W) or (H, W, 1 to 4) of uint8, uint16 or floats where white is 1.
    mask: as large as the image. Grey blends the fill with the image. If None, transparent pixels are filled.
    sample: a mask that is white where texture may come from, as large as the image, or as the exemplar if given.
    exemplar: another image to take the texture from.
    grow: pixels by which to widen the mask, for one that leaves the object's edge or halo outside it.
    guide: a rough fill of any size with the image's proportions, such as a sketch. The fill follows its layout.
    method: "hybrid", or "neural" for Pulles's mask-aware synthesis from noise.
    """
    picture = as_picture(image)
    picture, coverage = _transparency(picture) if mask is None else (picture, as_coverage(mask, picture.shape))
    if not coverage.any():
        raise TexengineError("The mask selects nothing; paint the area to fill in white.")
    coverage = widened(coverage, whole_number("grow", grow, 0, MOST_GROWTH))
    source = None
    if exemplar is not None:
        source = Source.of(as_picture(exemplar, "exemplar"), sample)
    elif sample is not None:
        source = Source.of(picture, sample, hole=coverage > 0)
    layout = None if guide is None else Guide.of(guide, picture.shape)
    data = fill(picture, coverage, method, Settings.parse(options), Reporter.of(options), source=source, guide=layout)
    return as_type_of(image, picture, data)


def _transparency(picture: Picture) -> tuple[Picture, Array]:
    """The picture made as opaque as its most opaque pixel, and how much of each pixel was missing."""
    alpha = picture.alpha()
    if not alpha.any():
        raise TexengineError("The image is wholly transparent; give one with some texture left to learn from.")
    if alpha.min() == alpha.max():
        raise TexengineError("The image has no transparent pixels to fill; give a mask that is white in the hole.")
    data = picture.data.copy()
    data[..., -1] = data[..., -1].flat[alpha.argmax()]
    return replace(picture, data=data), 1 - alpha / alpha.max()
