"""Filling a hole."""

from dataclasses import replace

from typing_extensions import Unpack

from ..errors import TexengineError
from ..imaging import Array
from ..imaging.masks import as_coverage
from ..imaging.picture import ImageLike, ImageT, Picture, as_picture, as_type_of
from ..options import Options, Settings
from ..progress import Reporter
from .filling import fill
from .source import Source


def inpaint(
    image: ImageT,
    mask: ImageLike | None = None,
    *,
    sample: ImageLike | None = None,
    exemplar: ImageLike | None = None,
    method: str = "hybrid",
    **options: Unpack[Options],
) -> ImageT:
    """Fill the white part of `mask` with texture from around it. All other pixels come back bit for bit.

    image: a PIL image, or an array (H, W) or (H, W, 1 to 4) of uint8, uint16 or floats where white is 1.
    mask: as large as the image. Grey blends the fill with the image. If None, transparent pixels are filled.
    sample: a mask that is white where texture may come from, as large as the image, or as the exemplar if given.
    exemplar: another image to take the texture from.
    method: "hybrid", or "neural" for Pulles's mask-aware synthesis from noise.
    """
    picture = as_picture(image)
    picture, coverage = _transparency(picture) if mask is None else (picture, as_coverage(mask, picture.shape))
    if not coverage.any():
        raise TexengineError("The mask selects nothing; paint the area to fill in white.")
    source = None
    if exemplar is not None:
        source = Source.of(as_picture(exemplar, "exemplar"), sample)
    elif sample is not None:
        source = Source.of(picture, sample, hole=coverage > 0)
    return as_type_of(
        image, picture, fill(picture, coverage, method, Settings.parse(options), Reporter.of(options), source=source)
    )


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
