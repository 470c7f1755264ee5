"""The entries of Filters > Texture."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from gi.repository import Gimp

from . import actions, checks
from .arguments import (
    CHANNEL,
    EXEMPLAR,
    MARGINS,
    NEW_LAYER,
    OPERATION,
    SAMPLE,
    SAMPLE_MERGED,
    SHADOW,
    SIZE,
    SNAP,
    Argument,
    arguments_after,
    declared_argument,
    options,
)


@dataclass(frozen=True)
class MenuEntry:
    label: str
    help: str
    action: Callable[..., actions.Request]
    arguments: tuple[Argument, ...]  # scripts rely on their order
    check: Callable[[Gimp.Image, Gimp.Layer], None] | None = None  # for problems that no setting could solve
    makes_image: bool = False
    takes_maps: bool = True  # further chosen layers are the maps of a material
    has_brushes: bool = False  # such a dialog also has Apply, and stays open for the next selection
    points: str = ""  # "remove" or "select": it has a window in which things are pointed at, and no use without it

    def values(self, config: Gimp.ProcedureConfig) -> dict[str, Any]:
        """The action's keyword arguments. What is left to the engine is left out."""
        values = {}
        for argument in self.arguments:
            value = config.get_property(argument.name)
            if value != argument.automatic or argument in (CHANNEL, EXEMPLAR):
                values[argument.name.replace("-", "_")] = value
        return values


VARIATION = options("quality", "seed")
TUNING = options("loss", "scales", "iterations", "device")
ENTRIES = {
    "texengine-remove-objects": MenuEntry(
        "Remove _Objects...",
        "Click things to remove them",
        actions.remove_objects,
        (
            *(*options("quality"), SHADOW, SNAP, replace(NEW_LAYER, details=(True,))),
            *(replace(each, expert=True) for each in options("seed", "device")),
            *(declared_argument("inpaint", name) for name in ("avoid_things", "lama")),
        ),
        takes_maps=False,
        points="remove",
    ),
    "texengine-select-object": MenuEntry(
        "Se_lect Object...",
        "Click things to select them",
        actions.select_object,
        (OPERATION, SHADOW, SNAP, *options("device")),
        points="select",
    ),
    "texengine-fill-selection": MenuEntry(
        "_Fill Selection...",
        "Replace the selection with texture from around it",
        actions.fill_selection,
        (
            *(*VARIATION, SAMPLE, CHANNEL, EXEMPLAR, SAMPLE_MERGED, NEW_LAYER),
            *(declared_argument("inpaint", "method"), *TUNING, *arguments_after("inpaint", "method")),
        ),
        checks.require_selection,
        has_brushes=True,
    ),
    "texengine-fill-transparency": MenuEntry(
        "Fill _Transparency...",
        "Fill the layer's transparent parts with texture from around them",
        actions.fill_transparency,
        (
            *VARIATION,
            declared_argument("inpaint", "method"),
            *TUNING,
            *arguments_after("inpaint", "method", but=("invert_mask", "alpha")),
        ),
        checks.require_transparency,
    ),
    "texengine-synthesize": MenuEntry(
        "_Synthesize from Selection...",
        "Make a new image of any size from the selected texture",
        actions.synthesize,
        (
            *SIZE,
            declared_argument("synthesize", "tile"),
            *VARIATION,
            declared_argument("synthesize", "method"),
            declared_argument("synthesize", "start"),
            *options("patch_size"),
            *TUNING,
            *options("vit_weights"),
            *arguments_after("synthesize", "start"),
        ),
        makes_image=True,
    ),
    "texengine-make-seamless": MenuEntry(
        "_Make Seamless...",
        "Refill the layer's edges so that it tiles",
        actions.make_seamless,
        (
            declared_argument("tile", "band"),
            *VARIATION,
            declared_argument("tile", "method"),
            *TUNING,
            *arguments_after("tile", "method"),
        ),
        checks.require_pixels,
    ),
    "texengine-extend-canvas": MenuEntry(
        "_Extend Canvas...",
        "Grow the canvas and continue the layer into the new space",
        actions.extend_canvas,
        (*MARGINS, *VARIATION, declared_argument("extend", "method"), *TUNING, *arguments_after("extend", "method")),
        checks.require_movable,
    ),
    "texengine-transfer": MenuEntry(
        "T_ransfer Texture...",
        "Repaint the layer in another layer's colours and texture",
        actions.transfer,
        (
            EXEMPLAR,
            declared_argument("transfer", "strength"),
            *VARIATION,
            *TUNING,
            *arguments_after("transfer", "strength"),
        ),
        checks.require_pixels,
        takes_maps=False,
    ),
}
