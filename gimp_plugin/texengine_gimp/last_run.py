"""What each filter was last run with, for as long as this GIMP runs. GIMP itself saves no layer or channel."""

from __future__ import annotations

import json

from gi.repository import Gimp

from .arguments import LARGEST_INT, Argument
from .checks import all_layers
from .entries import Entry

ITEMS = ("layer", "channel")


def remember(name: str, entry: Entry, config: Gimp.ProcedureConfig) -> None:
    values = {argument.name: config.get_property(argument.name) for argument in entry.arguments}
    text = json.dumps(values, default=lambda item: item.get_id())
    Gimp.attach_parasite(Gimp.Parasite.new(_parasite(name), 0, text.encode()))


def recall(name: str, entry: Entry, config: Gimp.ProcedureConfig, image: Gimp.Image, *, repeating: bool) -> None:
    """A repeat gets the next seed, since the same one would only make the same fill again."""
    if _parasite(name) not in Gimp.get_parasite_list():
        return
    values = json.loads(bytes(Gimp.get_parasite(_parasite(name)).get_data()))
    for argument in entry.arguments:
        if argument.kind in ITEMS:
            config.set_property(argument.name, _item(argument, values.get(argument.name), image))
        elif repeating and argument.name in values:
            config.set_property(argument.name, values[argument.name])
    if repeating:
        config.set_property("seed", (config.get_property("seed") + 1) % LARGEST_INT)


def _item(argument: Argument, number: int | None, image: Gimp.Image) -> Gimp.Item | None:
    """None if it is gone, or would have to lie over this image and belongs to another."""
    if argument.kind == "channel":
        items = image.get_channels()
    else:
        images = [image] if argument.overlay else Gimp.get_images()
        items = [layer for each in images for layer in all_layers(each.get_layers())]
    return next((item for item in items if item.get_id() == number), None)


def _parasite(name: str) -> str:
    return name.replace("texengine", "texengine-last", 1)
