"""Turning a picture the way that its file says to show it, and back to the way that it was stored."""

from dataclasses import replace

import numpy as np

from ...picture.metadata import Metadata
from ...picture.picture import Picture
from . import exif, xmp

UPRIGHT = 1
# EXIF's codes that call for each step, in the order in which the steps are taken.
TRANSPOSED, MIRRORED_ACROSS, MIRRORED_DOWN = (5, 6, 7, 8), (2, 3, 6, 7), (3, 4, 7, 8)
INVERSES = {6: 8, 8: 6}  # every other turn undoes itself


def declared_orientation(metadata: Metadata) -> int:
    """XMP counts where EXIF says nothing."""
    return exif.orientation(metadata.exif) or xmp.orientation(metadata.xmp) or UPRIGHT


def turn_upright(picture: Picture, orientation: int | None = None) -> Picture:
    """By default, the `orientation` is the one in the picture's metadata."""
    orientation = orientation or declared_orientation(picture.metadata)
    return describe_as_upright(_turn_pixels(picture, orientation), orientation)


def describe_as_upright(picture: Picture, orientation: int) -> Picture:
    """For pixels that have been turned by `orientation`, while their metadata has not."""
    packet = xmp.with_orientation(_turn_regions(picture, orientation), UPRIGHT)
    return replace(picture, metadata=replace(picture.metadata, xmp=packet, orientation=orientation))


def turn_as_stored(picture: Picture) -> Picture:
    """The inverse of `turn_upright`. Unchanged if its metadata has no place in which to say how it is turned."""
    orientation = picture.metadata.orientation
    if orientation == UPRIGHT:
        return picture
    inverse = INVERSES.get(orientation, orientation)
    stored = _turn_pixels(picture, inverse)
    metadata = replace(
        picture.metadata,
        exif=exif.for_edited(picture.metadata.exif or exif.ORIENTATION_ALONE, stored.shape, orientation),
        xmp=xmp.with_orientation(_turn_regions(stored, inverse), orientation),
    )
    return replace(stored, metadata=metadata) if declared_orientation(metadata) == orientation else picture


def _turn_pixels(picture: Picture, orientation: int) -> Picture:
    data = picture.data
    if orientation in TRANSPOSED:
        data, picture = data.swapaxes(0, 1), replace(picture, dpi=picture.dpi and picture.dpi[::-1])
    if orientation in MIRRORED_ACROSS:
        data = data[:, ::-1]
    if orientation in MIRRORED_DOWN:
        data = data[::-1]
    return replace(picture, data=np.ascontiguousarray(data))


def _turn_regions(turned: Picture, orientation: int) -> bytes:
    """Its XMP. Face regions belong to the pixels as they are stored (Metadata Working Group 2.0, section 5.9)."""

    def move(x: float, y: float) -> tuple[float, float]:
        x, y = (y, x) if orientation in TRANSPOSED else (x, y)
        return 1 - x if orientation in MIRRORED_ACROSS else x, 1 - y if orientation in MIRRORED_DOWN else y

    packet = turned.metadata.xmp
    return packet if orientation == UPRIGHT else xmp.with_regions_moved(packet, move, turned.shape)
