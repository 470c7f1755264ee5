"""The record of a user's image, with views of its pixels as the engine needs them, and the way back from RGB."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ..imaging import Array, Shape
from . import cmyk, nodata, palettes
from .blending import blend_by_coverage
from .depth import Integers, from_unit, full_scale, to_unit
from .metadata import Metadata
from .passes import INDEX, MATTE, PACKED, Pass
from .tone import linear_from_srgb, srgb_from_linear

ALL = np.s_[:, :]
MOST_EXAMPLES = 20_000  # pixels, which are enough to show how a picture uses its channels


class Normals(NamedTuple):
    """How a normal map holds its vectors: see content/normal_maps.py. Y is always in green."""

    convention: int  # the sign of green
    x: int  # the channel that holds X
    has_z: bool  # blue holds Z, and not other data or nothing


@dataclass(frozen=True)
class Picture:
    """In its methods, `index` picks part of the picture: slices, a boolean mask, or arrays of rows and columns."""

    data: Array  # (H, W, C): grey, RGB or CMYK, then perhaps alpha, then the passes; uint8, uint16 or float
    cmyk: bool = False
    icc: bytes | None = None
    dpi: tuple[float, float] | None = None
    linear: bool = False  # linear light, as in EXR, and not sRGB
    premultiplied: bool = False  # the colour is stored multiplied by alpha
    alpha_is_data: bool = False  # so a change of format must not multiply or divide the colour by it
    passes: tuple[Pass, ...] = ()
    # (N, 3 or 4), or (2, 1) for black and white. `data` holds each pixel's colour, and its INDEX as a pass.
    palette: Array | None = None
    integers: Integers | None = None
    normals: Normals | None = None
    nodata: float | None = None  # the stored value that marks a pixel as not measured, as in elevation maps
    metadata: Metadata = Metadata()

    @classmethod
    def of_indices(cls, indices: Array, palette: Array) -> "Picture":
        data = palettes.with_index(palette).take(indices, axis=0, mode="clip")
        return cls(data, passes=(INDEX,), palette=palette)

    @classmethod
    def of_integers(cls, values: Array) -> "Picture":
        """(H, W) or (H, W, C) of a signed or 32-bit type."""
        white = 255 if values.max() <= 255 else 65_535
        return cls(np.atleast_3d(values) / white, integers=Integers(values.dtype, white))

    @classmethod
    def of_numbers(cls, values: Array) -> "Picture":
        """(H, W, C) of any numeric type."""
        is_native = values.dtype.kind == "f" or values.dtype in (np.uint8, np.uint16)
        return cls(values) if is_native else cls.of_integers(values)

    @classmethod
    def of_levels(cls, levels: Array, white: int) -> "Picture":
        """(H, W, C) from 0 to `white`, spread over 8 or 16 bits."""
        dtype = np.dtype(np.uint8 if white <= 255 else np.uint16)
        return cls(np.rint(np.minimum(levels, white) * (full_scale(dtype) / white)).astype(dtype))

    @classmethod
    def of_colour_key(cls, colour: Array, key: Array | int) -> "Picture":
        """(H, W, C), with an alpha added that makes the one colour `key` transparent."""
        alpha = (colour != key).any(-1) * colour.dtype.type(full_scale(colour.dtype))
        return cls(np.dstack([colour, alpha]))

    @property
    def shape(self) -> Shape:
        return self.data.shape[0], self.data.shape[1]

    @property
    def visible_channels(self) -> int:
        """How many channels hold colour and alpha."""
        return int(self.data.shape[2]) - len(self.passes)

    @property
    def colours(self) -> int:
        """How many channels hold colour."""
        return 4 if self.cmyk else 1 if self.visible_channels < 3 else 3

    @property
    def has_alpha(self) -> bool:
        return self.visible_channels > self.colours

    @property
    def packed_channels(self) -> list[int]:
        return [self.visible_channels + number for number, each in enumerate(self.passes) if each in (PACKED, MATTE)]

    @property
    def blended_channels(self) -> list[int]:
        """Those that a new texture blends across its seams, and interpolates."""
        return [*range(self.colours), *self.packed_channels]

    @property
    def is_one_bit(self) -> bool:
        return self.palette is not None and self.colours == 1

    @property
    def is_16_bit_grey(self) -> bool:
        """Whether it is one channel of integers, in which 65,535 is white."""
        white = self.integers.white if self.integers else full_scale(self.data.dtype)
        return self.visible_channels == 1 and white == 65_535

    def original_samples(self) -> Array:
        """The data in the type that it came in."""
        if self.integers is None:
            return self.data
        limits = np.iinfo(self.integers.dtype)
        return np.rint(self.data * self.integers.white).clip(limits.min, limits.max).astype(limits.dtype)

    def without_passes(self) -> "Picture":
        """Colour and alpha alone, with no palette."""
        return replace(self, data=self.data[..., : self.visible_channels], passes=(), palette=None)

    def straight(self, index: Any = ALL) -> Array:
        """The colour channels in float32, where white is 1, not multiplied by alpha. Missing values become 0."""
        colour = self.data[index][..., : self.colours]
        if self.nodata is not None:
            colour = np.where(self._is_nodata(colour)[..., None], colour.dtype.type(0), colour)
        colour = to_unit(colour)
        if self.data.dtype.kind == "f":
            colour[~np.isfinite(colour)] = 0
        if self.premultiplied:
            alpha = self.alpha(index)[..., None]
            np.divide(colour, alpha, out=colour, where=alpha > 0)
        return colour

    def rgb(self, index: Any = ALL) -> Array:
        """(..., 3) of sRGB in float32, where white is 1. Missing values become 0; `usable` excludes them."""
        colour = self.straight(index)
        if self.linear:
            colour = srgb_from_linear(colour)
        if self.cmyk:
            return cmyk.rgb_from_inks(colour)
        return colour.repeat(3, axis=-1) if self.colours == 1 else colour

    def alpha(self, index: Any = ALL) -> Array:
        """float32 in [0, 1]. All ones if there is no alpha channel."""
        part = self.data[index]
        if not self.has_alpha:
            return np.ones(part.shape[:-1], np.float32)
        return np.nan_to_num(to_unit(part[..., self.colours])).clip(0, 1)

    def finite(self, index: Any = ALL) -> Array:
        """The pixels that have a value: neither NaN, infinity nor `nodata`."""
        part = self.data[index][..., : self.visible_channels]
        finite = np.isfinite(part).all(-1) if part.dtype.kind == "f" else np.ones(part.shape[:-1], bool)
        return finite if self.nodata is None else finite & ~self._is_nodata(part)

    def usable(self, index: Any = ALL, among: Array | bool = True) -> Array:
        """Those of the pixels `among` that can serve as texture: finite, and over half as opaque as any."""
        usable = self.finite(index) & among
        if self.has_alpha and usable.any():
            alpha = self.alpha(index)
            usable &= alpha > alpha[usable].max() / 2
        return usable

    def extras(self, index: Any = ALL) -> Array:
        """(H, W, 0 to 5): what `rgb` leaves out. The inks if there are any, then the alpha if there is one."""
        inks = self.straight(index) if self.cmyk else np.zeros((*self.data[index].shape[:-1], 0), np.float32)
        return np.dstack([inks, self.alpha(index)]) if self.has_alpha else inks

    def encode(self, rgb: Array, alpha: Array | float, known: Array) -> Array:
        """`rgb` (..., 3) in this picture's channels and dtype.

        What RGB does not determine, such as black ink or depth, is copied from the pixel of the nearest colour among
        the pixels `known` (N, C).
        """
        if self.palette is not None:
            return self.quantise(self._pack(self._from_rgb(rgb), alpha), known)
        known = known[:: len(known) // MOST_EXAMPLES + 1]
        examples = replace(self, data=known[None])
        colour = cmyk.separate(rgb, examples.straight()[0]) if self.cmyk else self._from_rgb(rgb)
        pixels = self._pack(colour, alpha)
        if not self.passes:
            return pixels
        if len(known):
            passes = known[palettes.nearest_colour(examples.rgb()[0], rgb), self.visible_channels :]
        else:
            passes = np.zeros((*rgb.shape[:-1], len(self.passes)), pixels.dtype)
        return np.concatenate([pixels, passes], axis=-1)

    def with_extras(self, rgb: Array, extras: Array) -> Array:
        """The inverse of `rgb` and `extras` together: colour and alpha (N, C) in this picture's channels and dtype."""
        extras = extras.clip(0, 1)
        colour = cmyk.match_colour(extras[:, :4], rgb) if self.cmyk else self._from_rgb(rgb)
        return self._pack(colour, extras[:, -1] if self.has_alpha else 1.0)

    def scale_opacity(self, pixels: Array, factors: Array) -> Array:
        """`pixels` (N, C), with their opacity multiplied by `factors` (N,)."""
        first = 0 if self.premultiplied else self.colours
        channels = np.s_[first : self.visible_channels]
        pixels = pixels.copy()
        pixels[:, channels] = from_unit(to_unit(pixels[:, channels]) * factors[:, None], pixels.dtype)
        return pixels

    def palette_pixels(self) -> Array:
        """(N, C): a pixel for each entry of the palette."""
        assert self.palette is not None
        return palettes.with_index(self.palette)

    def quantise(self, pixels: Array, known: Array) -> Array:
        """For colour and alpha (..., C), the nearest of the palette's entries that the pixels `known` use."""
        assert self.palette is not None
        return palettes.quantise(pixels, self.palette, known)

    def blend(self, old: Array, new: Array, coverage: Array) -> Array:
        """Pixels (..., C) that are `coverage` of the way from `old` to `new`. Passes and palettes are not mixed."""
        coverage = to_unit(coverage)
        if self.nodata is not None:
            old = np.where((self._is_nodata(old) & (coverage > 0))[..., None], new, old)
        mixed_channels = self.visible_channels if self.palette is None else 0
        straight_alpha = self.has_alpha and not self.premultiplied
        return blend_by_coverage(old, new, coverage, mixed_channels=mixed_channels, straight_alpha=straight_alpha)

    def avoid_nodata(self, pixels: Array) -> Array:
        """New pixels (N, C), with any that happen to equal `nodata` moved by one level."""
        if self.nodata is None or (self.data.dtype.kind == "f" and not self.integers):
            return pixels
        direction = 1 if self.nodata <= 0 else -1
        step = direction / (self.integers.white if self.integers else 1)
        return np.where(self._is_nodata(pixels)[:, None], pixels + step, pixels).astype(pixels.dtype)

    def _is_nodata(self, pixels: Array) -> Array:
        assert self.nodata is not None
        colour = pixels[..., : self.colours]
        stored = np.rint(colour * self.integers.white) if self.integers else colour
        return nodata.is_missing(stored, self.nodata)

    def _from_rgb(self, rgb: Array) -> Array:
        """In the colour channels of a picture that is not CMYK."""
        if self.linear:
            rgb = linear_from_srgb(rgb)
        return rgb.mean(-1, keepdims=True) if self.colours == 1 else rgb

    def _pack(self, colour: Array, alpha: Array | float) -> Array:
        """Straight colour and alpha in the unit range, as this picture stores them."""
        if self.has_alpha:
            alpha = np.broadcast_to(alpha, colour.shape[:-1])[..., None]
            colour = np.concatenate([colour * alpha if self.premultiplied else colour, alpha], axis=-1)
        return from_unit(colour, self.data.dtype)
