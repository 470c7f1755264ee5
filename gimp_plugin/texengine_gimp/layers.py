"""Listing and adding layers, and grouping changes into one undo step."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable, Iterator

from gi.repository import Gimp

from . import Refusal, stack
from .pixels import Box, bounds

FILL_LAYER = "texengine-fill"  # a parasite on the layers that hold only fills


def all_layers(layers: Iterable[Gimp.Layer]) -> Iterator[Gimp.Layer]:
    """These layers, and all that are in groups among them."""
    for layer in layers:
        yield layer
        if layer.is_group():
            yield from all_layers(layer.get_children())


def is_fill_layer(layer: Gimp.Layer) -> bool:
    return FILL_LAYER in layer.get_parasite_list()


def fill_layer_for(layer: Gimp.Layer) -> Gimp.Layer | None:
    """The layer of fills that can take more: the one just above this layer, or else the layer itself."""
    layers = stack.siblings(layer)
    position = layers.index(layer)
    for each in layers[max(0, position - 1) : position + 1]:
        is_locked = each.get_lock_content() or each.get_lock_position()
        if is_fill_layer(each) and each.get_visible() and not is_locked and stack.is_plain(each):
            return each
    return None


def stretch_over(layer: Gimp.Layer, place: Box) -> None:
    old = bounds(layer)
    if (new := old.union(place)) != old:
        layer.resize(new.width, new.height, old.left - new.left, old.top - new.top)


def add_fill_layer(layer: Gimp.Layer, place: Box) -> Gimp.Layer:
    """Add an empty layer above this one, marked as a layer of fills."""
    image = layer.get_image()
    above = new_blank_layer(image, "Fill", place, alpha=True)
    above.attach_parasite(Gimp.Parasite.new(FILL_LAYER, Gimp.PARASITE_PERSISTENT, b"1"))
    if not image.insert_layer(above, layer.get_parent(), image.get_item_position(layer)):
        raise Refusal("GIMP would not add a layer here. Anchor any floating selection, and try again.")
    return above


def new_blank_layer(image: Gimp.Image, name: str, place: Box, *, alpha: bool) -> Gimp.Layer:
    model = image.get_base_type().value_nick.upper()
    kind = getattr(Gimp.ImageType, f"{model}A_IMAGE" if alpha else f"{model}_IMAGE")
    layer = Gimp.Layer.new(image, name, place.width, place.height, kind, 100, image.get_default_new_layer_mode())
    layer.set_offsets(place.left, place.top)
    return layer


@contextlib.contextmanager
def one_undo_step(image: Gimp.Image) -> Iterator[None]:
    image.undo_group_start()
    try:
        yield
    finally:
        image.undo_group_end()
