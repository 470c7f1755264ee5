"""Telling a mask that is black on white, and so marks its hole in black, from one that selects most of its picture."""

import numpy as np

from ..errors import TexengineError
from ..imaging import Array
from ..imaging.regions import Box
from ..picture.picture import Picture
from .coverage import border_pixels

SURE_BORDER, SURE_AREA = 0.75, 0.85  # shares that are white. A sky or a floor has less of both.
BLANK = 4 / 255  # the most by which a blank area's colour varies
LOOKED_AT = 256  # pixels along the side of the thumbnail in which that is measured


def is_mostly_white(coverage: Array) -> bool:
    """Most of its border, and most but not all of its area."""
    border, area = _white_shares(coverage)
    return border > 0.5 and 0.5 < area < 1


def is_surely_black_on_white(coverage: Array) -> bool:
    border, area = _white_shares(coverage)
    return is_mostly_white(coverage) and (border > SURE_BORDER or area > SURE_AREA)


def is_black_on_white(coverage: Array, image: Picture) -> bool:
    """Whether the black marks the hole. An error if either part could."""
    if not is_mostly_white(coverage) or (coverage.shape == image.shape and _selects_empty_canvas(coverage, image)):
        return False
    if is_surely_black_on_white(coverage):
        return True
    _, area = _white_shares(coverage)
    raise TexengineError(
        f"The mask is {area:.0%} white, so either part could be the hole; to fill the black add --invert-mask, "
        "or for the white --no-invert-mask (in Python, invert_mask=True or False)."
    )


def _white_shares(coverage: Array) -> tuple[float, float]:
    white = coverage > coverage.max() / 2
    return float(border_pixels(white).mean()), float(white.mean())


def _selects_empty_canvas(coverage: Array, image: Picture) -> bool:
    """Whether the picture has nothing under the white: transparency, or a blank margin around a rectangle."""
    thumbnail = np.s_[:: max(coverage.shape) // LOOKED_AT + 1, :: max(coverage.shape) // LOOKED_AT + 1]
    white = coverage[thumbnail] > coverage.max() / 2
    if white.all() or not white.any():
        return False
    has_pixels = image.usable(thumbnail)
    if has_pixels[white].mean() < 0.1 and has_pixels[~white].mean() > 0.5:
        return True
    colours, kept = image.rgb(thumbnail), Box.around(~white).slices
    differs = np.abs(colours - np.median(colours[white], axis=0)).max(2) > BLANK
    return bool(not white[kept].any() and differs[white].mean() < 0.1 and border_pixels(differs[kept]).mean() > 0.5)
