"""Where in the layer stack a fill is read, and where it is written.

Both must be at one stage of the stack. Otherwise a filter, a mask or a layer above acts on the fill twice, or never.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from gi.repository import Gimp

from . import checks, stack
from .layers import add_fill_layer, fill_layer_for, is_fill_layer, one_undo_step, stretch_over
from .pixels import Patch, Raster, bounds, encoding_for
from .target import Target
from .writing import write

CLIPPED = Gimp.LayerCompositeMode.CLIP_TO_BACKDROP


@dataclass(frozen=True)
class Placement:
    is_merged: bool  # the fill is made from all that shows up to its place, and not from the layer's own pixels
    on_fill_layer: bool

    @classmethod
    def of(cls, target: Target, *, sample_merged: bool, new_layer: bool) -> Placement:
        layer, placement = target.layer, cls(False, new_layer)
        if not target.maps:
            # A layer of fills is nearly empty, and the layer under it still has what they removed.
            has_fills = fill_layer_for(layer) is not None
            merged = sample_merged or is_fill_layer(layer) or (new_layer and (has_fills or layer.is_group()))
            placement = cls(merged, new_layer or (merged and (has_fills or not stack.is_plain(layer))))
        if not placement.on_fill_layer:
            for each in target.layers.values():
                checks.require_writable(each, alternative=" Or tick Result on a new layer.")
        return placement

    def source(self, target: Target, hidden: tuple[Gimp.Layer, ...]) -> Raster:
        layer, fills = target.layer, fill_layer_for(target.layer)
        if not self.is_merged:
            return Raster(layer, encoding_for(layer), bounds(layer))
        merged = target.merged(fills or layer, hidden)
        # A clipped fill takes its transparency from below, so the engine is to see only colours.
        is_clipped = fills.get_composite_mode() == CLIPPED if fills else stack.is_veiled(layer)
        return Raster(merged, encoding_for(merged, alpha=False if is_clipped else None), bounds(merged))

    def regraded(self, target: Target, rasters: Mapping[str, Raster], patches: Sequence[Patch]) -> list[Patch]:
        """The patches that `put` takes. Those that are to lie above their layer get what it would have done to them."""
        return [
            patch
            for name, layer, own in target.split_patches(patches)
            for patch in (_as_shown(layer, own, rasters[name]) if self._is_regraded(layer) else own)
        ]

    def put(self, target: Target, rasters: Mapping[str, Raster], patches: Sequence[Patch]) -> None:
        """As one undo step."""
        with one_undo_step(target.image):
            for name, layer, own_patches in target.split_patches(patches):
                if not self.on_fill_layer:
                    write(layer, own_patches, rasters[name], undo=True)
                elif self._is_regraded(layer):
                    shown = replace(rasters[name], encoding=encoding_for(layer, alpha=True))
                    fills = _put_above(layer, own_patches, shown)
                else:
                    fills = _put_above(layer, own_patches, rasters[name])
            if self.on_fill_layer:
                # The fills of maps cannot be sampled merged, so the next starts from the maps.
                target.layer = target.layer if target.maps else fills
                target.image.set_selected_layers(list(target.layers.values()))

    def _is_regraded(self, layer: Gimp.Layer) -> bool:
        return self.on_fill_layer and not self.is_merged and not stack.is_plain(layer)


def _put_above(layer: Gimp.Layer, patches: Sequence[Patch], source: Raster) -> Gimp.Layer:
    if earlier := fill_layer_for(layer):
        stretch_over(earlier, source.frame)
    fills = earlier or add_fill_layer(layer, source.frame)
    if not earlier and stack.is_veiled(layer):
        fills.set_composite_mode(CLIPPED)  # what is half transparent gets the fill's colour, and stays so
    write(fills, patches, source, undo=bool(earlier), opaque=fills.get_composite_mode() == CLIPPED)
    return fills


def _as_shown(layer: Gimp.Layer, patches: Sequence[Patch], source: Raster) -> list[Patch]:
    """The patches as they would look in this layer: after its filters, its mask and its mode."""
    encoding, frame = encoding_for(layer, alpha=True), source.frame
    with stack.duplicate_of(layer.get_image()) as duplicate:
        write(layer := stack.counterpart(layer, duplicate), patches, source, undo=False)
        stack.show_only_up_to(layer)
        boxes = (patch.box.moved(frame.top, frame.left) for patch in patches)
        pixels = [stack.render(duplicate, box, encoding.name) for box in boxes]
    return [patch._replace(pixels=each) for patch, each in zip(patches, pixels, strict=True)]
