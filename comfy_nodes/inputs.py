"""Sockets and widgets, made from the engine's declarations."""

from dataclasses import replace
from typing import Any

from .engine import Input, declarations, devices, options

Controls = dict[str, tuple[str | list[str], dict[str, Any]]]
SETTINGS = "TEXENGINE_SETTINGS"
MATERIAL = Input(
    "material",
    "flag",
    "Material",
    "The batch is one material's maps, colour first, to be made alike.",
    False,
)
UNITE_MASKS = Input("unite_masks", "flag", "Unite masks", "The batch of masks is one mask, as from a detector.", False)
SIDES = tuple(
    Input(side, "int", side.capitalize(), f"Pixels to add here, if the {axis} is 0.", 64, bounds=(0, 16_384))
    for side, axis in (("left", "width"), ("top", "height"), ("right", "width"), ("bottom", "height"))
)
OWN_INPUTS = {
    "inpaint": (MATERIAL, UNITE_MASKS),
    "synthesize": (MATERIAL,),
    "tile": (MATERIAL,),
    "extend": (MATERIAL, *SIDES),
}
# Each node's required inputs, and its optional ones. Saved workflows hold values by position, and saved prompts lack
# newer inputs. So these never move, and an input that is not listed is optional and goes last.
SAVED_ORDER = {
    "inpaint": (
        "image mask method quality seed",
        "sample exemplar settings grow guide invert_mask hard_mask device wrap material avoid mask_colour mask_anchor "
        "projection steady unite_masks avoid_things alpha",
    ),
    "select": ("image at not_at box things shadow", "snap device"),
    "synthesize": (
        "exemplar width height tile method start quality seed",
        "sample settings device wrap level_light blend guide material turn alpha",
    ),
    "tile": ("image band method quality seed", "settings device wrap level_light material width height alpha"),
    "extend": (
        "image width height anchor method quality seed",
        "settings device material avoid_things avoid sample guide left top right bottom alpha",
    ),
    "transfer": ("image exemplar strength quality seed", "sample settings device"),
    "settings": ("loss scales iterations patch_size", ""),
}


def make_controls(declared: Input, default_side: int = 0) -> Controls:
    """One control, or a width and a height for a size, whose default is `default_side`."""
    low, high = declared.bounds
    details: dict[str, Any] = {"tooltip": declared.tooltip}
    if declared.kind == "size":
        if declared.relative:
            padded = "Of the new canvas, in pixels. With 0, the sides are padded instead."
            details, low = {"tooltip": padded if declared.required else f"{declared.help} 0 keeps the image's own."}, 0
        return {
            name: ("INT", details | {"default": default_side, "min": low, "max": high}) for name in ("width", "height")
        }
    if declared.is_picture:
        return {declared.name: (declared.kind.upper(), details)}
    details["default"] = declared.initial
    if declared.kind == "choice":
        return {declared.name: (list(declared.offered), details)}
    if declared.kind in ("int", "float"):
        details |= {"min": declared.lowest, "max": high}
    if declared.kind == "float":
        details["step"] = (high - low) / 20
    if declared.name == "seed":
        details["control_after_generate"] = True
    kind = {"int": "INT", "float": "FLOAT", "flag": "BOOLEAN"}.get(declared.kind, "STRING")
    return {declared.name: (kind, details)}


def task_inputs(task: declarations.Task, default_side: int) -> dict[str, Controls]:
    """A node's INPUT_TYPES."""
    seed = replace(
        options.OPTIONS["seed"], help="Another seed gives another result. In a batch it rises for each image."
    )
    shared = [each for each in (options.OPTIONS["quality"], seed, _device_input()) if each.name in task.options]
    controls: Controls = {}
    for declared in (task.picture, *task.inputs_for("comfyui"), *shared, *OWN_INPUTS.get(task.name, ())):
        controls |= make_controls(declared, default_side)
    if "loss" in task.options:
        controls["settings"] = SETTINGS, {"tooltip": "From a Settings node, for experts."}
    return _in_saved_order(task.name, controls)


def settings_inputs() -> dict[str, Controls]:
    """The Settings node's INPUT_TYPES: the options that the other nodes lack."""
    controls: Controls = {}
    for name, declared in options.OPTIONS.items():
        if "comfyui" in declared.hosts and name not in ("quality", "seed", "device"):
            controls |= make_controls(declared)
    return _in_saved_order("settings", controls)


def _in_saved_order(node: str, controls: Controls) -> dict[str, Controls]:
    required, optional = ({name: controls.pop(name) for name in names.split()} for names in SAVED_ORDER[node])
    return {"required": required, "optional": optional | controls}


def _device_input() -> Input:
    names = dict.fromkeys(["auto", "cpu", *map(str, devices.accelerators())], "")
    help = "auto is ComfyUI's own. cpu leaves the GPU's memory to other models."
    return replace(options.OPTIONS["device"], kind="choice", choices=names, help=help)
