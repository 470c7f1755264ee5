"""A node for each task, and one for the experts' settings."""

from functools import partial
from typing import Any, ClassVar

import numpy as np
from torch import Tensor

from . import host, messages
from .engine import conversion, declarations, errors, options, placement, preparation, texengine
from .inputs import SETTINGS, SIDES, Controls, settings_inputs, task_inputs

MASK_INPUTS = "grow", "invert_mask", "hard_mask", "mask_colour", "mask_anchor"

# A node's docstring is part of its help page: see help_pages.py.


class _TaskNode:
    CATEGORY, FUNCTION = "texengine", "run"
    RETURN_TYPES: tuple[str, ...] = ("IMAGE",)
    OUTPUT_TOOLTIPS: tuple[str, ...] = ("The result, with the input's channels.",)
    DESCRIPTION: ClassVar[str]
    task: ClassVar[str]
    default_side: ClassVar[int]  # of the result, for a node that has a size

    def __init_subclass__(cls, task: str, default_side: int = 0) -> None:
        cls.task, cls.default_side, cls.DESCRIPTION = task, default_side, declarations.TASKS[task].summary

    @classmethod
    def INPUT_TYPES(cls) -> dict[str, Controls]:
        return task_inputs(declarations.TASKS[cls.task], cls.default_side)

    def run(self, **values: Any) -> tuple[Tensor, ...] | dict[str, Any]:
        notes: list[str] = []
        with messages.collect_notes(notes):
            outputs = self.compute_outputs(**values)
        return {"ui": {"texengine_notes": notes}, "result": outputs} if notes else outputs

    def compute_outputs(self, **values: Any) -> tuple[Tensor, ...]:
        """Turn the node's inputs into batches and options, and run the task over them."""
        task = declarations.TASKS[self.task]
        first: Tensor = values[task.picture.name]
        batches: dict[str, host.Batch] = {}
        if values.get("mask_colour") and not values["mask"].any():  # such as Load Image's, if none was painted
            del values["mask"]
        for declared in (task.picture, *task.inputs_for("comfyui")):
            name = declared.name
            if declared.kind == "size":
                values[name] = values.pop("width", 0), values.pop("height", 0)
            elif (value := values.pop(name, None)) is None:
                continue
            elif declared.kind == "image":
                batches[name] = host.split_images(value)
            elif declared.kind == "mask":
                batches[name] = host.split_masks(value, declared.label.lower(), batches[task.picture.name])
            else:
                values[name] = declared.from_control(value)
        if values.pop("unite_masks", False) and "mask" in batches:
            batches["mask"] = [batches["mask"]]
        if values.get("steady"):
            values["steady"] = texengine.Steady()
        if values.pop("material", False):
            leading_map, *values["maps"] = batches[task.picture.name]
            batches[task.picture.name] = [leading_map]
        image, *others = host.run_batch(self.run_item, batches, **values)
        image = image.reshape(-1, *image.shape[-3:])
        return image.to(first.device, first.dtype), *others

    def run_item(self, **arguments: Any) -> tuple[Any, ...]:
        """Run the task on one item of the batch. Returns an array for each of the node's outputs."""
        return (_stack_maps(getattr(texengine, self.task)(**arguments)),)


def _stack_maps(result: Any) -> Any:
    """An image, or an image and its maps as one batch."""
    return np.stack([result[0], *result[1]]) if isinstance(result, tuple) else result


class Inpaint(_TaskNode, task="inpaint"):
    """It continues texture, such as walls, grass and water; it does not invent objects.

    To paint a mask, right-click Load Image and choose **Open in MaskEditor**. Cover the thing and its shadow.
    A mask may have any size with the image's proportions. Give one for all images, or one for each; an empty one
    passes its image through. With an exemplar, the sample mask selects a part of that.

    For a video, turn on `steady`. For several objects in one image, each with its own mask, turn on `unite_masks`.
    """

    RETURN_TYPES, RETURN_NAMES = ("IMAGE", "MASK"), ("IMAGE", "filled")
    OUTPUT_TOOLTIPS = (*_TaskNode.OUTPUT_TOOLTIPS, "What was filled: the mask, at the image's size and grown.")

    def run_item(self, **arguments: Any) -> tuple[Any, ...]:
        image, steady = arguments.pop("image"), arguments.get("steady")
        picture, given = conversion.as_picture(image), arguments.pop("mask", None)
        about_mask = {name: arguments.pop(name) for name in MASK_INPUTS if name in arguments}
        about_mask |= {"alpha": arguments.get("alpha", "auto"), "previous": steady.mask if steady else None}
        _, mask = preparation.prepare_mask(picture, given, **about_mask)
        result = image, arguments.setdefault("maps", [])
        if steady or mask.coverage.any():  # a detector that finds nothing in one frame must not stop the batch
            result = texengine.inpaint(image, mask, **arguments)
        return _stack_maps(result), mask.coverage / np.float32(255 if mask.coverage.dtype == np.uint8 else 1)


class Select(_TaskNode, task="select"):
    """Write a point as `410,300`, in pixels from the top left corner, and a box as `left,top,right,bottom`.
    Put `;` between several. Or paint a rough loop around the thing in MaskEditor, and connect that mask to `snap`.

    The picture is encoded once, so running again with other points is quick.
    In a batch, an image that has none of the `things` gets an empty mask.
    """

    RETURN_TYPES, OUTPUT_TOOLTIPS = ("MASK",), ("The things with their fringe and shadows, for the Inpaint node.",)

    def compute_outputs(self, **values: Any) -> tuple[Tensor, ...]:
        batches = {"image": host.split_images(values.pop("image"))}
        if (snap := values.pop("snap", None)) is not None and snap.any():  # Load Image's is empty until it is painted
            batches["snap"] = host.split_masks(snap, "snap mask", batches["image"])
        return tuple(host.run_batch(partial(self._select, len(batches["image"]) > 1), batches, **values))

    def _select(self, is_batch: bool, image: Any, **arguments: Any) -> tuple[Any, ...]:
        try:
            return (texengine.select(image, **arguments).astype(np.float32),)
        except errors.NoneOfThatKind:
            if not is_batch:
                raise
            return (np.zeros(image.shape[:2], np.float32),)


class Synthesize(_TaskNode, task="synthesize", default_side=512):
    """An evenly lit scrap of 128 to 512 pixels, seen from the front, works best. The result has the same scale."""


class MakeSeamless(_TaskNode, task="tile"):
    """With `band` at 0, a regular pattern may also be stretched in its outer quarters, so that it closes."""

    def run_item(self, **arguments: Any) -> tuple[Any, ...]:
        return super().run_item(**arguments | {"size": tuple(side or "100%" for side in arguments["size"])})


class Extend(_TaskNode, task="extend"):
    """It pads the image by `left`, `top`, `right` and `bottom`. For an exact size, give a `width` or a `height`:
    the `anchor` then places the image, and the two sides along that axis are not used.
    """

    RETURN_TYPES, RETURN_NAMES = ("IMAGE", "MASK"), ("IMAGE", "filled")
    OUTPUT_TOOLTIPS = (*_TaskNode.OUTPUT_TOOLTIPS, "White on the new part of the canvas.")

    def run_item(self, **arguments: Any) -> tuple[Any, ...]:
        left, top, right, bottom = (arguments.pop(each.name, each.default) for each in SIDES)
        (rows, columns), (width, height) = arguments["image"].shape[:2], arguments["size"]
        shape = height or top + rows + bottom, width or left + columns + right
        anchored = placement((rows, columns), shape, arguments["anchor"])
        kept = placement((rows, columns), shape, (anchored.left if width else left, anchored.top if height else top))
        (result,) = super().run_item(**arguments | {"size": shape[::-1], "anchor": (kept.left, kept.top)})
        filled = np.ones(shape, np.float32)
        filled[kept.slices] = 0
        return result, filled


class Transfer(_TaskNode, task="transfer"):
    """The sample mask selects the part of the exemplar to paint with."""


class Settings:
    """Connect it to the `settings` input of any texengine node."""

    DESCRIPTION = "Losses, scales and iterations in place of a method's own."
    CATEGORY, FUNCTION = "texengine", "run"
    RETURN_TYPES, RETURN_NAMES, OUTPUT_TOOLTIPS = (SETTINGS,), ("settings",), ("For any texengine node.",)

    @classmethod
    def INPUT_TYPES(cls) -> dict[str, Controls]:
        return settings_inputs()

    def run(self, **values: Any) -> tuple[dict[str, Any]]:
        settings: Any = {name: options.OPTIONS[name].from_control(value) for name, value in values.items()}
        options.Settings.parse(settings)  # a mistake is then shown on this node
        return (settings,)
