"""The procedures' arguments. Those that the engine declares are made from its declarations."""

from __future__ import annotations

import json
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from gi.repository import Gimp, GObject

from . import HOME

DECLARED = json.loads((HOME / "options.json").read_text("utf-8"))
LARGEST_INT = 2**31 - 1


@dataclass(frozen=True)
class Argument:
    name: str
    kind: str  # as in Gimp.Procedure.add_KIND_argument
    label: str
    help: str
    details: tuple[Any, ...]  # what that method takes after the help, less the flags
    automatic: object = None  # the value that leaves the choice to the engine

    def add_to(self, procedure: Gimp.Procedure) -> None:
        details = self.details
        if self.kind == "choice":
            choice = Gimp.Choice.new()
            for number, (nick, label, summary) in enumerate(details):
                choice.add(nick, number, label, summary)
            details = (choice, details[0][0] if self.automatic is None else self.automatic)
        add = getattr(procedure, f"add_{self.kind}_argument")
        add(self.name, self.label, self.help, *details, GObject.ParamFlags.READWRITE)


def _option(name: str, label: str) -> Argument:
    option, name = DECLARED["options"][name], name.replace("_", "-")
    if option["choices"]:
        choices = tuple((nick, nick.capitalize(), "") for nick in option["choices"])
        return Argument(name, "choice", label, option["help"], choices, option["default"])
    if option["bounds"] is None:
        return Argument(name, "string", label, option["help"], (option["default"],), "")
    low, high = option["bounds"][0], min(option["bounds"][1], LARGEST_INT)
    if option["default"] is not None:
        return Argument(name, "int", label, option["help"], (low, high, option["default"]))
    unset = min(0, low - 1)
    return Argument(name, "int", label, f"{option['help']} {unset} is automatic.", (unset, high, unset), unset)


def _methods(table: str) -> Iterable[tuple[str, str, str]]:
    return ((name, name, summary) for name, summary in DECLARED[table].items())


def _flag(name: str, label: str, help: str) -> Argument:
    return Argument(name, "boolean", label, help, (False,))


QUALITY, SEED = _option("quality", "_Quality"), _option("seed", "S_eed")
TUNING = (
    _option("loss", "Losses"),
    _option("scales", "Scales"),
    _option("iterations", "Iterations"),
    _option("device", "Device"),
)
FILL_METHOD = Argument("method", "choice", "Method", "How the fill is made.", (*_methods("fill"),))
SYNTHESIS_METHOD = Argument("method", "choice", "Method", "How the texture is made.", (*_methods("synthesis"),))
START = Argument(
    "start", "choice", "Start from", "Where the method begins.", (("none", "none", ""), *_methods("synthesis")), "none"
)
PATCH_SIZE, VIT_WEIGHTS = _option("patch_size", "Patch size"), _option("vit_weights", "ViT weights")

SOURCES = (
    ("around", "Around the selection", "The selection's surroundings."),
    ("layer", "The whole layer", "The part of the layer that is most like those surroundings."),
    ("channel", "A saved channel", "Where the channel is white."),
    ("exemplar", "Another layer", "A layer of any open image."),
)
SAMPLE = Argument("sample", "choice", "_Sample from", "Where the texture comes from.", SOURCES)
CHANNEL = Argument("channel", "channel", "Channel", "White where the texture may come from.", (True,))
EXEMPLAR = Argument("exemplar", "layer", "Texture layer", "The layer to take the texture from.", (True,))
SAMPLE_MERGED = _flag("sample-merged", "Sample _merged", "Learn from all visible layers.")
NEW_LAYER = _flag("new-layer", "Result on a _new layer", "Leave this layer as it is.")

SIZE = tuple(
    Argument(name, "int", f"_{name.capitalize()}", "Of the new image, in pixels.", (1, DECLARED["largest"], 512))
    for name in ("width", "height")
)
TILE = _flag("tile", "_Tileable", "Make the result repeat without a seam.")
BAND = Argument("band", "int", "_Band", "Pixels to refill at each edge. 0 is a twelfth of the side.", (0, 4096, 0), 0)
MARGINS = tuple(
    Argument(side, "int", side.capitalize(), "Pixels to add on this side.", (0, DECLARED["largest"], 64))
    for side in ("left", "right", "top", "bottom")
)
STRENGTH = Argument(
    "strength", "double", "_Strength", "0 keeps shapes closely; 1 leaves their outline.", (0, 1, DECLARED["strength"])
)
