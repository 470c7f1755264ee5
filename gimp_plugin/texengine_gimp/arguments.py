"""The procedures' arguments: those that the engine declares, and those that only GIMP has."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from gi.repository import Gimp, GObject

from . import DECLARED

LARGEST_INT, LARGEST_SIDE = 2**31 - 1, DECLARED["synthesize"]["size"]["bounds"][1]
LAST_PLACED_OPTION = "patch_size"  # menu.py gives this one, and those before it, their places
# With mnemonics, and in GIMP's words where they differ.
LABELS = {
    "quality": "_Quality",
    "seed": "S_eed",
    "tile": "_Tileable",
    "band": "_Band",
    "strength": "S_trength",
    "grow": "_Grow by",
    "guide": "G_uide layer",
    "avoid": "A_void layer",
    "invert_mask": "Fill all but the selection",
    "hard_mask": "Ignore feathering",
}


@dataclass(frozen=True)
class Argument:
    name: str
    kind: str  # as in Gimp.Procedure.add_KIND_argument
    label: str
    help: str
    details: tuple[Any, ...]  # what that method takes after the help, less the flags; for a choice, the options
    automatic: object = None  # the value that leaves the choice to the engine
    expert: bool = False
    overlay: bool = False  # a layer that is aligned with the image, and so must belong to it

    def add_to(self, procedure: Gimp.Procedure) -> None:
        details = self.details
        if self.kind == "choice":
            *options, default = details
            choice = Gimp.Choice.new()
            for number, (nick, label, summary) in enumerate(options):
                choice.add(nick, number, label, summary)
            details = (choice, default)
        add = getattr(procedure, f"add_{self.kind}_argument")
        add(self.name, self.label, self.help, *details, GObject.ParamFlags.READWRITE)


def declared_argument(task: str, name: str) -> Argument:
    """The argument for an input that the engine declares."""
    declaration = DECLARED[task][name]
    low, high = declaration["lowest"], declaration["bounds"][1]
    unset, default = declaration["unset"], declaration["initial"]
    details: tuple[Any, ...]
    if declaration["kind"] == "choice":
        choices = declaration["offered"]
        options = (
            (nick, nick if declaration["expert"] else nick.capitalize(), about) for nick, about in choices.items()
        )
        kind, details = "choice", (*options, default)
    elif declaration["kind"] == "int":
        kind, details = "int", (low, min(high, LARGEST_INT), default)
    elif declaration["kind"] == "float":
        kind, details = "double", (low, high, default)
    elif declaration["kind"] == "text":
        kind, details, unset = "string", (default,), ""
    elif declaration["kind"] == "flag":
        kind, details = "boolean", (default,)
    else:
        kind, details = "layer", (True,)
    expert = declaration["expert"] or (task == "options" and name not in ("quality", "seed"))
    label = LABELS.get(name, declaration["label"])
    name, help = name.replace("_", "-"), declaration["tooltip"]
    return Argument(name, kind, label, help, details, automatic=unset, expert=expert, overlay=kind == "layer")


def arguments_after(task: str, last: str, *, but: tuple[str, ...] = ()) -> list[Argument]:
    """The task's inputs after `last`, and then any new options. So neither needs a change to the plug-in."""
    arguments = []
    for group, final in ((task, last), ("options", LAST_PLACED_OPTION)):
        names = list(DECLARED[group])
        arguments += [declared_argument(group, name) for name in names[names.index(final) + 1 :] if name not in but]
    return arguments


def options(*names: str) -> list[Argument]:
    return [declared_argument("options", name) for name in names]


SOURCES = (
    ("around", "Around the selection", "The selection's surroundings."),
    ("layer", "The whole layer", "The part of the layer that is most like those surroundings."),
    ("channel", "A saved channel", "Where the channel is white."),
    ("exemplar", "Another layer", "A layer of any open image."),
)
SAMPLE = Argument("sample", "choice", "_Sample from", "Where the texture comes from.", (*SOURCES, "around"))
CHANNEL = Argument("channel", "channel", "Channel", "White where the texture may come from.", (True,))
EXEMPLAR = Argument("exemplar", "layer", "Texture layer", "The layer to take the texture from.", (True,))
SAMPLE_MERGED = Argument(
    "sample-merged", "boolean", "Sample _merged", "Learn from all that shows, from this layer down.", (False,)
)
NEW_LAYER = Argument("new-layer", "boolean", "Result on a _new layer", "Leave this layer as it is.", (False,))
SHADOW = Argument("shadow", "boolean", "Take shadows", "Mark each thing's cast shadow too.", (True,))
SNAP = Argument(
    "snap-to-things", "boolean", "Snap to thin_gs", "A stroke takes the things that it circles or covers.", (True,)
)
OPERATIONS = ((name, name.capitalize(), "") for name in ("replace", "add", "subtract", "intersect"))
OPERATION = Argument("operation", "choice", "_Mode", "What is done to the present selection.", (*OPERATIONS, "replace"))
SIZE = tuple(
    Argument(name, "int", f"_{name.capitalize()}", "Of the new image, in pixels.", (1, LARGEST_SIDE, 512))
    for name in ("width", "height")
)
MARGINS = tuple(
    Argument(side, "int", side.capitalize(), "Pixels to add on this side.", (0, LARGEST_SIDE, 64))
    for side in ("left", "right", "top", "bottom")
)
