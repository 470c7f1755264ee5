"""Reading a picture between its pixels, in all its channels."""

from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import ndimage

from ..imaging import Array, Shape
from ..imaging.membrane import membrane
from ..imaging.pyramid import resize
from ..picture.depth import from_unit, to_unit
from ..picture.picture import Picture
from .normal_maps import renormalised
from .pixel_art import can_be_blended

BAND = 256  # rows that are converted at once, which bounds memory


class Resampler:
    """Colour and packed data are interpolated by cubic splines.

    Transparency, a render's passes and pixel art take the nearest pixel.
    """

    def __init__(self, picture: Picture, valid: Array, *, with_alpha: bool = False) -> None:
        """Only `valid` pixels are interpolated from. `with_alpha`, soft transparency is interpolated too."""
        self.picture, self.valid = picture, valid
        self.channels = _with_soft_alpha(picture) if with_alpha else picture.blended_channels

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
            for channel in self.channels:
                plane = membrane(to_unit(self.picture.data[..., channel : channel + 1]), self.valid)[..., 0]
                splines[channel] = ndimage.spline_filter(plane, output=np.float32), plane.min(), plane.max()
        return splines


def resized(picture: Picture, shape: Shape, *, wrap: bool = False) -> Picture:
    """With `wrap`, a picture that tiles goes on tiling. A render's passes and pixel art take the nearest pixel."""
    if shape == picture.shape:
        return picture
    rows, columns = (
        ((np.arange(new) + 0.5) * old / new).astype(int) for new, old in zip(shape, picture.shape, strict=True)
    )
    data, finite = picture.data[np.ix_(rows, columns)], picture.finite()
    if finite.any() and can_be_blended(picture, finite):
        alpha = picture.alpha()
        # What is hidden must not tint the edge of a cut-out.
        shown = finite & (alpha > 0) if picture.has_alpha and alpha.any() and not picture.premultiplied else finite
        for channel in _with_soft_alpha(picture):
            counted = shown if channel < picture.colours else finite
            plane = membrane(to_unit(picture.data[..., channel : channel + 1]), counted)
            values = from_unit(resize(plane, shape, wrap=wrap)[..., 0].clip(plane.min(), plane.max()), data.dtype)
            np.copyto(data[..., channel], values, where=finite[np.ix_(rows, columns)])
        renormalise_in_place(picture, data)
    return replace(picture, data=data)


def renormalise_in_place(picture: Picture, data: Array) -> None:
    """For a whole image's `data`, in the picture's channels."""
    for top in range(0, len(data), BAND):
        data[top : top + BAND] = renormalised(picture, data[top : top + BAND])


def _with_soft_alpha(picture: Picture) -> list[int]:
    """The channels to interpolate. A hard outline is meant to stay so."""
    is_soft = picture.has_alpha and bool((picture.alpha() % 1).any())
    return picture.blended_channels + [picture.colours] * is_soft
