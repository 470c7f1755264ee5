"""What each filter was last run with, for as long as this GIMP runs. GIMP itself saves no layer or channel."""

from __future__ import annotations

import json

from gi.repository import Gimp

from .arguments import LARGEST_INT, Argument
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
    if number is None or not Gimp.Item.id_is_valid(number):
        return None
    item = Gimp.Item.get_by_id(number)
    if item.get_image().get_item_position(item) < 0:  # deleted, but kept for Undo
        return None
    return item if item.get_image() == image or not (argument.overlay or argument.kind == "channel") else None


def _parasite(name: str) -> str:
    return name.replace("texengine", "texengine-last", 1)
