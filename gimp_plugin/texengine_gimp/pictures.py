"""The before and the after of some work, as pictures for the screen."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from typing import Any

from gi.repository import Babl, GdkPixbuf, Gegl, Gimp, GLib

from .actions import Work
from .pixels import Box, Encoding, Patch, bounds, get

SCREEN = "R'G'B'A u8"
LEAST_MARGIN = 600  # pixels
Pixbuf = Any


def shown_area(work: Work) -> Box:
    """What is to change, with all around it that it may be copied from."""
    if work.repeated:
        return work.focus
    frame = work.surfaces["image"].frame
    return work.focus.grown(max(LEAST_MARGIN, work.focus.height, work.focus.width)).overlap(frame.inside(frame))


def before(work: Work, area: Box) -> Pixbuf:
    surface = work.surfaces["image"]
    own = area.moved(surface.frame.top, surface.frame.left).inside(bounds(surface.drawable))
    return _read(surface.drawable, own)


def whole(layer: Gimp.Layer) -> Pixbuf:
    return _read(layer, bounds(layer).inside(bounds(layer)))


def after(work: Work, area: Box, original: Pixbuf, patches: Sequence[Patch]) -> Pixbuf:
    surface, patches = work.surfaces["image"], [patch for patch in patches if patch.surface == "image"]
    if work.size:
        return _decoded(patches[0], surface.encoding, surface.drawable)
    result = original.copy()
    for patch in patches:
        part = patch.box.overlap(area)
        if part.area:
            source, place = part.inside(patch.box), part.inside(area)
            pixels = _decoded(patch, surface.encoding, surface.drawable)
            pixels.copy_area(source.left, source.top, part.width, part.height, result, place.left, place.top)
    return result


def selection(work: Work) -> tuple[Box, Pixbuf]:
    """Where it lies, and itself as a picture."""
    surface = work.surfaces["selection"]
    box = (surface.extent or surface.frame).inside(surface.frame)
    return box, of_mask(get(surface.drawable.get_buffer(), surface.extent or surface.frame, "Y u8"), box)


def of_mask(mask: bytes, box: Box) -> Pixbuf:
    """Its red channel is full wherever the mask is not 0."""
    pixels = bytearray(b"\xff" * 4 * box.area)
    pixels[0::4] = mask.translate(b"\0" + b"\xff" * 255)
    return pixbuf(bytes(pixels), box)


def forget() -> None:
    """The layer may have been painted on."""
    _read.cache_clear()


@functools.lru_cache(maxsize=1)
def _read(drawable: Gimp.Drawable, box: Box) -> Pixbuf:
    return pixbuf(get(drawable.get_buffer(), box, SCREEN), box)


def _decoded(patch: Patch, encoding: Encoding, drawable: Gimp.Drawable) -> Pixbuf:
    """By way of the layer's own format, so that an indexed layer shows the colours that it will get."""
    box = patch.box.inside(patch.box)
    buffer = Gegl.Buffer.new(Babl.get_name(drawable.get_format()), 0, 0, box.width, box.height)
    buffer.set(box.rectangle(), encoding.name, patch.pixels)
    return pixbuf(get(buffer, box, SCREEN), box)


def pixbuf(pixels: bytes, box: Box) -> Pixbuf:
    colours, data = GdkPixbuf.Colorspace.RGB, GLib.Bytes.new(pixels)
    return GdkPixbuf.Pixbuf.new_from_bytes(data, colours, True, 8, box.width, box.height, 4 * box.width)
