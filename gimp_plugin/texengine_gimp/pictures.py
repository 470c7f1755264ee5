"""The before and the after of some work, as pictures for the screen."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from typing import Any

from gi.repository import Babl, GdkPixbuf, Gegl, Gimp, GLib

from .actions import Work
from .pixels import Box, Encoding, Patch, bounds, get

SCREEN = "R'G'B'A u8"
Pixbuf = Any


def shown_area(work: Work, least: Box) -> Box:
    """What is to change, with enough around it to judge it by."""
    if work.repeated:
        return work.focus
    focus, frame = work.focus, work.surfaces["image"].frame
    down = max(focus.height // 3, (least.height - focus.height) // 2)
    across = max(focus.width // 3, (least.width - focus.width) // 2)
    return Box(focus.top - down, focus.left - across, focus.bottom + down, focus.right + across).overlap(
        frame.inside(frame)
    )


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


@functools.lru_cache(maxsize=1)
def _read(drawable: Gimp.Drawable, box: Box) -> Pixbuf:
    return _pixbuf(get(drawable.get_buffer(), box, SCREEN), box)


def _decoded(patch: Patch, encoding: Encoding, drawable: Gimp.Drawable) -> Pixbuf:
    """By way of the layer's own format, so that an indexed layer shows the colours that it will get."""
    box = patch.box.inside(patch.box)
    buffer = Gegl.Buffer.new(Babl.get_name(drawable.get_format()), 0, 0, box.width, box.height)
    buffer.set(box.rectangle(), encoding.name, patch.pixels)
    return _pixbuf(get(buffer, box, SCREEN), box)


def _pixbuf(pixels: bytes, box: Box) -> Pixbuf:
    colours, data = GdkPixbuf.Colorspace.RGB, GLib.Bytes.new(pixels)
    return GdkPixbuf.Pixbuf.new_from_bytes(data, colours, True, 8, box.width, box.height, 4 * box.width)
