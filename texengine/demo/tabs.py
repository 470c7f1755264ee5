"""What is particular to each tab."""

import gradio as gr
from PIL import Image

from ..errors import TexengineError
from ..imaging.masks import Selection
from ..imaging.picture import Picture
from ..imaging.regions import Box
from ..options import parse_size
from ..tasks.declarations import EXTEND, INPAINT, SYNTHESIZE, TILE, TRANSFER
from ..tasks.extend import placement
from .panel import Arguments, Changes, Pair, Panel
from .removal import Removal
from .screen import for_screen, on_canvas, repeated, two_by_two
from .slot import MAX_PIXELS, QUIET
from .strokes import painted
from .visitors import Held, Visitor, visitor_of

MAX_SIDE = 2048  # of a synthesized texture


class Remove(Panel):
    """Each result takes the picture's place, ready to be painted on again."""

    task, key, title, verb, paintable = INPAINT, "remove", "Remove", "Remove", True
    hint = "Paint over the thing to remove, with its shadow. Then paint over the next."
    examples = {f"a {name}": {"image": f"{name}.jpg", "mask": f"{name}-mask.png"} for name in ("wall", "summit")}

    def __init__(self) -> None:
        super().__init__()
        self.undo.click(self._undo, None, self.outputs, concurrency_id="engine", **QUIET)

    def more_buttons(self) -> None:
        self.undo = gr.Button("Undo", min_width=70, elem_id="remove-undo")

    def prepare(self, visitor: Visitor, arguments: Arguments, strokes: str, *, vary: bool) -> Arguments:
        held = visitor.slots[self.main.key]
        if (coverage := painted(strokes, held.picture.shape)) is not None:
            return arguments | {"mask": Selection(coverage)}
        if "mask" in arguments:
            return arguments
        if vary and held.history:
            return arguments | {"image": _undone(held).picture, "mask": held.history[-1].mask(held.picture)}
        if arguments["mask_colour"]:
            return arguments | {"mask": None}
        raise TexengineError("Nothing is painted yet; paint over the thing to remove.")

    def keep(self, visitor: Visitor, held: Held, arguments: Arguments, result: Picture, screen: Image.Image) -> None:
        if visitor.slots.get(self.main.key) is not held:  # another picture has been opened since
            return
        old = arguments["image"]
        earlier = held.history if old is held.picture else held.history[:-1]
        visitor.hold(
            self.main.key, Held(result, held.name, (*earlier, Removal.of(old, result, arguments["mask"]))), screen
        )
        visitor.hold(self.slots["mask"].key, None)

    def _undo(self, request: gr.Request) -> Changes:
        visitor = visitor_of(request)
        held = visitor.slots.get(self.main.key)
        if held is None or not held.history:
            return {self.status: "There is nothing to undo."}
        held = _undone(held)
        visitor.hold(self.main.key, held, screen := for_screen(held.picture))
        before = for_screen(_undone(held).picture) if held.history else screen
        changes = self.shown(visitor, (before, screen)) | self.slot_values(visitor)
        return changes | self.offered(visitor, held.name, held.picture, "Undone.")


def _undone(held: Held) -> Held:
    *earlier, last = held.history
    return Held(last.undone(held.picture), held.name, tuple(earlier))


class Extend(Panel):
    task, key, title, verb = EXTEND, "extend", "Extend", "Extend"
    hint = "Grow the canvas, and have the picture continued into the new space."
    examples = {
        "more grass": {"image": "grass.jpg", "size": (448, 320), "anchor": "center"},
        "a wider summit": {"image": "summit.jpg", "size": (2500, 1424), "anchor": "right"},
    }

    def __init__(self) -> None:
        super().__init__()
        self.main.uploaded.then(self._suggest_size, None, self.control("size"), **QUIET)

    def _suggest_size(self, request: gr.Request) -> list[int]:
        held = visitor_of(request).slots.get(self.main.key)
        return [side + min(held.picture.shape) // 4 for side in held.picture.shape[::-1]] if held else [384, 384]

    def prepare(self, visitor: Visitor, arguments: Arguments, strokes: str, *, vary: bool) -> Arguments:
        height, width = parse_size(arguments["size"])
        if height * width > MAX_PIXELS:
            raise TexengineError(f"That size is over {MAX_PIXELS // 10**6} megapixels; use the command line for it.")
        return arguments

    def compared(self, before: Image.Image, after: Image.Image, arguments: Arguments) -> Pair:
        place = placement(arguments["image"].shape, arguments["size"][::-1], arguments["anchor"])
        scale = after.width / arguments["size"][0]
        return on_canvas(before, Box(*(round(edge * scale) for edge in place)), after.size), after


class Synthesize(Panel):
    task, key, title, verb = SYNTHESIZE, "synthesize", "Synthesize", "Synthesize"
    hint = "Turn a scrap of texture into a new piece of any size. A tileable one is shown repeated 2×2."
    examples = {
        "wider gravel": {"exemplar": "gravel.jpg", "size": (384, 256), "tile": False},
        "a tile of grass": {"exemplar": "grass.jpg", "size": (320, 320), "tile": True},
    }

    def prepare(self, visitor: Visitor, arguments: Arguments, strokes: str, *, vary: bool) -> Arguments:
        parse_size(arguments["size"], MAX_SIDE)
        return arguments

    def compared(self, before: Image.Image, after: Image.Image, arguments: Arguments) -> Pair:
        """The scrap is repeated, to show what synthesis improves on."""
        pair = repeated(before, after.size), after
        return (two_by_two(pair[0]), two_by_two(after)) if arguments["tile"] else pair


class MakeSeamless(Panel):
    task, key, title, verb = TILE, "seamless", "Make Seamless", "Make seamless"
    hint = "Only the texture's edges change, so that it repeats without a seam. It is shown repeated 2×2."
    examples = {name: {"image": f"{name}.jpg"} for name in ("fig", "gravel")}

    def compared(self, before: Image.Image, after: Image.Image, arguments: Arguments) -> Pair:
        return two_by_two(before), two_by_two(after)


class Transfer(Panel):
    task, key, title, verb = TRANSFER, "transfer", "Transfer", "Transfer"
    hint = "Repaint a picture in the colours and texture of another."
    examples = {
        "a cat in fig": {"image": "cat.jpg", "exemplar": "fig.jpg"},
        "bricks in grass": {"image": "brick.jpg", "exemplar": "grass.jpg"},
    }


TABS = (Remove, Extend, Synthesize, MakeSeamless, Transfer)
