"""What each menu entry asks of the engine, and how it puts the answer in. Only that last step touches the image."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from gi.repository import Gimp

from . import Refusal, checks
from .pixels import COVERAGE, Box, Patch, Surface, bounds, encoding_for
from .writing import reveal, write

FILL_LAYER = "texengine-fill"  # a parasite on the layers that hold only fills
MEASURED_GROWTH = 8  # the most pixels by which the engine grows a selection by itself


@dataclass(frozen=True)
class Work:
    task: str
    surfaces: dict[str, Surface]
    options: dict[str, Any]
    apply: Callable[[list[Patch]], Gimp.Image | None]
    focus: Box  # what is to change, in the coordinates of the surface called "image"
    repeated: bool = False  # the result is to be judged beside copies of itself
    size: Box | None = None  # of the result, if that is a new picture


@dataclass
class Target:
    """The layer that a filter was called on, and the other maps of its material."""

    image: Gimp.Image
    layer: Gimp.Layer
    maps: list[Gimp.Layer]
    _merged: dict[tuple[Gimp.Layer | None, ...], Gimp.Layer] = field(default_factory=dict)

    @property
    def layers(self) -> dict[str, Gimp.Layer]:
        """By the names of their surfaces."""
        return {"image": self.layer} | {f"map{number}": layer for number, layer in enumerate(self.maps, 1)}

    def each(self, patches: list[Patch]) -> Iterator[tuple[str, Gimp.Layer, list[Patch]]]:
        for name, layer in self.layers.items():
            yield name, layer, [patch for patch in patches if patch.surface == name]

    def merged(self, *without: Gimp.Layer | None) -> Gimp.Layer:
        """All that is visible, less the layers that steer the fill. It is in no image, and lasts until `close`."""
        if without not in self._merged:
            with contextlib.ExitStack() as stack:
                for layer in without:
                    stack.enter_context(_hidden(layer))
                self._merged[without] = Gimp.Layer.new_from_visible(self.image, self.image, "Merged")
        return self._merged[without]

    def selected(self) -> Box | None:
        _, selected, left, top, right, bottom = Gimp.Selection.bounds(self.image)
        return Box(top, left, bottom, right) if selected else None

    def close(self) -> None:
        for layer in self._merged.values():
            layer.delete()
        self._merged.clear()


def fill_selection(
    target: Target,
    sample: str,
    channel: Gimp.Channel | None,
    exemplar: Gimp.Layer | None,
    sample_merged: bool,
    new_layer: bool,
    **options: Any,
) -> Work:
    image, layer = target.image, target.layer
    checks.require_selection(image, layer)
    if target.maps and (sample_merged or sample == "exemplar"):
        raise Refusal("Several layers are filled as one material, each from itself. Choose one layer to sample others.")
    for each in () if new_layer else target.layers.values():
        checks.require_writable(each, alternative=" Or tick Result on a new layer.")
    # A layer of earlier fills is nearly empty, and is meant to be seen over the picture.
    sample_merged = sample_merged or (not target.maps and FILL_LAYER in layer.get_parasite_list())
    seen = target.merged(options.get("guide"), options.get("avoid")) if sample_merged else layer
    surfaces = _surfaces(target, seen, options)
    if sample == "exemplar":
        surfaces["exemplar"] = _exemplar(exemplar, layer)
    elif sample == "channel":
        if channel is None:
            raise Refusal("No channel is chosen. Save one with Select > Save to Channel, and choose it.")
        surfaces["sample"] = Surface(channel, COVERAGE, bounds(seen))
    options.update(everywhere=sample == "layer", keep_alpha=layer.get_lock_alpha() and not new_layer)
    margin = MEASURED_GROWTH if options["grow"] < 0 else options["grow"]
    focus = bounds(seen).inside(bounds(seen)) if options["invert_mask"] else _focus(surfaces).grown(margin)

    def apply(patches: list[Patch]) -> None:
        with one_undo_step(image):
            for name, each, own in target.each(patches):
                if new_layer:
                    each = _layer_above(each, bounds(seen if each.is_group() else each))
                write(each, own, surfaces[name], undo=not new_layer)
            if new_layer and target.maps:  # their fills cannot be sampled merged, so the next starts from the maps
                image.set_selected_layers(list(target.layers.values()))
            elif new_layer:
                target.layer = each

    return Work("fill-selection", surfaces, options, apply, focus)


def fill_transparency(target: Target, **options: Any) -> Work:
    return _in_place("fill-transparency", target, {}, options)


def make_seamless(target: Target, **options: Any) -> Work:
    return _in_place("tile", target, {}, options, repeated=True)


def transfer(target: Target, exemplar: Gimp.Layer | None, **options: Any) -> Work:
    return _in_place("transfer", target, {"exemplar": _exemplar(exemplar, target.layer)}, options)


def synthesize(target: Target, width: int, height: int, **options: Any) -> Work:
    image, layer, frame = target.image, target.layer, Box(0, 0, height, width)
    whole = {name: _exemplar(options.pop(name), layer) for name in ("blend", "guide") if name in options}
    surfaces = _surfaces(target, layer, options) | whole

    def apply(patches: list[Patch]) -> Gimp.Image:
        result = Gimp.Image.new_with_precision(width, height, image.get_base_type(), image.get_precision())
        result.undo_disable()
        if (profile := image.get_color_profile()) is not None:
            result.set_color_profile(profile)
        if image.get_base_type() == Gimp.ImageBaseType.INDEXED:
            result.set_palette(image.get_palette())
        result.set_resolution(*image.get_resolution()[1:])
        for position, (name, each, own) in enumerate(target.each(patches)):
            texture = _blank_layer(result, each.get_name() if target.maps else "Texture", frame, alpha=each.has_alpha())
            result.insert_layer(texture, None, position)
            write(texture, own, Surface(each, surfaces[name].encoding, frame), undo=False)
        result.undo_enable()
        return result

    return Work("synthesize", surfaces, {"size": [width, height], **options}, apply, _focus(surfaces), True, frame)


def extend_canvas(target: Target, left: int, right: int, top: int, bottom: int, **options: Any) -> Work:
    image, layer = target.image, target.layer
    canvas, old = Box(-top, -left, image.get_height() + bottom, image.get_width() + right), bounds(layer)
    new = canvas.union(old)
    if new == old and not (left or right or top or bottom):
        raise Refusal("There is nothing to add. Give at least one side some pixels.")
    surfaces = {name: Surface(each, encoding_for(each), new, old) for name, each in target.layers.items()}

    def apply(patches: list[Patch]) -> None:
        with one_undo_step(image):
            for name, each, own in target.each(patches):
                if not each.resize(new.width, new.height, old.left - new.left, old.top - new.top):
                    raise Refusal(f'GIMP would not resize "{each.get_name()}". Unlock it in the Layers dialog.')
                write(each, own, surfaces[name], undo=False)  # resizing has put the old pixels on the undo stack
                if (mask := each.get_mask()) is not None:
                    reveal(mask, outside=old.inside(new))
            image.resize(canvas.width, canvas.height, left, top)

    return Work("extend", surfaces, options, apply, new.inside(new))


def _in_place(
    task: str, target: Target, others: dict[str, Surface], options: dict[str, Any], *, repeated: bool = False
) -> Work:
    surfaces = _surfaces(target, target.layer, options)

    def apply(patches: list[Patch]) -> None:
        with one_undo_step(target.image):
            for name, layer, own in target.each(patches):
                write(layer, own, surfaces[name], undo=True)

    return Work(task, surfaces | others, options, apply, _focus(surfaces), repeated)


def _surfaces(target: Target, seen: Gimp.Layer, options: dict[str, Any]) -> dict[str, Surface]:
    """The pixels of `seen`, what is selected of the target if anything is, and the layers taken out of `options`."""
    frame, layer = bounds(seen), target.layer
    surfaces = {
        name: Surface(each, encoding_for(each), frame) for name, each in (target.layers | {"image": seen}).items()
    }
    if selected := target.selected():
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
    """The engine is sent no XMP."""
    metadata = image.get_metadata()
    return metadata is not None and 'GPano.ProjectionType">equirectangular' in metadata.serialize()


def _focus(surfaces: dict[str, Surface]) -> Box:
    surface = surfaces.get("selection", surfaces["image"])
    return (surface.extent or surface.frame).inside(surface.frame)


def _exemplar(exemplar: Gimp.Layer | None, layer: Gimp.Layer) -> Surface:
    if exemplar is None:
        raise Refusal("No texture layer is chosen. Choose the layer, in any open image, to take the texture from.")
    return Surface(exemplar, encoding_for(layer, alpha=True), bounds(exemplar))


def _layer_above(layer: Gimp.Layer, place: Box) -> Gimp.Layer:
    image = layer.get_image()
    above = _blank_layer(image, "Fill", place, alpha=True)
    above.attach_parasite(Gimp.Parasite.new(FILL_LAYER, Gimp.PARASITE_PERSISTENT, b"1"))
    if not image.insert_layer(above, layer.get_parent(), image.get_item_position(layer)):
        raise Refusal("GIMP would not add a layer here. Anchor any floating selection, and try again.")
    return above


def _blank_layer(image: Gimp.Image, name: str, place: Box, *, alpha: bool) -> Gimp.Layer:
    model = image.get_base_type().value_nick.upper()
    kind = getattr(Gimp.ImageType, f"{model}{'A' * alpha}_IMAGE")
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


@contextlib.contextmanager
def _hidden(layer: Gimp.Layer | None) -> Iterator[None]:
    if layer is None or not layer.get_visible():
        yield
        return
    layer.get_image().undo_freeze()
    layer.set_visible(False)
    try:
        yield
    finally:
        layer.set_visible(True)
        layer.get_image().undo_thaw()
