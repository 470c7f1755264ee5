"""Reading a coverage from whatever image was given as a mask."""

from typing import NamedTuple

import numpy as np

from ..errors import TexengineError, note
from ..imaging import Array, Shape
from ..imaging.regions import Box
from ..picture.conversion import ImageLike, as_picture
from ..picture.picture import Picture
from .coverage import harden, invert_coverage, resize_coverage, union
from .denoising import remove_black_level, remove_ringing, subtract_background
from .levels import raise_to_full
from .marked_copy import marks_on_copy
from .paint import paint_coverage
from .polarity import is_black_on_white, is_mostly_white, is_surely_black_on_white

NEARLY_FULL = 0.9  # under a lower coverage, the old picture shows through the fill


class Selection(NamedTuple):
    """A host's own selection, (H, W). It is taken as it is, with no guess at what was meant."""

    coverage: Array


def read_coverage(
    mask: ImageLike | Selection | list[ImageLike | Selection],
    image: Picture,
    *,
    invert: bool | None = None,
    hard: bool | None = None,
    anchor: str | None = None,
) -> Array:
    """How far each pixel of `image` is selected, (H, W). Left in a compact dtype: `to_unit` scales any part of it.

    Several masks are united. With an `anchor`, each keeps its size and is placed there.
    Where `invert` or `hard` is None, each mask shows what is meant.
    """
    masks = mask if isinstance(mask, list) else [mask]
    parts = [_read(each, image, "mask", resize=anchor is None) for each in masks]
    # Inverting the union of masks that are each black on white would leave nothing.
    invert_each = bool(invert) and (len(parts) == 1 or all(map(is_mostly_white, parts)))
    for number, (given, part) in enumerate(zip(masks, parts, strict=True)):
        is_inverted = invert is None and not _is_computed(given) and is_black_on_white(part, image)
        if is_inverted:
            note(
                "The mask is black on white, so its black part is filled; "
                "to fill the white, add --no-invert-mask (invert_mask=False in Python)."
            )
        part = invert_coverage(part) if invert_each or is_inverted else part
        if not isinstance(given, Selection):
            measured = subtract_background(part)
            part = _mark_fully(part) if hard is None and measured is part and not _is_computed(given) else measured
        parts[number] = part if anchor is None else _place_at_anchor(part, image.shape, anchor)
    coverage = invert_coverage(union(parts)) if invert and not invert_each else union(parts)
    return harden(coverage) if hard else coverage


def read_sample_mask(mask: ImageLike | Selection, image: Picture) -> Array:
    """Read a sample mask: the pixels with at least half of its highest coverage."""
    coverage = _read(mask, image, "sample mask")
    if not coverage.any():
        raise TexengineError("The sample mask selects nothing; paint the texture to learn from in white.")
    return coverage >= coverage.max() / 2


def read_avoid_mask(
    mask: ImageLike | Selection, image: Picture, name: str = "avoid mask", use: str = "avoided"
) -> Array:
    """Read an avoid mask, or another that only marks things: the pixels that are selected at all. There may be none."""
    coverage = _read(mask, image, name)
    if not _is_computed(mask) and is_surely_black_on_white(coverage):
        note(f"The {name} is black on white, so its black part is {use}.")
        coverage = invert_coverage(coverage)
    return coverage > 0


def _read(mask: ImageLike | Selection, image: Picture, name: str, *, resize: bool = True) -> Array:
    """One mask's coverage, which has the image's size or, without `resize`, its own. `name` is for messages."""
    if isinstance(mask, Selection):
        coverage = np.nan_to_num(mask.coverage).clip(0, 1) if mask.coverage.dtype.kind == "f" else mask.coverage
        if not resize or coverage.shape == image.shape:
            return coverage
        _check_proportions(coverage.shape, image.shape, name)
        return resize_coverage(coverage, image.shape)
    picture = _mask_as_picture(mask, name)
    if resize:
        _check_proportions(picture.shape, image.shape, name)
    marks = marks_on_copy(picture, image, name) if resize or picture.shape == image.shape else None
    coverage = _read_paint(picture) if marks is None else marks
    if resize and picture.shape != image.shape:
        note(f"{_describe_sizes(picture.shape, image.shape, name)}; it is scaled to fit.")
        coverage = resize_coverage(coverage, image.shape)
    return coverage


def _mask_as_picture(mask: ImageLike, name: str) -> Picture:
    """Unlike a picture, a mask may be an array of booleans or of any integers."""
    if isinstance(mask, np.ndarray) and mask.dtype.kind in "biu" and mask.dtype.name not in ("uint8", "uint16"):
        mask = mask.view(np.uint8) if mask.dtype == bool else mask.clip(0, 255).astype(np.uint8)
    return as_picture(mask, name)


def _read_paint(mask: Picture) -> Array:
    coverage = paint_coverage(mask)
    return remove_black_level(remove_ringing(coverage) if mask.metadata.lossy else coverage)


def _place_at_anchor(coverage: Array, shape: Shape, anchor: str) -> Array:
    place = Box.anchored(coverage.shape, shape, anchor)
    placed = Box(0, 0, *shape).inside(place).cut_from(coverage)
    if np.count_nonzero(placed) < np.count_nonzero(coverage):
        note(
            f"{_describe_sizes(coverage.shape, shape, 'mask')}; at the {anchor}, some of what it selects lies outside."
        )
    return placed


def _describe_sizes(own: Shape, wanted: Shape, name: str) -> str:
    return f"The {name} is {own[1]}x{own[0]} but its image is {wanted[1]}x{wanted[0]}"


def _check_proportions(own: Shape, wanted: Shape, name: str) -> None:
    def in_proportion(rows: int, columns: int) -> bool:
        """To within the rounding of the smaller one's sides."""
        return abs(rows * wanted[1] - columns * wanted[0]) < max(rows, columns, *wanted)

    if in_proportion(*own):
        return
    advice = "give it the image's proportions, at any size"
    if in_proportion(*own[::-1]):
        advice = "one of them is rotated, perhaps by an EXIF tag, so turn the mask as the image is displayed"
    if name == "mask":
        advice += ", or place it unscaled, as with --mask-anchor bottom-right (mask_anchor in Python and ComfyUI)"
    raise TexengineError(f"{_describe_sizes(own, wanted, name)}; {advice}.")


def _is_computed(mask: ImageLike | Selection) -> bool:
    """Whether a host or a program made it, so that it means just what it says. Files hold neither of these types."""
    return isinstance(mask, Selection) or (isinstance(mask, np.ndarray) and mask.dtype.kind in "bf")


def _mark_fully(coverage: Array) -> Array:
    raised = raise_to_full(coverage)
    if raised is not coverage and (coverage[raised == raised.max()] < NEARLY_FULL * raised.max()).any():
        note(
            "The mask's greys are taken to mark areas, which are filled fully; "
            "to blend by them, add --no-hard-mask (hard_mask=False in Python)."
        )
    return raised
