"""What each menu entry does. The image is not touched until the engine has finished."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from typing import Any

from gi.repository import Gimp

from . import Refusal, engine
from .pixels import COVERAGE, Box, Surface, bounds, encoding_for, write


def chosen_layer(image: Gimp.Image, drawables: list[Gimp.Drawable], *, changed: bool) -> Gimp.Layer:
    """Scripts get past the menu's own restrictions, so all are checked here."""
    if len(drawables) != 1 or not drawables[0].is_layer():
        raise Refusal("Choose exactly one layer in the Layers dialog, and not its mask or a channel.")
    layer = drawables[0]
    if layer.is_indexed():
        raise Refusal("The image has indexed colours. Choose Image > Mode > RGB first.")
    if layer.is_group():
        raise Refusal(f'"{layer.get_name()}" is a group. Choose a layer inside it, or merge the group.')
    item = layer
    while changed and item is not None:
        if item.get_lock_content():
            raise Refusal(f'"{item.get_name()}" is locked. Unlock its pixels in the Layers dialog.')
        item = item.get_parent()
    return layer


def require_selection(image: Gimp.Image, layer: Gimp.Layer) -> None:
    if Gimp.Selection.is_empty(image):
        raise Refusal("Nothing is selected. Select the area to fill, with a little margin around it.")


def require_transparency(image: Gimp.Image, layer: Gimp.Layer) -> None:
    if not layer.has_alpha():
        raise Refusal("The layer has no transparency. Add an alpha channel and erase, or use Fill Selection.")
    if layer.get_lock_alpha():
        raise Refusal("The layer's alpha channel is locked. Unlock it in the Layers dialog.")


def require_movable(image: Gimp.Image, layer: Gimp.Layer) -> None:
    if layer.get_lock_position() or layer.is_floating_sel():
        raise Refusal("The layer cannot be resized. Unlock its position, or anchor it, in the Layers dialog.")


def fill_selection(
    image: Gimp.Image,
    layer: Gimp.Layer,
    sample: str,
    channel: Gimp.Channel | None,
    exemplar: Gimp.Layer | None,
    sample_merged: bool,
    new_layer: bool,
    **options: Any,
) -> None:
    with contextlib.ExitStack() as stack:
        seen = layer
        if sample_merged:
            seen = Gimp.Layer.new_from_visible(image, image, "Merged")
            stack.callback(seen.delete)
        surfaces = _surfaces(image, layer, seen)
        if sample == "exemplar":
            surfaces["exemplar"] = _exemplar(exemplar, layer)
        elif sample == "channel":
            if channel is None:
                raise Refusal("No channel is chosen. Save one with Select > Save to Channel, and choose it.")
            surfaces["sample"] = Surface(channel, COVERAGE, bounds(seen))
        options.update(everywhere=sample == "layer", keep_alpha=layer.get_lock_alpha() and not new_layer)
        patches = engine.run("fill-selection", surfaces, options)
    with _one_undo_step(image):
        if new_layer:
            above = _blank_layer(image, "Fill", bounds(layer), alpha=True)
            image.insert_layer(above, layer.get_parent(), image.get_item_position(layer))
            write(above, patches, surfaces["image"], undo=False)
        else:
            write(layer, patches, surfaces["image"], undo=True)


def fill_transparency(image: Gimp.Image, layer: Gimp.Layer, **options: Any) -> None:
    _in_place("fill-transparency", image, layer, {}, options)


def make_seamless(image: Gimp.Image, layer: Gimp.Layer, **options: Any) -> None:
    _in_place("tile", image, layer, {}, options)


def transfer(image: Gimp.Image, layer: Gimp.Layer, exemplar: Gimp.Layer | None, **options: Any) -> None:
    _in_place("transfer", image, layer, {"exemplar": _exemplar(exemplar, layer)}, options)


def synthesize(image: Gimp.Image, layer: Gimp.Layer, width: int, height: int, **options: Any) -> Gimp.Image:
    surfaces = _surfaces(image, layer, layer)
    patches = engine.run("synthesize", surfaces, {"size": [width, height], **options})
    result, frame = (
        Gimp.Image.new_with_precision(width, height, image.get_base_type(), image.get_precision()),
        Box(0, 0, height, width),
    )
    result.undo_disable()
    if (profile := image.get_color_profile()) is not None:
        result.set_color_profile(profile)
    result.set_resolution(*image.get_resolution()[1:])
    texture = _blank_layer(result, "Texture", frame, alpha=layer.has_alpha())
    result.insert_layer(texture, None, 0)
    write(texture, patches, Surface(layer, surfaces["image"].encoding, frame), undo=False)
    result.undo_enable()
    return result


def extend_canvas(
    image: Gimp.Image, layer: Gimp.Layer, left: int, right: int, top: int, bottom: int, **options: Any
) -> None:
    canvas, old = Box(-top, -left, image.get_height() + bottom, image.get_width() + right), bounds(layer)
    new = canvas.union(old)
    if new == old and not (left or right or top or bottom):
        raise Refusal("There is nothing to add. Give at least one side some pixels.")
    source = Surface(layer, encoding_for(layer), new, old)
    patches = engine.run("extend", {"image": source}, options) if new != old else []
    with _one_undo_step(image):
        layer.resize(new.width, new.height, old.left - new.left, old.top - new.top)
        write(layer, patches, source, undo=False)  # resizing has put the old pixels on the undo stack
        image.resize(canvas.width, canvas.height, left, top)


def _in_place(
    task: str, image: Gimp.Image, layer: Gimp.Layer, others: dict[str, Surface], options: dict[str, Any]
) -> None:
    surfaces = _surfaces(image, layer, layer)
    patches = engine.run(task, {**surfaces, **others}, options)
    with _one_undo_step(image):
        write(layer, patches, surfaces["image"], undo=True)


def _surfaces(image: Gimp.Image, layer: Gimp.Layer, seen: Gimp.Layer) -> dict[str, Surface]:
    """The pixels of `seen`, and what is selected of `layer` if anything is selected."""
    frame = bounds(seen)
    surfaces = {"image": Surface(seen, encoding_for(seen), frame)}
    _, selected, left, top, right, bottom = Gimp.Selection.bounds(image)
    if selected:
        extent = Box(top, left, bottom, right).overlap(bounds(layer))
        if not extent.area:
            raise Refusal(f'The selection misses "{layer.get_name()}". Move it, or choose another layer.')
        surfaces["selection"] = Surface(image.get_selection(), COVERAGE, frame, extent)
    return surfaces


def _exemplar(exemplar: Gimp.Layer | None, layer: Gimp.Layer) -> Surface:
    if exemplar is None:
        raise Refusal("No exemplar is chosen. Choose the layer, in any open image, to take the texture from.")
    return Surface(exemplar, encoding_for(layer, alpha=True), bounds(exemplar))


def _blank_layer(image: Gimp.Image, name: str, place: Box, *, alpha: bool) -> Gimp.Layer:
    model = "GRAY" if image.get_base_type() == Gimp.ImageBaseType.GRAY else "RGB"
    kind = getattr(Gimp.ImageType, f"{model}{'A' * alpha}_IMAGE")
    layer = Gimp.Layer.new(image, name, place.width, place.height, kind, 100, image.get_default_new_layer_mode())
    layer.set_offsets(place.left, place.top)
    return layer


@contextlib.contextmanager
def _one_undo_step(image: Gimp.Image) -> Iterator[None]:
    image.undo_group_start()
    try:
        yield
    finally:
        image.undo_group_end()
