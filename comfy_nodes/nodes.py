"""A node for each task, and one for the experts' settings."""

from typing import Any

from torch import Tensor

from . import host
from .engine import ANCHORS, STRENGTH, texengine
from .inputs import FILL_METHOD, SAMPLE, SETTINGS, Input, automatic, choice, number, option, side, socket, task_inputs

Inputs = dict[str, dict[str, Input]]


class _Task:
    CATEGORY, FUNCTION = "texengine", "run"
    RETURN_TYPES, OUTPUT_TOOLTIPS = ("IMAGE",), ("The result, with the input's channels.",)


def _sampled(batches: dict[str, host.Batch], sample: Tensor | None) -> dict[str, host.Batch]:
    if sample is None:
        return batches
    return batches | {"sample": host.masks(sample, "sample mask", batches.get("exemplar") or batches["image"])}


class Inpaint(_Task):
    DESCRIPTION = "Fills the masked area with texture from around it. All other pixels come back exact."

    @classmethod
    def INPUT_TYPES(cls) -> Inputs:
        return task_inputs(
            {
                "image": socket("IMAGE", "The picture to mend."),
                "mask": socket("MASK", "White where to fill. Grey blends."),
                "method": FILL_METHOD,
            },
            sample=SAMPLE,
            exemplar=socket("IMAGE", "Take the texture from this image."),
        )

    def run(
        self, image: Tensor, mask: Tensor, sample: Tensor | None = None, exemplar: Tensor | None = None, **options: Any
    ) -> tuple[Tensor]:
        batches = {"image": host.images(image)} | ({} if exemplar is None else {"exemplar": host.images(exemplar)})
        batches["mask"] = host.masks(mask, "mask", batches["image"])
        return host.run(self._inpaint, _sampled(batches, sample), image, **options)

    @staticmethod
    def _inpaint(image: Any, mask: Any, **options: Any) -> Any:
        # A detector that finds nothing in one frame must not stop the batch.
        return image if mask.shape == image.shape[:2] and not mask.any() else texengine.inpaint(image, mask, **options)


class Synthesize(_Task):
    DESCRIPTION = "Grows a new texture of any size from an exemplar."

    @classmethod
    def INPUT_TYPES(cls) -> Inputs:
        methods = texengine.methods.SYNTHESIS_METHODS
        return task_inputs(
            {
                "exemplar": socket("IMAGE", "A scrap of the texture."),
                "width": side("width", 512),
                "height": side("height", 512),
                "tile": ("BOOLEAN", {"default": False, "tooltip": "Make the result repeat without a seam."}),
                "method": choice(methods, "auto", "auto suits most textures. The help page lists the rest."),
                "start": choice(["none", *methods], "none", "A method whose result is where the method begins."),
            },
            sample=SAMPLE,
        )

    def run(
        self, exemplar: Tensor, width: int, height: int, start: str, sample: Tensor | None = None, **options: Any
    ) -> tuple[Tensor]:
        options |= {"size": (width, height), "start": None if start == "none" else start}
        return host.run(
            texengine.synthesize, _sampled({"exemplar": host.images(exemplar)}, sample), exemplar, **options
        )


class MakeSeamless(_Task):
    DESCRIPTION = "Makes an image tile, by refilling only a band at its edges."

    @classmethod
    def INPUT_TYPES(cls) -> Inputs:
        band = number(0, 0, 4096, "Pixels to refill at each edge. 0 is a twelfth of the shorter side.")
        return task_inputs({"image": socket("IMAGE", "The texture to tile."), "band": band, "method": FILL_METHOD})

    def run(self, image: Tensor, band: int, **options: Any) -> tuple[Tensor]:
        return host.run(texengine.tile, {"image": host.images(image)}, image, band=band or None, **options)


class Extend(_Task):
    DESCRIPTION = "Grows the canvas and continues the image into the new space. Its own pixels come back exact."

    @classmethod
    def INPUT_TYPES(cls) -> Inputs:
        return task_inputs(
            {
                "image": socket("IMAGE", "The picture to grow."),
                "width": side("width", 768),
                "height": side("height", 768),
                "anchor": choice(ANCHORS, "center", "Where the image stays."),
                "method": FILL_METHOD,
            }
        )

    def run(self, image: Tensor, width: int, height: int, **options: Any) -> tuple[Tensor]:
        return host.run(texengine.extend, {"image": host.images(image)}, image, size=(width, height), **options)


class Transfer(_Task):
    DESCRIPTION = "Repaints an image in another's colours and texture."

    @classmethod
    def INPUT_TYPES(cls) -> Inputs:
        tooltip = "0 keeps shapes closely; 1 leaves their outline."
        return task_inputs(
            {
                "image": socket("IMAGE", "The picture whose layout is kept."),
                "exemplar": socket("IMAGE", "The texture to paint with."),
                "strength": number(STRENGTH, 0, 1, tooltip, step=0.05),
            },
            sample=SAMPLE,
        )

    def run(self, image: Tensor, exemplar: Tensor, sample: Tensor | None = None, **options: Any) -> tuple[Tensor]:
        batches = {"image": host.images(image), "exemplar": host.images(exemplar)}
        return host.run(texengine.transfer, _sampled(batches, sample), image, **options)


class Settings:
    DESCRIPTION = "Losses, scales and iterations in place of a method's own."
    CATEGORY, FUNCTION = "texengine", "run"
    RETURN_TYPES, RETURN_NAMES, OUTPUT_TOOLTIPS = (SETTINGS,), ("settings",), ("For any texengine node.",)

    @classmethod
    def INPUT_TYPES(cls) -> Inputs:
        return {"required": {name: option(name) for name in ("loss", "scales", "iterations", "patch_size")}}

    def run(self, **values: Any) -> tuple[dict[str, Any]]:
        settings: Any = {name: value for name, value in values.items() if value != automatic(name)}
        texengine.options.Settings.parse(settings)  # a mistake is then shown on this node
        return (settings,)
