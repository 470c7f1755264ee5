"""What each menu entry asks of the engine, and how it applies the result. Only that last step changes the image."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from gi.repository import Gimp

from . import Refusal, checks
from .layers import new_blank_layer, one_undo_step
from .pixels import COVERAGE, SCREEN, Box, Patch, Raster, bounds, encoding_for
from .placement import Placement
from .target import Target
from .writing import reveal, select, write

MAX_AUTO_GROWTH = 16  # the most pixels by which the engine grows a selection by itself


@dataclass(frozen=True)
class Request:
    """What is sent to the engine, and the function that applies its patches and returns any new image.

    That is given the target, or for a preview its rehearsal.
    """

    task: str
    rasters: dict[str, Raster]
    options: dict[str, Any]
    apply: Callable[[Target, Sequence[Patch]], Gimp.Image | None]
    focus: Box  # what is to change, in the coordinates of the raster called "image"
    repeated: bool = False  # the preview repeats the result, to show how it tiles
    size: Box | None = None  # of the result, if that is a new picture
    hidden: tuple[Gimp.Layer, ...] = ()  # the layers that only steer it, and are no part of the picture
    shift: tuple[int, int] = (0, 0)  # by which applying it moves the picture down and right on the canvas
    regrade: Callable[[Sequence[Patch]], Sequence[Patch]] = list  # from the engine's patches to those that are applied

    @property
    def question(self) -> Hashable:
        """All that the engine is told. Where its answer is to go is no part of that."""
        return self.task, tuple(self.rasters.items()), repr(self.options)


def remove_objects(target: Target, new_layer: bool, **_: Any) -> Request:
    """It has no selection yet. Each removal adds its own, and the settings that it was marked with."""
    placement = Placement.of(target, sample_merged=True, new_layer=new_layer)
    rasters = {"image": placement.source(target, ())}

    def apply(target: Target, patches: Sequence[Patch]) -> None:
        placement.put(target, rasters, patches)

    return Request("fill-selection", rasters, {}, apply, rasters["image"].frame)


def select_object(target: Target, operation: str, **_: Any) -> Request:
    source = target.merged(target.image.get_layers()[0])

    def apply(target: Target, patches: Sequence[Patch]) -> None:
        select(target.image, patches[0], getattr(Gimp.ChannelOps, operation.upper()))

    return Request("outline", {"image": Raster(source, SCREEN, bounds(source))}, {}, apply, bounds(source))


def fill_selection(
    target: Target,
    sample: str,
    channel: Gimp.Channel | None,
    exemplar: Gimp.Layer | None,
    sample_merged: bool,
    new_layer: bool,
    **options: Any,
) -> Request:
    layer, hidden = target.layer, _steering_layers(options)
    checks.require_selection(target.image, layer)
    if target.maps and (sample_merged or sample == "exemplar"):
        raise Refusal("Several layers are filled as one material, each from itself. Choose one layer to sample others.")
    placement = Placement.of(target, sample_merged=sample_merged, new_layer=new_layer)
    source = placement.source(target, hidden)
    rasters = _make_rasters(target, options, source, within=source.frame if placement.on_fill_layer else None)
    if sample == "exemplar":
        rasters["exemplar"] = _exemplar_raster(exemplar, layer)
    elif sample == "channel":
        if channel is None:
            raise Refusal("No channel is chosen. Save one with Select > Save to Channel, and choose it.")
        rasters["sample"] = Raster(channel, COVERAGE, source.frame)
    options.update(everywhere=sample == "layer", keep_alpha=layer.get_lock_alpha() and not placement.on_fill_layer)
    margin = MAX_AUTO_GROWTH if options["grow"] < 0 else options["grow"]
    focus = source.frame.at_origin() if options["invert_mask"] else _focus(rasters).grown(margin)

    def apply(target: Target, patches: Sequence[Patch]) -> None:
        placement.put(target, rasters, patches)

    regrade = partial(placement.regraded, target, rasters)
    return Request("fill-selection", rasters, options, apply, focus, hidden=hidden, regrade=regrade)


def fill_transparency(target: Target, **options: Any) -> Request:
    return _in_place_request("fill-transparency", target, {}, options)


def make_seamless(target: Target, **options: Any) -> Request:
    return _in_place_request("tile", target, {}, options, repeated=True)


def transfer(target: Target, exemplar: Gimp.Layer | None, **options: Any) -> Request:
    return _in_place_request("transfer", target, {"exemplar": _exemplar_raster(exemplar, target.layer)}, options)


def synthesize(target: Target, width: int, height: int, **options: Any) -> Request:
    image, layer, frame = target.image, target.layer, Box(0, 0, height, width)
    uncropped = {name: _exemplar_raster(options.pop(name), layer) for name in ("blend", "guide") if name in options}
    rasters = _make_rasters(target, options) | uncropped

    def apply(target: Target, patches: Sequence[Patch]) -> Gimp.Image:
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
            write(texture, own_patches, Raster(each, rasters[name].encoding, frame), undo=False)
        result.undo_enable()
        return result

    options = {"size": [width, height], **options}
    return Request("synthesize", rasters, options, apply, _focus(rasters), repeated=True, size=frame)


def extend_canvas(target: Target, left: int, right: int, top: int, bottom: int, **options: Any) -> Request:
    image, layer = target.image, target.layer
    canvas, old = Box(-top, -left, image.get_height() + bottom, image.get_width() + right), bounds(layer)
    new = canvas.union(old)
    if new == old and not (left or right or top or bottom):
        raise Refusal("There is nothing to add. Give at least one side some pixels.")
    rasters = {name: Raster(each, encoding_for(each), new, old) for name, each in target.layers.items()}
    hidden = _steering_layers(options)
    rasters |= _rasters_among(options, layer, new)

    def apply(target: Target, patches: Sequence[Patch]) -> None:
        with one_undo_step(target.image):
            for name, each, own_patches in target.split_patches(patches):
                if not each.resize(new.width, new.height, old.left - new.left, old.top - new.top):
                    raise Refusal(f'GIMP would not resize "{each.get_name()}". Unlock it in the Layers dialog.')
                # Resizing has put the old pixels on the undo stack.
                write(each, own_patches, rasters[name], undo=False)
                if (mask := each.get_mask()) is not None:
                    reveal(mask, outside=old.inside(new))
            target.image.resize(canvas.width, canvas.height, left, top)

    return Request("extend", rasters, options, apply, new.at_origin(), hidden=hidden, shift=(top, left))


def _in_place_request(
    task: str, target: Target, others: dict[str, Raster], options: dict[str, Any], *, repeated: bool = False
) -> Request:
    hidden = _steering_layers(options)
    rasters = _make_rasters(target, options)

    def apply(target: Target, patches: Sequence[Patch]) -> None:
        with one_undo_step(target.image):
            for name, layer, own_patches in target.split_patches(patches):
                write(layer, own_patches, rasters[name], undo=True)

    return Request(task, rasters | others, options, apply, _focus(rasters), repeated, hidden=hidden)


def _steering_layers(options: dict[str, Any]) -> tuple[Gimp.Layer, ...]:
    return tuple(value for value in options.values() if isinstance(value, Gimp.Layer))


def _make_rasters(
    target: Target, options: dict[str, Any], source: Raster | None = None, within: Box | None = None
) -> dict[str, Raster]:
    """The rasters of the layers, of any selection, and of each layer among the `options`, which is removed from them.

    A `source` takes the place of the main layer. The selection counts only on that layer, or else `within` a box.
    """
    layer, frame = target.layer, source.frame if source else bounds(target.layer)
    rasters = {name: Raster(each, encoding_for(each), frame) for name, each in target.layers.items()}
    rasters["image"] = source or rasters["image"]
    if selected := target.selection_box():
        extent = selected.overlap(within or bounds(layer))
        if not extent.area:
            raise Refusal(f'The selection misses "{layer.get_name()}". Move it, or choose another layer.')
        rasters["selection"] = Raster(target.image.get_selection(), COVERAGE, frame, extent)
    if options.get("projection") == "auto" and frame.width == 2 * frame.height and _is_panorama(target.image):
        options["projection"] = "equirectangular"
    return rasters | _rasters_among(options, layer, frame)


def _rasters_among(options: dict[str, Any], layer: Gimp.Layer, frame: Box) -> dict[str, Raster]:
    names = [name for name, value in options.items() if isinstance(value, Gimp.Layer)]
    return {name: Raster(options.pop(name), encoding_for(layer, alpha=True), frame) for name in names}


def _is_panorama(image: Gimp.Image) -> bool:
    """The plug-in reads the XMP, since the engine is sent only pixels."""
    metadata = image.get_metadata()
    return metadata is not None and 'GPano.ProjectionType">equirectangular' in metadata.serialize()


def _focus(rasters: dict[str, Raster]) -> Box:
    raster = rasters.get("selection", rasters["image"])
    return (raster.extent or raster.frame).inside(raster.frame)


def _exemplar_raster(exemplar: Gimp.Layer | None, layer: Gimp.Layer) -> Raster:
    if exemplar is None:
        raise Refusal("No texture layer is chosen. Choose the layer, in any open image, to take the texture from.")
    return Raster(exemplar, encoding_for(layer, alpha=True), bounds(exemplar))
