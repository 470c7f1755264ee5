"""What is particular to each tab, but for Remove, which has a file of its own."""

from pathlib import Path

from PIL import Image, ImageOps

from ..content.normal_maps import detect_normal_map
from ..declarations import EXTEND, SYNTHESIZE, TILE, TRANSFER
from ..errors import TexengineError
from ..imaging.regions import Box
from ..options import parse_size
from ..tasks.extend import canvas_shape, placement
from .layout import Arguments, Pair
from .panel import Panel, Run
from .remove_tab import Remove
from .screen import on_canvas, repeat_2x2, repeat_to_size
from .slot import MAX_PIXELS, MapsSlot
from .state import Result
from .visitors import Visitor

MAX_SIDE = 2048  # of a synthesized texture


class Extend(Panel):
    task, key, title, verb = EXTEND, "extend", "Extend", "Extend"
    attached_slots = ("avoid", "guide")
    hint = "Grow the canvas, and have the picture continued into the new space."
    examples = {
        "more grass": {"image": "grass.jpg", "size": ("448", "320"), "anchor": "center"},
        "a wider summit": {"image": "summit.jpg", "size": ("120%", "100%"), "anchor": "right"},
    }

    def admit(self, run: Run) -> None:
        height, width = canvas_shape(run.arguments["size"], run.document.picture.shape)
        if height * width > MAX_PIXELS:
            raise TexengineError(f"That size is over {MAX_PIXELS // 10**6} megapixels; use the command line for it.")
        super().admit(run)

    def comparison_pair(self, before: Image.Image, after: Image.Image, arguments: Arguments) -> Pair:
        shape = canvas_shape(arguments["size"], arguments["image"].shape)
        place, scale = placement(arguments["image"].shape, shape, arguments["anchor"]), after.width / shape[1]
        return on_canvas(before, Box(*(round(edge * scale) for edge in place)), after.size), after


class MaterialPanel(Panel):
    """A tab that also takes the other maps of its picture's material."""

    attached_slots = ("maps",)

    def add_more_slots(self) -> None:
        title = "Other maps of the material, such as normals and roughness (optional)"
        self.slots["maps"] = self.maps_slot = MapsSlot(f"{self.key}-maps", title, height=64)

    def prepare(self, run: Run) -> None:
        run.arguments[self.task.picture.name] = detect_normal_map(run.document.picture, Path(run.document.name).stem)
        if maps := self.maps_slot.maps(run.visitor):
            run.arguments["maps"] = maps

    def why_outdated(self, visitor: Visitor, result: Result) -> str:
        maps = self.maps_slot.maps(visitor)
        is_current = maps.keys() == result.maps.keys() and all(maps[name] is result.maps[name] for name in maps)
        return (
            "" if is_current else f"The maps have changed since this result. Press {self.verb} to make them all alike."
        )


class Synthesize(MaterialPanel):
    task, key, title, verb = SYNTHESIZE, "synthesize", "Synthesize", "Synthesize"
    hint = "Turn a scrap of texture into a new piece of any size. A tileable one is shown repeated 2×2."
    examples = {
        "wider gravel": {"exemplar": "gravel.jpg", "size": (384, 256), "tile": False},
        "a tile of grass": {"exemplar": "grass.jpg", "size": (320, 320), "tile": True},
    }

    def admit(self, run: Run) -> None:
        parse_size(run.arguments["size"], MAX_SIDE)
        super().admit(run)

    def comparison_pair(self, before: Image.Image, after: Image.Image, arguments: Arguments) -> Pair:
        """The exemplar is repeated, to show what synthesis improves on."""
        pair = repeat_to_size(before, after.size), after
        return (repeat_2x2(pair[0]), repeat_2x2(after)) if arguments["tile"] else pair


class MakeSeamless(MaterialPanel):
    task, key, title, verb = TILE, "seamless", "Make Seamless", "Make seamless"
    hint = "Only the texture's edges change, so that it repeats without a seam. It is shown repeated 2×2."
    examples = {name: {"image": f"{name}.jpg"} for name in ("fig", "gravel")}

    def admit(self, run: Run) -> None:
        shape = run.document.picture.shape
        if (scaled := canvas_shape(run.arguments["size"], shape)) != shape:
            parse_size(scaled, max(MAX_SIDE, *shape))
        super().admit(run)

    def comparison_pair(self, before: Image.Image, after: Image.Image, arguments: Arguments) -> Pair:
        return repeat_2x2(ImageOps.fit(before, after.size)), repeat_2x2(after)


class Transfer(Panel):
    task, key, title, verb = TRANSFER, "transfer", "Transfer", "Transfer"
    hint = "Repaint a picture in the colours and texture of another."
    examples = {
        "a cat in fig": {"image": "cat.jpg", "exemplar": "fig.jpg"},
        "bricks in grass": {"image": "brick.jpg", "exemplar": "grass.jpg"},
    }


TABS = (Remove, Extend, Synthesize, MakeSeamless, Transfer)
