"""What each menu entry asks of the engine, and how it applies the result. Only that last step changes the image."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from gi.repository import Gimp

from . import Refusal, checks
from .layers import FILL_LAYER, add_fill_layer, new_blank_layer, one_undo_step
from .pixels import COVERAGE, Box, Patch, Surface, bounds, encoding_for
from .target import Target
from .writing import reveal, write

MAX_AUTO_GROWTH = 16  # the most pixels by which the engine grows a selection by itself


@dataclass(frozen=True)
class Request:
    """What is sent to the engine, and the function that applies its patches and returns any new image."""

    task: str
    surfaces: dict[str, Surface]
    options: dict[str, Any]
    apply: Callable[[list[Patch]], Gimp.Image | None]
    focus: Box  # what is to change, in the coordinates of the surface called "image"
    repeated: bool = False  # the preview repeats the result, to show how it tiles
    size: Box | None = None  # of the result, if that is a new picture


def fill_selection(
    target: Target,
    sample: str,
    channel: Gimp.Channel | None,
    exemplar: Gimp.Layer | None,
    sample_merged: bool,
    new_layer: bool,
    **options: Any,
) -> Request:
    image, layer = target.image, target.layer
    checks.require_selection(image, layer)
    if target.maps and (sample_merged or sample == "exemplar"):
        raise Refusal("Several layers are filled as one material, each from itself. Choose one layer to sample others.")
    if not new_layer:
        for each in target.layers.values():
            checks.require_writable(each, alternative=" Or tick Result on a new layer.")
    # A layer of earlier fills is nearly empty, so it is filled from all that is visible.
    sample_merged = sample_merged or (not target.maps and FILL_LAYER in layer.get_parasite_list())
    source = target.merged(options.get("guide"), options.get("avoid")) if sample_merged else layer
    surfaces = _make_surfaces(target, source, options)
    if sample == "exemplar":
        surfaces["exemplar"] = _exemplar_surface(exemplar, layer)
    elif sample == "channel":
        if channel is None:
            raise Refusal("No channel is chosen. Save one with Select > Save to Channel, and choose it.")
        surfaces["sample"] = Surface(channel, COVERAGE, bounds(source))
    options.update(everywhere=sample == "layer", keep_alpha=layer.get_lock_alpha() and not new_layer)
    margin = MAX_AUTO_GROWTH if options["grow"] < 0 else options["grow"]
    focus = bounds(source).at_origin() if options["invert_mask"] else _focus(surfaces).grown(margin)

    def apply(patches: list[Patch]) -> None:
        with one_undo_step(image):
            for name, each, own_patches in target.split_patches(patches):
                if new_layer:
                    each = add_fill_layer(each, bounds(source if each.is_group() else each))
                write(each, own_patches, surfaces[name], undo=not new_layer)
            if new_layer and target.maps:  # their fills cannot be sampled merged, so the next starts from the maps
                image.set_selected_layers(list(target.layers.values()))
            elif new_layer:
                target.layer = each

    return Request("fill-selection", surfaces, options, apply, focus)


def fill_transparency(target: Target, **options: Any) -> Request:
    return _in_place_request("fill-transparency", target, {}, options)


def make_seamless(target: Target, **options: Any) -> Request:
    return _in_place_request("tile", target, {}, options, repeated=True)


def transfer(target: Target, exemplar: Gimp.Layer | None, **options: Any) -> Request:
    return _in_place_request("transfer", target, {"exemplar": _exemplar_surface(exemplar, target.layer)}, options)


def synthesize(target: Target, width: int, height: int, **options: Any) -> Request:
    image, layer, frame = target.image, target.layer, Box(0, 0, height, width)
    uncropped = {name: _exemplar_surface(options.pop(name), layer) for name in ("blend", "guide") if name in options}
    surfaces = _make_surfaces(target, layer, options) | uncropped

    def apply(patches: list[Patch]) -> Gimp.Image:
        result = Gimp.Image.new_with_precision(width, height, image.get_base_type(), image.get_precision())
        result.undo_disable()
        if (profile := image.get_color_profile()) is not None:
            result.set_color_profile(profile)
        if image.get_base_type() == Gimp.ImageBaseType.INDEXED:
            result.set_palette(image.get_palette())
        result.set_resolution(*image.get_resolution()[1:])
        for position, (name, each, own_patches) in enumerate(target.split_patches(patches)):
            title = each.get_name() if target.maps else "Texture"
            texture = new_blank_layer(result, title, frame, alpha=each.has_alpha())
            result.insert_layer(texture, None, position)
            write(texture, own_patches, Surface(each, surfaces[name].encoding, frame), undo=False)
        result.undo_enable()
        return result

    options = {"size": [width, height], **options}
    return Request("synthesize", surfaces, options, apply, _focus(surfaces), repeated=True, size=frame)


def extend_canvas(target: Target, left: int, right: int, top: int, bottom: int, **options: Any) -> Request:
    image, layer = target.image, target.layer
    canvas, old = Box(-top, -left, image.get_height() + bottom, image.get_width() + right), bounds(layer)
    new = canvas.union(old)
    if new == old and not (left or right or top or bottom):
        raise Refusal("There is nothing to add. Give at least one side some pixels.")
    surfaces = {name: Surface(each, encoding_for(each), new, old) for name, each in target.layers.items()}

    def apply(patches: list[Patch]) -> None:
        with one_undo_step(image):
            for name, each, own_patches in target.split_patches(patches):
                if not each.resize(new.width, new.height, old.left - new.left, old.top - new.top):
                    raise Refusal(f'GIMP would not resize "{each.get_name()}". Unlock it in the Layers dialog.')
                # Resizing has put the old pixels on the undo stack.
                write(each, own_patches, surfaces[name], undo=False)
                if (mask := each.get_mask()) is not None:
                    reveal(mask, outside=old.inside(new))
            image.resize(canvas.width, canvas.height, left, top)

    return Request("extend", surfaces, options, apply, new.at_origin())


def _in_place_request(
    task: str, target: Target, others: dict[str, Surface], options: dict[str, Any], *, repeated: bool = False
) -> Request:
    surfaces = _make_surfaces(target, target.layer, options)

    def apply(patches: list[Patch]) -> None:
        with one_undo_step(target.image):
            for name, layer, own_patches in target.split_patches(patches):
                write(layer, own_patches, surfaces[name], undo=True)

    return Request(task, surfaces | others, options, apply, _focus(surfaces), repeated)


def _make_surfaces(target: Target, source: Gimp.Layer, options: dict[str, Any]) -> dict[str, Surface]:
    """The surfaces of `source`, of the other maps, of any selection, and of each layer among the `options`.

    Those layers are removed from `options`.
    """
    frame, layer = bounds(source), target.layer
    surfaces = {
        name: Surface(each, encoding_for(each), frame) for name, each in (target.layers | {"image": source}).items()
    }
    if selected := target.selection_box():
        extent = selected.overlap(frame if layer.is_group() else bounds(layer))
        if not extent.area:
            raise Refusal(f'The selection misses "{layer.get_name()}". Move it, or choose another layer.')
        surfaces["selection"] = Surface(target.image.get_selection(), COVERAGE, frame, extent)
    if options.get("projection") == "auto" and frame.width == 2 * frame.height and _is_panorama(target.image):
        options["projection"] = "equirectangular"
    for name, value in list(options.items()):
        if isinstance(value, Gimp.Layer):
            surfaces[name] = Surface(options.pop(name), encoding_for(layer, alpha=True), frame)
    return surfaces


def _is_panorama(image: Gimp.Image) -> bool:
    """The plug-in reads the XMP, since the engine is sent only pixels."""
    metadata = image.get_metadata()
    return metadata is not None and 'GPano.ProjectionType">equirectangular' in metadata.serialize()


def _focus(surfaces: dict[str, Surface]) -> Box:
    surface = surfaces.get("selection", surfaces["image"])
    return (surface.extent or surface.frame).inside(surface.frame)


def _exemplar_surface(exemplar: Gimp.Layer | None, layer: Gimp.Layer) -> Surface:
    if exemplar is None:
        raise Refusal("No texture layer is chosen. Choose the layer, in any open image, to take the texture from.")
    return Surface(exemplar, encoding_for(layer, alpha=True), bounds(exemplar))
