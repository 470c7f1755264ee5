"""Reading a selection out of whatever was given as a mask. White always means "this one"."""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from ..errors import TexengineError
from . import Array, Shape
from .morphology import erode
from .picture import ImageLike, Picture, as_picture, from_unit, full_scale, to_unit
from .regions import Box

FAINT = 1 / 8


def as_coverage(mask: ImageLike, shape: Shape, name: str = "mask") -> Array:
    """How far each pixel is selected, (H, W). Left in a compact dtype: `to_unit` scales any part of it."""
    if isinstance(mask, np.ndarray) and mask.dtype.kind in "biu" and mask.dtype.name not in ("uint8", "uint16"):
        mask = mask.view(np.uint8) if mask.dtype == bool else mask.clip(0, 255).astype(np.uint8)
    picture = as_picture(mask, name)
    if picture.shape != shape:
        sizes = "{1}x{0} but its image is {3}x{2}".format(*picture.shape, *shape)
        raise TexengineError(f"The {name} is {sizes}; make it the same size as the image.")
    coverage = _flatten(picture)
    if coverage.dtype.kind == "f":
        return np.nan_to_num(coverage).clip(0, 1)
    peak = coverage.max()
    if 0 < peak < FAINT * full_scale(coverage.dtype):  # 0s and 1s, or labels
        return (coverage > 0) * np.uint8(255)
    return coverage


def as_selection(mask: ImageLike, shape: Shape, name: str = "sample mask") -> Array:
    """The pixels that are at least half as selected as any."""
    coverage = as_coverage(mask, shape, name)
    if not coverage.any():
        raise TexengineError(f"The {name} selects nothing; paint the texture to learn from in white.")
    return coverage >= coverage.max() / 2


def widened(coverage: Array, radius: int) -> Array:
    """The selection, grown by `radius` pixels. A soft edge stays soft."""
    if not radius:
        return coverage
    box = Box.around(coverage > 0).grown(radius).within(coverage.shape)
    part = to_unit(coverage[box.slices])
    # An octagon: a square, then steps to the four neighbours.
    square = round(radius * (2**0.5 - 1))
    part = ndimage.maximum_filter(part, 2 * square + 1, mode="constant")
    for _ in range(radius - square):
        padded = np.pad(part, 1)
        for neighbour in (padded[:-2, 1:-1], padded[2:, 1:-1], padded[1:-1, :-2], padded[1:-1, 2:]):
            np.maximum(part, neighbour, out=part)
    grown = np.zeros_like(coverage)
    grown[box.slices] = from_unit(part, coverage.dtype)
    return grown


def _flatten(picture: Picture) -> Array:
    colour = picture.rgb() if picture.cmyk else picture.data[..., : picture.colours]
    brightness = colour[..., 0]
    for channel in range(1, colour.shape[2]):  # any colour on black selects
        brightness = np.maximum(brightness, colour[..., channel])
    if not picture.has_alpha or picture.data[..., -1].min() >= full_scale(picture.data.dtype):
        return brightness
    alpha = picture.alpha()
    paint = to_unit(brightness[alpha > 0.5])
    if paint.size and paint.min() < FAINT and paint.max() > 0.5:  # white on black, with some transparency too
        return to_unit(brightness) * alpha
    return alpha  # painted on transparency, in whatever colour


def without_noise(mask: Picture) -> Picture:
    """A mask file with the ringing of lossy compression removed. A feathered edge is kept."""
    coverage = _flatten(mask)
    scale = full_scale(coverage.dtype)
    levels = coverage[Box.around(coverage > 0).slices] if coverage.any() else coverage[:0]
    faint = levels[(levels > 0) & (levels < 2 * FAINT * scale)]
    if not faint.size or faint.min() == levels.max():
        return mask
    # Ringing leaves faint islands, where a feather only slopes up to its selection.
    islands, count = ndimage.label(levels > 0, np.ones((3, 3)))
    if count - len(np.unique(islands[levels >= min(2 * FAINT * scale, levels.max())])) < 2:
        return mask
    selected = levels >= scale / 2
    edge = np.count_nonzero(selected & ~erode(selected, 1))
    if np.count_nonzero((levels > 0.3 * scale) & (levels < 0.7 * scale)) <= edge:
        clean = (coverage >= scale / 2) * np.uint8(255)
    else:
        clean = coverage * (coverage > FAINT * scale)
    return replace(mask, data=clean[..., None], cmyk=False)
