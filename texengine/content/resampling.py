"""Reading a picture between its pixels, in all its channels."""

from functools import cached_property

import numpy as np
from scipy import ndimage

from ..imaging import Array
from ..imaging.membrane import membrane
from ..picture.depth import from_unit, to_unit
from ..picture.picture import Picture
from .normal_maps import renormalised
from .pixel_art import can_be_blended


class Resampler:
    """Colour and packed data are interpolated by cubic splines.

    Transparency, a render's passes and pixel art take the nearest pixel.
    """

    def __init__(self, picture: Picture, valid: Array) -> None:
        """The colour of pixels that are not `valid` is never read."""
        self.picture, self.valid = picture, valid

    def nearest(self, places: Array) -> Array:
        """(..., C) for rows and columns (..., 2), which must lie within the picture."""
        return self.picture.data[tuple(np.rint(np.moveaxis(places, -1, 0)).astype(int))]

    def at(self, places: Array) -> Array:
        """As `nearest`, but interpolated."""
        pixels, coordinates = self.nearest(places), np.moveaxis(places, -1, 0)
        for channel, (spline, low, high) in self._splines.items():
            values = ndimage.map_coordinates(spline, coordinates, mode="mirror", prefilter=False)
            pixels[..., channel] = from_unit(values.clip(low, high), pixels.dtype)
        return renormalised(self.picture, pixels) if self._splines else pixels

    @cached_property
    def _splines(self) -> dict[int, tuple[Array, float, float]]:
        """By channel, each with its least and its greatest value."""
        splines = {}
        if self.valid.any() and can_be_blended(self.picture, self.valid):
            for channel in self.picture.blended_channels:
                plane = membrane(to_unit(self.picture.data[..., channel : channel + 1]), self.valid)[..., 0]
                splines[channel] = ndimage.spline_filter(plane, output=np.float32), plane.min(), plane.max()
        return splines
