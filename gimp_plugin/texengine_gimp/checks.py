"""What must hold before a layer is read or changed. Scripts get past the menu's own restrictions."""

from __future__ import annotations

from gi.repository import Gimp

from . import Refusal
from .pixels import bounds
from .stack import place_in_stack

# Link and vector layers came with GIMP 3.2.
GENERATED_LAYERS = {"is_text_layer": "text", "is_link_layer": "link", "is_vector_layer": "vector"}


def chosen_layers(drawables: list[Gimp.Drawable], *, several: bool) -> list[Gimp.Layer]:
    """The layers to work on, from the top down. Several are one material's maps, and the topmost decides for all."""
    if not drawables or not all(each.is_layer() for each in drawables) or (len(drawables) > 1 and not several):
        raise Refusal("Choose exactly one layer in the Layers dialog, and not its mask or a channel.")
    if len({bounds(each) for each in drawables}) > 1:
        raise Refusal(
            "The chosen layers differ in size or place. Choose one, or use Layer > Layer to Image Size on each."
        )
    return sorted(drawables, key=place_in_stack)


def layer_in_view(image: Gimp.Image) -> list[Gimp.Layer]:
    """The layer to use while a channel is active: the topmost that shows in the middle of the selection."""
    _, _, left, top, right, bottom = Gimp.Selection.bounds(image)
    found = image.pick_correlate_layer((left + right) // 2, (top + bottom) // 2)
    return [found] if found else [layer for layer in image.get_layers() if layer.get_visible()][:1]


def require_writable(layer: Gimp.Layer, *, alternative: str = "") -> None:
    name = f'"{layer.get_name()}"'
    if layer.is_group():
        raise Refusal(f"{name} is a group. Choose a layer inside it, or merge the group.{alternative}")
    rasterised = _call_if_present(layer, "is_rasterized")
    for test, kind in GENERATED_LAYERS.items():
        if _call_if_present(layer, test) and not rasterised:
            how = "Layer > Rasterize" if hasattr(layer, "is_rasterized") else "Layer > Discard Text Information"
            raise Refusal(f"{name} is a {kind} layer, which painting would destroy. Choose {how} first.{alternative}")
    item = layer
    while item is not None:
        if item.get_lock_content():
            raise Refusal(f'"{item.get_name()}" is locked. Unlock its pixels in the Layers dialog.{alternative}')
        item = item.get_parent()


def _call_if_present(layer: Gimp.Layer, predicate: str) -> bool:
    """False if this version of GIMP lacks the method."""
    return hasattr(layer, predicate) and bool(getattr(layer, predicate)())


def require_selection(image: Gimp.Image, layer: Gimp.Layer) -> None:
    if Gimp.Selection.is_empty(image):
        raise Refusal("Nothing is selected. Select the area to fill, with a little margin around it.")


def require_pixels(image: Gimp.Image, layer: Gimp.Layer) -> None:
    require_writable(layer)


def require_transparency(image: Gimp.Image, layer: Gimp.Layer) -> None:
    require_writable(layer)
    if not layer.has_alpha():
        raise Refusal("The layer has no transparency. Add an alpha channel and erase, or use Fill Selection.")
    if layer.get_lock_alpha():
        raise Refusal("The layer's alpha channel is locked. Unlock it in the Layers dialog.")


def require_movable(image: Gimp.Image, layer: Gimp.Layer) -> None:
    require_writable(layer)
    if layer.get_lock_position() or layer.is_floating_sel():
        raise Refusal("The layer cannot be resized. Unlock its position, or anchor it, in the Layers dialog.")
