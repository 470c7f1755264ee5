"""Each task's own inputs, declared once. The command line, the worker, the plug-in, the nodes and the demo build
from these, and from the options that all tasks share.

A new input goes at the end of its task: GIMP's scripts and ComfyUI's workflows give values by position.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from .imaging.regions import ANCHORS
from .inputs import AUTO, Host, Input
from .methods import FILL_METHODS, SYNTHESIS_METHODS, Method
from .options import MAX_OUTPUT_SIDE, OPTIONS

SIDES = (1, MAX_OUTPUT_SIDE)


@dataclass(frozen=True)
class Task:
    name: str  # of its function
    summary: str
    picture: Input  # the function's first argument
    inputs: tuple[Input, ...]
    options: tuple[str, ...] = tuple(OPTIONS)  # the shared ones that mean something to it

    def inputs_for(self, host: Host) -> tuple[Input, ...]:
        return tuple(each for each in self.inputs if host in each.hosts)


def _picture(name: str, help: str) -> Input:
    return Input(name, "image", "Texture" if name == "exemplar" else "Picture", help, required=True)


def _method(name: str, label: str, help: str, table: Mapping[str, Method], default: str | None) -> Input:
    return Input(name, "choice", label, help, default, {key: each.summary for key, each in table.items()}, expert=True)


SAMPLE = Input("sample", "mask", "Sample mask", "White where texture may come from.", expert=True)
FILL_METHOD = _method("method", "Method", "hybrid suits most; the others copy nothing, slowly.", FILL_METHODS, "hybrid")
GROW = Input(
    "grow",
    "int",
    "Grow",
    "Pixels to widen the mask by, to cover the object's fringe.",
    AUTO,
    bounds=(0, 1000),
    measured=True,
)
WRAP = Input("wrap", "choice", "Wrap", "", None, dict.fromkeys(("x", "y", "both"), ""), expert=True)
LEVEL_LIGHT = Input("level_light", "flag", "Level light", "Remove uneven light, which would show as stripes.", False)
TURN = Input(
    "turn",
    "choice",
    "Turn pieces",
    "Hides repeats. auto goes by the grain and light; mirror is left to right, and flip both ways.",
    "auto",
    dict.fromkeys(("auto", "none", "mirror", "flip", "any"), ""),
)
ALPHA = Input(
    "alpha",
    "choice",
    "Alpha",
    "What the alpha channel holds. data is a height or the like, with real colour under it.",
    "auto",
    dict.fromkeys(("auto", "transparency", "data"), ""),
    expert=True,
)
MASK_COLOUR = Input(
    "mask_colour",
    "text",
    "Mask colour",
    "Fill what is painted in this colour: a name such as black, or #RRGGBB.",
    "",
    expert=True,
    hosts=("command", "comfyui", "demo"),
    aliases=("mask_color",),
)
MASK_ANCHOR = Input(
    "mask_anchor",
    "choice",
    "Mask anchor",
    "Place a mask of another size here, unscaled.",
    None,
    dict.fromkeys(ANCHORS, ""),
    expert=True,
    hosts=("command", "comfyui", "demo"),
)
PROJECTION = Input(
    "projection",
    "choice",
    "Projection",
    "equirectangular fills a 360° panorama on its sphere. auto goes by a file's XMP.",
    "auto",
    dict.fromkeys(("auto", "flat", "equirectangular"), ""),
    expert=True,
)
STEADY = Input(
    "steady",
    "flag",
    "Steady",
    "The images are a video's frames, in order: keep the fill from flickering.",
    False,
    hosts=("command", "comfyui"),
)
STRENGTH = Input("strength", "float", "Strength", "0 keeps shapes closely; 1 leaves their outline.", 0.5, bounds=(0, 1))
AVOID_THINGS = Input(
    "avoid_things",
    "flag",
    "Avoid people and things",
    "Neither copy nor continue the people, animals and vehicles that stay.",
    True,
    expert=True,
)
LAMA = Input(
    "lama",
    "flag",
    "Layout by LaMa",
    "For buildings, rooms and streets. It needs ONNX Runtime, and a download of 208 MB.",
    False,
    expert=True,
    hosts=("command", "gimp", "demo"),
)
AVOID = Input("avoid", "mask", "Avoid mask", "White on what must be neither copied nor continued.")
PROMPTS = (
    Input("at", "point", "At", "Take the whole thing under this point.", several=True),
    Input("not_at", "point", "Not at", "Leave out the part, or the one thing, under this point.", several=True),
    Input("box", "box", "Box", "Take the thing in this box.", several=True),
    Input("snap", "mask", "Snap", "Take the things that this mask has rough loops around, or strokes over."),
    Input("things", "text", "Things", "Take all people, animals or vehicles, or a kind such as car.", several=True),
    Input("shadow", "flag", "Shadow", "Take each thing's cast shadow too.", True),
)

SELECT = Task(
    "select",
    "Make a mask of the things that you point at, ready to fill.",
    _picture("image", "The photograph."),
    PROMPTS,
    options=("device", "weights"),
)
INPAINT = Task(
    "inpaint",
    "Fill the masked part of an image with texture from around it. Beyond its fringe, no pixel changes.",
    _picture("image", "The picture to mend."),
    (
        Input("mask", "mask", "Mask", "White where to fill. A soft edge blends.", several=True, expert=True),
        SAMPLE,
        Input("exemplar", "image", "Texture", "Take the texture from this image.", expert=True),
        FILL_METHOD,
        GROW,
        Input("guide", "image", "Guide", "A model's fill to keep and sharpen, or a sketch to follow."),
        Input("invert_mask", "flag", "Invert mask", "Fill what the mask leaves out.", expert=True),
        Input("hard_mask", "flag", "Hard mask", "Fill fully what is partly masked.", expert=True),
        replace(WRAP, help="The way that the image tiles already, and must go on tiling."),
        AVOID,
        MASK_COLOUR,
        MASK_ANCHOR,
        PROJECTION,
        STEADY,
        AVOID_THINGS,
        LAMA,
        ALPHA,
        *(replace(each, hosts=("command",)) for each in PROMPTS),
    ),
)
SYNTHESIZE = Task(
    "synthesize",
    "Grow a new texture of any size from an exemplar.",
    _picture("exemplar", "A scrap of the texture."),
    (
        Input("size", "size", "Size", "Of the result, in pixels.", bounds=SIDES),
        Input("tile", "flag", "Tileable", "Make the result repeat without a seam.", False),
        SAMPLE,
        _method("method", "Method", "auto suits most textures.", SYNTHESIS_METHODS, "auto"),
        _method("start", "Start from", "A method whose result is where the other begins.", SYNTHESIS_METHODS, None),
        replace(WRAP, help="Make it repeat only across (x) or down (y), as a trim does."),
        LEVEL_LIGHT,
        Input("blend", "image", "Blend with", "A further exemplar to mix in.", several=True),
        Input("guide", "image", "Guide", "A rough painting of which part of the exemplar goes where."),
        TURN,
        ALPHA,
    ),
)
TILE = Task(
    "tile",
    "Make an image repeat without a seam, changing only its edges.",
    _picture("image", "The texture to tile."),
    (
        Input("band", "int", "Band", "Pixels to refill at each edge, usually a twelfth of the side.", bounds=(1, 4096)),
        FILL_METHOD,
        replace(WRAP, help="Make it repeat only across (x) or down (y), and not both ways."),
        LEVEL_LIGHT,
        Input(
            "size",
            "size",
            "Size",
            "Scale it to this first, such as 1024. Other proportions crop it.",
            bounds=SIDES,
            relative=True,
            hosts=("command", "comfyui", "demo"),
        ),
        ALPHA,
    ),
)
EXTEND = Task(
    "extend",
    "Grow the canvas and continue the image into the new space. Its own pixels come back exact.",
    _picture("image", "The picture to grow."),
    (
        Input(
            "size",
            "size",
            "Size",
            "Of the new canvas, in pixels or as in 125%.",
            bounds=SIDES,
            required=True,
            relative=True,
        ),
        Input("anchor", "choice", "Anchor", "Where the image stays.", "center", dict.fromkeys(ANCHORS, "")),
        FILL_METHOD,
        AVOID_THINGS,
        AVOID,
        replace(SAMPLE, hosts=("command", "comfyui", "demo")),
        Input("guide", "image", "Guide", "A model's result for the whole new canvas, or a sketch of it."),
        LAMA,
        ALPHA,
    ),
)
TRANSFER = Task(
    "transfer",
    "Repaint an image in another's colours and texture.",
    _picture("image", "The picture whose layout is kept."),
    (_picture("exemplar", "The texture to paint with."), SAMPLE, STRENGTH),
)

TASKS = {task.name: task for task in (INPAINT, SYNTHESIZE, TILE, EXTEND, TRANSFER, SELECT)}
