"""The entries of Filters > Texture."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from gi.repository import Gimp

from . import actions, checks
from .arguments import (
    CHANNEL,
    EXEMPLAR,
    MARGINS,
    NEW_LAYER,
    SAMPLE,
    SAMPLE_MERGED,
    SIZE,
    Argument,
    declared,
    options,
    since_first_release,
)


@dataclass(frozen=True)
class Entry:
    label: str
    help: str
    action: Callable[..., actions.Work]
    arguments: tuple[Argument, ...]  # scripts rely on their order
    check: Callable[[Gimp.Image, Gimp.Layer], None] | None = None  # what no setting could put right
    makes_image: bool = False
    takes_maps: bool = True  # further chosen layers
    retouches: bool = False  # its dialog has brushes, and stays open for the next selection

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
    "texengine-fill-selection": Entry(
        "_Fill Selection...",
        "Replace the selection with texture from around it",
        actions.fill_selection,
        (
            *(*VARIATION, SAMPLE, CHANNEL, EXEMPLAR, SAMPLE_MERGED, NEW_LAYER),
            *(declared("inpaint", "method"), *TUNING, *since_first_release("inpaint")),
        ),
        checks.require_selection,
        retouches=True,
    ),
    "texengine-fill-transparency": Entry(
        "Fill _Transparency...",
        "Fill the layer's transparent parts with texture from around them",
        actions.fill_transparency,
        (*VARIATION, declared("inpaint", "method"), *TUNING, *since_first_release("inpaint", but="invert_mask")),
        checks.require_transparency,
    ),
    "texengine-synthesize": Entry(
        "_Synthesize from Selection...",
        "Make a new image of any size from the selected texture",
        actions.synthesize,
        (
            *(*SIZE, declared("synthesize", "tile"), *VARIATION),
            *(declared("synthesize", "method"), declared("synthesize", "start"), *options("patch_size"), *TUNING),
            *(*options("vit_weights"), *since_first_release("synthesize")),
        ),
        makes_image=True,
    ),
    "texengine-make-seamless": Entry(
        "_Make Seamless...",
        "Refill the layer's edges so that it tiles",
        actions.make_seamless,
        (declared("tile", "band"), *VARIATION, declared("tile", "method"), *TUNING, *since_first_release("tile")),
        checks.require_pixels,
    ),
    "texengine-extend-canvas": Entry(
        "_Extend Canvas...",
        "Grow the canvas and continue the layer into the new space",
        actions.extend_canvas,
        (*MARGINS, *VARIATION, declared("extend", "method"), *TUNING, *since_first_release("extend")),
        checks.require_movable,
    ),
    "texengine-transfer": Entry(
        "T_ransfer Texture...",
        "Repaint the layer in another layer's colours and texture",
        actions.transfer,
        (EXEMPLAR, declared("transfer", "strength"), *VARIATION, *TUNING, *since_first_release("transfer")),
        checks.require_pixels,
        takes_maps=False,
    ),
}
