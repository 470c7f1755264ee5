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


def controls(declared: Input, side: int = 0) -> Controls:
    """One control, or two for a size, which then start at `side`."""
    low, high = declared.bounds
    details: dict[str, Any] = {"tooltip": declared.tooltip}
    if declared.kind == "size":
        return {name: ("INT", details | {"default": side, "min": low, "max": high}) for name in ("width", "height")}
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
    kind = {"int": "INT", "float": "FLOAT", "flag": "BOOLEAN", "text": "STRING"}[declared.kind]
    return {declared.name: (kind, details)}


def task_inputs(task: declarations.Task, side: int) -> dict[str, Controls]:
    """Saved workflows hold widget values by position, and saved prompts lack what came later than they did.

    So whatever came after the first release is optional, and goes last.
    """
    inputs: tuple[Input, ...] = (
        task.picture,
        *task.inputs_for("comfyui"),
        options.OPTIONS["quality"],
        replace(options.OPTIONS["seed"], help="Another seed gives another result. In a batch it rises for each image."),
        _device(),
    )
    if task.name != "transfer":
        inputs += (MATERIAL,)
    if task.name == "inpaint":
        inputs += (UNITE_MASKS,)
    required: Controls = {}
    optional: Controls = {}
    for declared in inputs:
        if declared.release == 1:
            is_optional = declared.is_picture and not (declared.required or declared.name == "mask")
            (optional if is_optional else required).update(controls(declared, side))
    optional["settings"] = SETTINGS, {"tooltip": "From a Settings node, for experts."}
    for declared in sorted(inputs, key=lambda declared: declared.release):
        if declared.release > 1:
            optional |= controls(declared, side)
    return {"required": required, "optional": optional}


def _device() -> Input:
    names = dict.fromkeys(["auto", "cpu", *map(str, devices.accelerators())], "")
    help = "auto is ComfyUI's own. cpu leaves the GPU's memory to other models."
    return replace(options.OPTIONS["device"], kind="choice", choices=names, help=help, release=2)
