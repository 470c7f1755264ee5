"""Layers, patches and masks as pictures for the screen."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from typing import Any

from gi.repository import Babl, GdkPixbuf, Gegl, Gimp, GLib

from . import stack
from .actions import Request
from .pixels import SCREEN, Box, Encoding, Patch, bounds, patches_on, read_pixels
from .target import Target

MIN_MARGIN = 600  # pixels
FILTER_REACH = 32  # pixels around a patch that a live blur may change
MOST_BOXES = 24
Pixbuf = Any


def shown_area(request: Request) -> Box:
    """The box that the preview shows: what is to change, and all around it that it may be copied from."""
    if request.repeated:
        return request.focus
    frame = request.rasters["image"].frame
    return request.focus.grown(max(MIN_MARGIN, request.focus.height, request.focus.width)).overlap(frame.at_origin())


def read_original(target: Target, request: Request) -> Pixbuf:
    """The shown area as it is on the canvas. A new picture is made from its layer's own pixels, so those are shown."""
    area, raster = shown_area(request), request.rasters["image"]
    on_canvas = area.moved(raster.frame.top, raster.frame.left)
    if request.size:
        return read_layer(raster.drawable, on_canvas.inside(bounds(raster.drawable)))
    with target.rehearsal(request.hidden) as rehearsal:
        return pixbuf(stack.render(rehearsal.image, on_canvas, SCREEN.name), area)


def read_layer(layer: Gimp.Layer, box: Box) -> Pixbuf:
    return pixbuf(read_pixels(layer.get_buffer(), box, SCREEN.name), box)


def read_result(
    target: Target, request: Request, original: Pixbuf, patches: Sequence[Patch]
) -> tuple[Pixbuf, list[Box]]:
    """The shown area as it will be, and the boxes of it that differ. The result is really applied, to a duplicate."""
    area, raster = shown_area(request), request.rasters["image"]
    if request.size:
        return _decode(patches_on("image", patches)[0], raster.encoding, raster.drawable), []
    result, changed = original.copy(), _merged([each.box.grown(FILTER_REACH) for each in patches_on("image", patches)])
    changed = [box for each in changed if (box := each.overlap(area)).area]
    patches = request.regrade(patches)  # beforehand: a second duplicate at once makes GIMP raise its image window
    with target.rehearsal(request.hidden) as rehearsal:
        request.apply(rehearsal, patches)
        for box in changed:
            on_canvas = box.moved(raster.frame.top, raster.frame.left).moved(*request.shift)
            place = box.inside(area)
            pixels = pixbuf(stack.render(rehearsal.image, on_canvas, SCREEN.name), box)
            pixels.copy_area(0, 0, box.width, box.height, result, place.left, place.top)
    return result, [box.inside(area) for box in changed]


def _merged(boxes: Sequence[Box]) -> list[Box]:
    """Many small boxes take longer to render than one around them."""
    if len(boxes) <= MOST_BOXES:
        return list(boxes)
    return [functools.reduce(Box.union, boxes)]


def read_selection(request: Request) -> tuple[Box, Pixbuf]:
    """The selection's box, and its mask as a picture."""
    raster = request.rasters["selection"]
    box = (raster.extent or raster.frame).inside(raster.frame)
    return box, from_mask(read_pixels(raster.drawable.get_buffer(), raster.extent or raster.frame, "Y u8"), box)


def from_mask(mask: bytes, box: Box) -> Pixbuf:
    """A picture whose red channel is 255 wherever the mask is not 0."""
    pixels = bytearray(b"\xff" * 4 * box.area)
    pixels[0::4] = mask.translate(b"\0" + b"\xff" * 255)
    return pixbuf(bytes(pixels), box)


def _decode(patch: Patch, encoding: Encoding, drawable: Gimp.Drawable) -> Pixbuf:
    """Convert through the layer's own format, so that an indexed layer shows the colours that it will get."""
    box = patch.box.at_origin()
    buffer = Gegl.Buffer.new(Babl.get_name(drawable.get_format()), 0, 0, box.width, box.height)
    buffer.set(box.rectangle(), encoding.name, patch.pixels)
    return pixbuf(read_pixels(buffer, box, SCREEN.name), box)


def pixbuf(pixels: bytes, box: Box) -> Pixbuf:
    colours, data = GdkPixbuf.Colorspace.RGB, GLib.Bytes.new(pixels)
    return GdkPixbuf.Pixbuf.new_from_bytes(data, colours, True, 8, box.width, box.height, 4 * box.width)
