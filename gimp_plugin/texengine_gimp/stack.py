"""What the layer stack shows. It is rendered in a duplicate of the image, which costs little until it is changed."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable, Iterator

from gi.repository import Gimp

from .pixels import Box, read_pixels

NORMAL_MODES = Gimp.LayerMode.NORMAL, Gimp.LayerMode.NORMAL_LEGACY


def is_plain(layer: Gimp.Layer) -> bool:
    """Whether its pixels are shown as they are stored."""
    is_filtered = any(each.get_visible() for each in layer.get_filters())
    return layer.get_mode() in NORMAL_MODES and not is_filtered and not is_veiled(layer)


def is_veiled(layer: Gimp.Layer) -> bool:
    """Whether a mask or its opacity lets something through it."""
    return bool(layer.get_opacity() < 100 or (layer.get_mask() is not None and layer.get_apply_mask()))


def place_in_stack(layer: Gimp.Layer | None) -> list[int]:
    """Its position in each group, from the outermost. This sorts layers from the top down."""
    return [] if layer is None else [*place_in_stack(layer.get_parent()), layer.get_image().get_item_position(layer)]


def siblings(layer: Gimp.Layer) -> list[Gimp.Layer]:
    """With the layer itself, from the top down."""
    parent = layer.get_parent()
    return list(parent.get_children() if parent else layer.get_image().get_layers())


@contextlib.contextmanager
def duplicate_of(image: Gimp.Image, hidden: Iterable[Gimp.Layer] = ()) -> Iterator[Gimp.Image]:
    duplicate = image.duplicate()
    try:
        duplicate.undo_disable()
        for layer in hidden:
            if layer.get_image() == image:
                counterpart(layer, duplicate).set_visible(False)
        yield duplicate
    finally:
        duplicate.delete()


def counterpart(layer: Gimp.Layer, duplicate: Gimp.Image) -> Gimp.Layer:
    outermost, *inner = place_in_stack(layer)
    found = duplicate.get_layers()[outermost]
    for position in inner:
        found = found.get_children()[position]
    return found


def show_only_up_to(layer: Gimp.Layer) -> None:
    """Leave just what a new layer above this one would lie on, and nothing that would afterwards change that layer."""
    is_isolated = False  # a group hides what is below it from its layers, unless it is a pass-through group
    while layer is not None:
        layers = siblings(layer)
        for other in layers if is_isolated else layers[: layers.index(layer)]:
            if other != layer:
                other.set_visible(False)
        if (layer := layer.get_parent()) is not None:
            is_isolated |= layer.get_mode() != Gimp.LayerMode.PASS_THROUGH
            layer.set_opacity(100)
            for each in layer.get_filters():
                each.delete()
            if layer.get_mask() is not None:
                layer.set_apply_mask(False)


def render(duplicate: Gimp.Image, box: Box, encoding: str) -> bytes:
    """This box of what is visible. The canvas is shrunk to it meanwhile, or GIMP would render all of it."""
    width, height = duplicate.get_width(), duplicate.get_height()
    duplicate.resize(box.width, box.height, -box.left, -box.top)
    visible = Gimp.Layer.new_from_visible(duplicate, duplicate, "Visible")
    pixels = read_pixels(visible.get_buffer(), box.at_origin(), encoding)
    visible.delete()
    duplicate.resize(width, height, box.left, box.top)
    return pixels
