"""Running a task over a batch, with ComfyUI's tensors, device, progress bar and interrupt."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from PIL import Image
from torch import Tensor

from . import models
from .engine import Selection, conversion, devices, download, locate, texengine

Batch = list[Any]  # of float32 arrays, or of masks as selections
STEPS = 1000  # of the progress bar, for each item of a batch
PREVIEW_SIDE, PREVIEW_SECONDS = 512, 0.5  # a preview's longest side, and the least time between two
EMPTY_MASK_LEVEL = 0.005  # Load Image gives an opaque GIF a mask of 1/255 all over
PLACEHOLDER_SHAPE = (64, 64)  # of the empty mask that Load Image gives an image without alpha
WORKING_MEMORY = 2**31  # bytes that the largest piece needs on the device


def split_images(tensor: Tensor) -> Batch:
    return list(tensor.detach().float().cpu().numpy().reshape(-1, *tensor.shape[-3:]))


def split_masks(tensor: Tensor, name: str, pictures: Batch) -> Batch:
    batch = tensor.detach().float().cpu().numpy().reshape(-1, *tensor.shape[-2:])
    batch = batch * (batch.max((1, 2), keepdims=True) > EMPTY_MASK_LEVEL)
    is_placeholder = batch.shape[1:] == PLACEHOLDER_SHAPE and not batch.any()
    if is_placeholder and pictures[0].shape[:2] != PLACEHOLDER_SHAPE:
        raise texengine.TexengineError(
            f"No {name} has been painted; right-click the Load Image node, choose Open in MaskEditor and paint one."
        )
    return [Selection(mask) for mask in batch]


def run_batch(task: Callable[..., tuple[Any, ...]], batches: dict[str, Batch], **options: Any) -> list[Tensor]:
    """Call `task` on each set of the batches' items, and stack each of its outputs.

    A batch of one serves every set, and each set has its own seed unless they are steady frames.
    """
    count = max(map(len, batches.values()))
    if any(len(batch) not in (1, count) for batch in batches.values()):
        sizes = ", ".join(f"{len(batch)} in {name}" for name, batch in batches.items())
        raise texengine.TexengineError(f"The batches differ in size ({sizes}); give one for all, or one for each.")
    options |= {"device": options.get("device", "auto"), "weights": models.find_weights()}
    device = _prepare_device(options["device"])
    seed, settings, progress = options.pop("seed", 0), options.pop("settings", None) or {}, _Progress(count)
    results = []
    for index in range(count):
        progress.index = index
        items = {name: batch[index % len(batch)] for name, batch in batches.items()}
        own_seed = seed if options.get("steady") else (seed + index) % 2**64
        with devices.use_host_device(device), locate.use_host_folders(models.folders()):
            results.append(task(**items, **options, **settings, seed=own_seed, progress=progress))
    outputs = [np.stack(output) for output in zip(*results, strict=True)]
    progress.finish(outputs[0][0, 0] if outputs[0].ndim == 5 else outputs[0][0])  # a material's maps are a batch too
    return [torch.from_numpy(output) for output in outputs]


def _prepare_device(name: str) -> torch.device:
    """The device, after ComfyUI has freed enough of its memory. `auto` is ComfyUI's own device."""
    from comfy import model_management

    device = model_management.get_torch_device() if name == "auto" else torch.device(name)
    if device.type != "cpu":
        model_management.free_memory(WORKING_MEMORY, device)
    return device


class _Progress:
    def __init__(self, count: int) -> None:
        from comfy import model_management, utils

        self.index, self._last_preview, self._text = 0, 0.0, ""
        self._bar = utils.ProgressBar(count * STEPS)
        self._raise_if_interrupted = model_management.throw_exception_if_processing_interrupted

    def __call__(self, report: texengine.Progress) -> None:
        self._raise_if_interrupted()
        self._show_text(f"{report.stage.capitalize()}…" if report.stage == download.STAGE else "")
        preview = None
        if report.preview and time.monotonic() > self._last_preview + PREVIEW_SECONDS:
            preview = _preview(report.preview())
            self._last_preview = time.monotonic()
        self._bar.update_absolute(round((self.index + report.fraction) * STEPS), preview=preview)

    def _show_text(self, text: str) -> None:
        """Show this on the node that is running."""
        if text != self._text:
            from server import PromptServer

            self._text = text
            PromptServer.instance.send_progress_text(text, PromptServer.instance.last_node_id or "")

    def finish(self, result: NDArray[Any]) -> None:
        """The last preview stays on the node, so it must be the result."""
        self._bar.update_absolute(self._bar.total, preview=_preview(result))


def _preview(pixels: NDArray[Any]) -> tuple[str, Image.Image, int]:
    step = max(1, max(pixels.shape) // (2 * PREVIEW_SIDE))
    rgb = np.nan_to_num(conversion.as_picture(pixels[::step, ::step]).rgb()).clip(0, 1)
    return "JPEG", Image.fromarray((255 * rgb).round().astype(np.uint8)), min(PREVIEW_SIDE, max(rgb.shape))
