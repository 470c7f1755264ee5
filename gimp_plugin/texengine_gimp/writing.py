"""Putting patches into a layer or the selection, without disturbing a pixel that is not to change."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Callable, Iterator, Sequence

from gi.repository import Babl, Gegl, Gimp

from . import Refusal
from .layers import one_undo_step
from .pixels import CHANGED, Box, Patch, Raster, bounds, encoding_for, read_pixels


def write(layer: Gimp.Layer, patches: Sequence[Patch], source: Raster, *, undo: bool, opaque: bool = False) -> None:
    """Put in patches that were made from `source`."""
    place, native = bounds(layer), Babl.get_name(layer.get_format())
    boxes = [patch.box.moved(source.frame.top, source.frame.left).inside(place) for patch in patches]
    area = functools.reduce(Box.union, boxes).overlap(place.at_origin()) if boxes else Box(0, 0, 0, 0)
    if not area.area:
        return

    def paste_into(buffer: Gegl.Buffer) -> None:
        for patch, box in zip(patches, boxes, strict=True):
            pixels = bytearray(read_pixels(buffer, box, native))
            buffer.set(box.rectangle(), source.encoding.name, patch.pixels)
            if opaque:
                colours = encoding_for(layer, alpha=False).name
                buffer.set(box.rectangle(), colours, read_pixels(buffer, box, colours))
            new, size = read_pixels(buffer, box, native), len(pixels) // box.area
            for run in CHANGED.finditer(patch.changed):
                pixels[run.start() * size : run.end() * size] = new[run.start() * size : run.end() * size]
            buffer.set(box.rectangle(), native, bytes(pixels))
        buffer.flush()

    if undo and layer.get_image().undo_is_enabled():
        area = _write_with_undo(layer, area, paste_into)
    else:
        paste_into(layer.get_buffer())
    layer.update(area.left, area.top, area.width, area.height)


def _write_with_undo(layer: Gimp.Layer, area: Box, paste_into: Callable[[Gegl.Buffer], None]) -> Box:
    """Returns the box that was written, which holds `area`."""
    native = Babl.get_name(layer.get_format())
    with _selection_covering(layer, area) as merged:
        shadow = layer.get_shadow_buffer()
        layer.get_buffer().copy(merged.rectangle(), Gegl.AbyssPolicy.NONE, shadow, merged.rectangle())
        paste_into(shadow)
        # The merge is only for its undo step. It feathers a second time and shifts unselected float pixels,
        # so the exact pixels are written after it.
        if not layer.merge_shadow(True):
            layer.free_shadow()
            raise Refusal(f'GIMP would not change "{layer.get_name()}". Choose an ordinary, unlocked layer.')
        buffer = layer.get_buffer()
        buffer.set(merged.rectangle(), native, read_pixels(shadow, merged, native))
        buffer.flush()
    layer.free_shadow()
    return merged


def select(image: Gimp.Image, outline: Patch, operation: Gimp.ChannelOps) -> None:
    """Change the selection by a patch's mask, as one undo step."""
    layers, box = image.get_selected_layers(), outline.box
    channel = Gimp.Channel.new(image, "Object", image.get_width(), image.get_height(), 100, Gegl.Color.new("black"))
    buffer = channel.get_buffer()
    buffer.set(box.rectangle(), "Y u8", outline.changed)
    buffer.flush()
    Gimp.context_push()
    with one_undo_step(image):
        Gimp.context_set_feather(False)
        image.insert_channel(channel, None, 0)
        image.select_item(operation, channel)
        image.remove_channel(channel)
        image.set_selected_layers(layers)
    Gimp.context_pop()


def reveal(mask: Gimp.LayerMask, outside: Box) -> None:
    """Make the mask white outside this box. GIMP pads a resized layer's mask with black, which hides what is new."""
    whole, buffer, native = bounds(mask).at_origin(), mask.get_buffer(), Babl.get_name(mask.get_format())
    kept = read_pixels(buffer, outside, native)
    buffer.set(whole.rectangle(), "Y u8", b"\xff" * whole.area)
    buffer.set(outside.rectangle(), native, kept)
    buffer.flush()
    mask.update(0, 0, whole.width, whole.height)


@contextlib.contextmanager
def _selection_covering(layer: Gimp.Layer, area: Box) -> Iterator[Box]:
    """Make the selection cover `area` for a while, and yield its box.

    GIMP saves only the selection's box for undo, and a grown fill may reach beyond the user's own selection.
    """
    if _covers(selected := _selection_box(layer), area):
        yield selected
        return
    image, place = layer.get_image(), bounds(layer)
    layers, saved = image.get_selected_layers(), Gimp.Selection.save(image)
    Gimp.context_push()
    try:
        Gimp.context_set_feather(False)
        image.select_rectangle(
            Gimp.ChannelOps.REPLACE, place.left + area.left, place.top + area.top, area.width, area.height
        )
        if not _covers(_selection_box(layer), area):  # no selection reaches off the canvas
            Gimp.Selection.none(image)
        yield _selection_box(layer)
    finally:
        image.select_item(Gimp.ChannelOps.REPLACE, saved)
        Gimp.context_pop()
        image.remove_channel(saved)
        image.set_selected_layers(layers)


def _selection_box(layer: Gimp.Layer) -> Box:
    touched, left, top, width, height = layer.mask_intersect()
    return Box(top, left, top + height, left + width) if touched else Box(0, 0, 0, 0)


def _covers(outer: Box, inner: Box) -> bool:
    return outer.union(inner) == outer
