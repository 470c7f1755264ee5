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
    release=3,
)
UNITE_MASKS = Input(
    "unite_masks", "flag", "Unite masks", "The batch of masks is one mask, as from a detector.", False, release=5
)
SIDES = tuple(
    Input(side, "int", side.capitalize(), f"Pixels to add here, if the {axis} is 0.", 64, bounds=(0, 16_384), release=6)
    for side, axis in (("left", "width"), ("top", "height"), ("right", "width"), ("bottom", "height"))
)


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
    """A node's INPUT_TYPES. Inputs that came after the first release are optional, and go last.

    That is because saved workflows hold widget values by position, and saved prompts lack any later input.
    """
    seed = replace(
        options.OPTIONS["seed"], help="Another seed gives another result. In a batch it rises for each image."
    )
    shared = [each for each in (options.OPTIONS["quality"], seed, _device_input()) if each.name in task.options]
    inputs = (task.picture, *task.inputs_for("comfyui"), *shared)
    if task.name not in ("transfer", "select"):
        inputs += (MATERIAL,)
    if task.name == "inpaint":
        inputs += (UNITE_MASKS,)
    if task.name == "extend":
        inputs += SIDES
    required: Controls = {}
    optional: Controls = {}
    for declared in inputs:
        if declared.release == 1:
            is_optional = declared.is_picture and not (declared.required or declared.name == "mask")
            (optional if is_optional else required).update(make_controls(declared, default_side))
    if "loss" in task.options:
        optional["settings"] = SETTINGS, {"tooltip": "From a Settings node, for experts."}
    for declared in sorted(inputs, key=lambda declared: declared.release):
        if declared.release > 1:
            optional |= make_controls(declared, default_side)
    return {"required": required, "optional": optional}


def _device_input() -> Input:
    names = dict.fromkeys(["auto", "cpu", *map(str, devices.accelerators())], "")
    help = "auto is ComfyUI's own. cpu leaves the GPU's memory to other models."
    return replace(options.OPTIONS["device"], kind="choice", choices=names, help=help, release=2)
