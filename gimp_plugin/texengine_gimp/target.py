"""The layers that a filter works on."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from gi.repository import Gimp

from . import stack
from .pixels import Box, Patch, patches_on


@dataclass
class Target:
    """The layer that a filter was called on, and the other maps of its material."""

    image: Gimp.Image
    layer: Gimp.Layer
    maps: list[Gimp.Layer]
    _merged: dict[tuple[Gimp.Layer, ...], Gimp.Layer] = field(default_factory=dict)

    @property
    def layers(self) -> dict[str, Gimp.Layer]:
        """The layers, by the names of their rasters."""
        return {"image": self.layer} | {f"map{number}": layer for number, layer in enumerate(self.maps, 1)}

    def split_patches(self, patches: Sequence[Patch]) -> Iterator[tuple[str, Gimp.Layer, tuple[Patch, ...]]]:
        """Each layer with its raster's name and its own patches."""
        for name, layer in self.layers.items():
            yield name, layer, patches_on(name, patches)

    def merged(self, top: Gimp.Layer, hidden: tuple[Gimp.Layer, ...] = ()) -> Gimp.Layer:
        """All that shows up to `top`, but for the `hidden` layers. It is in no image, and lasts until `close`."""
        if (key := (top, *hidden)) not in self._merged:
            with stack.duplicate_of(self.image, hidden) as duplicate:
                stack.show_only_up_to(stack.counterpart(top, duplicate))
                self._merged[key] = Gimp.Layer.new_from_visible(duplicate, self.image, "Merged")
        return self._merged[key]

    @contextlib.contextmanager
    def rehearsal(self, hidden: tuple[Gimp.Layer, ...]) -> Iterator[Target]:
        """The same layers in a duplicate of the image, to try a result on."""
        with stack.duplicate_of(self.image, hidden) as duplicate:
            layer, *maps = (stack.counterpart(each, duplicate) for each in self.layers.values())
            yield Target(duplicate, layer, maps)

    def selection_box(self) -> Box | None:
        """The selection's bounding box, if there is a selection."""
        _, selected, left, top, right, bottom = Gimp.Selection.bounds(self.image)
        return Box(top, left, bottom, right) if selected else None

    def close(self) -> None:
        for layer in self._merged.values():
            layer.delete()
        self._merged.clear()
