"""Boxes, patches, and reading drawables in their own colour space."""

from __future__ import annotations

import functools
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

from gi.repository import Babl, Gegl, Gimp

CHANGED = re.compile(b"[^\0]+")  # a run of pixels in a patch's mask


class Box(NamedTuple):
    top: int
    left: int
    bottom: int
    right: int

    @property
    def width(self) -> int:
        return self.right - self.left

    @property
    def height(self) -> int:
        return self.bottom - self.top

    @property
    def area(self) -> int:
        return max(0, self.width) * max(0, self.height)

    def moved(self, down: int, right: int) -> Box:
        return Box(self.top + down, self.left + right, self.bottom + down, self.right + right)

    def grown(self, margin: int) -> Box:
        return Box(self.top - margin, self.left - margin, self.bottom + margin, self.right + margin)

    def inside(self, outer: Box) -> Box:
        """This box in the coordinates of `outer`."""
        return self.moved(-outer.top, -outer.left)

    def at_origin(self) -> Box:
        return self.inside(self)

    def overlap(self, other: Box) -> Box:
        return Box(*map(max, self[:2], other[:2]), *map(min, self[2:], other[2:]))

    def union(self, other: Box) -> Box:
        return Box(*map(min, self[:2], other[:2]), *map(max, self[2:], other[2:]))

    @classmethod
    def around(cls, points: Iterable[tuple[float, float]], margin: float) -> Box:
        columns, rows = zip(*points, strict=True)
        return cls(*map(int, (min(rows), min(columns), max(rows), max(columns)))).grown(int(margin) + 2)

    def rectangle(self) -> Gegl.Rectangle:
        return Gegl.Rectangle.new(self.left, self.top, self.width, self.height)


class Patch(NamedTuple):
    box: Box
    changed: bytes  # one for each pixel; zero where the pixel is to be left alone
    pixels: bytes
    raster: str = "image"

    def contains(self, x: float, y: float) -> bool:
        row, column = int(y) - self.box.top, int(x) - self.box.left
        is_in_box = 0 <= row < self.box.height and 0 <= column < self.box.width
        return is_in_box and self.changed[row * self.box.width + column] > 0


def patches_on(raster: str, patches: Iterable[Patch]) -> tuple[Patch, ...]:
    return tuple(patch for patch in patches if patch.raster == raster)


class Encoding(NamedTuple):
    name: str  # Babl's
    channels: int
    dtype: str  # NumPy's

    @property
    def pixel_size(self) -> int:
        return self.channels * {"uint8": 1, "uint16": 2}.get(self.dtype, 4)


# Linear, since the gamma of Y' would distort a feathered edge.
COVERAGE = Encoding("Y float", 1, "float32")
MASK = Encoding("Y u8", 1, "uint8")
SCREEN = Encoding("R'G'B'A u8", 4, "uint8")


def encoding_for(layer: Gimp.Layer, *, alpha: bool | None = None) -> Encoding:
    """Gamma-encoded values in the layer's own space: its own bytes if it holds such integers, and floats otherwise."""
    native = layer.get_format()
    model, kind = ("R'G'B'", "u8") if layer.is_indexed() else Babl.format_get_encoding(native).split()
    curve = "'" if "'" in model else "~"  # Babl's marks for the space's own curve and for sRGB's
    kind = kind if curve in model and kind in ("u8", "u16") else "float"
    colours, alpha = "Y" if layer.is_gray() else "RGB", layer.has_alpha() if alpha is None else alpha
    model = "".join(colour + curve for colour in colours) + "A" * alpha
    name = Babl.get_name(Babl.format_with_space(f"{model} {kind}", Babl.format_get_space(native)))
    return Encoding(name, len(colours) + alpha, {"u8": "uint8", "u16": "uint16", "float": "float32"}[kind])


def bounds(drawable: Gimp.Drawable) -> Box:
    """In image coordinates."""
    _, left, top = drawable.get_offsets()
    return Box(0, 0, drawable.get_height(), drawable.get_width()).moved(top, left)


@dataclass(frozen=True)
class Raster:
    """A drawable as the engine sees it: the part in `frame`, blank outside `extent`. Both are in image coordinates."""

    drawable: Gimp.Drawable
    encoding: Encoding
    frame: Box
    extent: Box | None = None

    def layout(self) -> dict[str, Any]:
        return {
            "shape": [self.frame.height, self.frame.width, self.encoding.channels],
            "dtype": self.encoding.dtype,
            "extent": (self.extent or self.frame).inside(self.frame),
        }

    def read(self, box: Box) -> bytes:
        own = box.moved(self.frame.top, self.frame.left).inside(bounds(self.drawable))
        return read_pixels(self.drawable.get_buffer(), own, self.encoding.name)


@dataclass(frozen=True)
class PatchedRaster(Raster):
    """A raster as it will be once these patches are applied. With no drawable, it is zero outside them."""

    patches: tuple[Patch, ...] = ()

    @classmethod
    def over(cls, raster: Raster, patches: tuple[Patch, ...]) -> PatchedRaster:
        return cls(raster.drawable, raster.encoding, raster.frame, raster.extent, patches)

    @classmethod
    def of(cls, patches: tuple[Patch, ...], encoding: Encoding, frame: Box) -> PatchedRaster:
        extent = functools.reduce(Box.union, (patch.box for patch in patches))
        return cls(None, encoding, frame, extent.moved(frame.top, frame.left), patches)

    def read(self, box: Box) -> bytes:
        size = self.encoding.pixel_size
        pixels = bytearray(box.area * size) if self.drawable is None else bytearray(super().read(box))
        for patch in self.patches:
            shared = patch.box.overlap(box)
            for row in range(shared.top, shared.bottom if shared.area else shared.top):
                source = (row - patch.box.top) * patch.box.width + shared.left - patch.box.left
                shift = (row - box.top) * box.width + shared.left - box.left - source
                for run in CHANGED.finditer(patch.changed, source, source + shared.width):
                    start, end = run.span()
                    pixels[size * (start + shift) : size * (end + shift)] = patch.pixels[size * start : size * end]
        return bytes(pixels)


def read_pixels(buffer: Gegl.Buffer, box: Box, encoding: str) -> bytes:
    return buffer.get(box.rectangle(), 1.0, encoding, Gegl.AbyssPolicy.NONE)
