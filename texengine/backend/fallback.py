"""Running work on the chosen device, and again on the CPU if a GPU that `auto` chose fails in the middle of it."""

import contextlib
import functools
import re
import threading
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np
import torch

from ..errors import TexengineError, is_out_of_memory, note_installation
from ..options import Settings
from ..plans.scene import Scene
from ..progress import Progress, Reporter
from .device import CPU, HOST_DEVICE, choose_device, first_line, gradients_on
from .memory import release_gpu_memory

T = TypeVar("T")
MethodFunction = Callable[[Scene, Settings, np.random.Generator, Reporter], T]
# How PyTorch's messages name a failure of the device, as against one of our code.
DEVICE_FAILURE = re.compile(r"CUDA|cuDNN|CUBLAS|cuFFT|MIOpen|\b(MPS|HIP|XPU)\b", re.IGNORECASE)
_ONE_ON_MPS = threading.RLock()  # holes are filled on several threads, and Metal's one queue is not safe for that


def on_device(
    work: Callable[[torch.device, Reporter], T], settings: Settings, rng: np.random.Generator, reporter: Reporter
) -> T:
    """`work` must change none of its inputs but `rng`. Its second run gives what the CPU would have given at once."""
    device, rng_state = choose_device(settings.device), rng.bit_generator.state
    watcher = _CallbackWatcher(reporter.never_falling())
    try:
        return _run(work, device, watcher.reporter)
    except (RuntimeError, TypeError) as error:  # MPS raises TypeError for a dtype that it lacks
        if device == CPU or error is watcher.raised:
            raise
        out_of_memory = is_out_of_memory(error)
        if out_of_memory and (settings.device != "auto" or HOST_DEVICE.get()):
            raise  # a host such as ComfyUI acts on it, by unloading its models
        failure = "ran out of memory" if out_of_memory else f"failed ({first_line(error)})"
        if settings.device != "auto":
            if DEVICE_FAILURE.search(str(error)):
                raise TexengineError(f"The device {device} {failure}; use the cpu device.") from error
            raise
    # Outside the handler, whose traceback holds the tensors of the failed run.
    release_gpu_memory()
    note_installation(f"The device {device} {failure}; the work was done again on the CPU.")
    rng.bit_generator.state = rng_state
    return _run(work, CPU, watcher.reporter)


def device_method(
    method: Callable[[torch.device, Scene, Settings, np.random.Generator, Reporter], T],
) -> MethodFunction[T]:
    """Decorates a function that takes the device first, so that it has a method's signature and runs `on_device`."""

    @functools.wraps(method)
    def run(scene: Scene, settings: Settings, rng: np.random.Generator, reporter: Reporter) -> T:
        return on_device(lambda device, part: method(device, scene, settings, rng, part), settings, rng, reporter)

    return run


def _run(work: Callable[[torch.device, Reporter], T], device: torch.device, reporter: Reporter) -> T:
    try:
        with _ONE_ON_MPS if device.type == "mps" else contextlib.nullcontext(), gradients_on(device):
            return work(device, reporter)
    except RuntimeError as error:
        if "DefaultCPUAllocator" in str(error):
            raise MemoryError(str(error)) from error
        raise


class _CallbackWatcher:
    """Keeps what the caller's progress callback raises, which cancels the work and is no failure of the device."""

    def __init__(self, reporter: Reporter) -> None:
        self.raised: Exception | None = None
        self._callback = reporter.callback
        self.reporter = replace(reporter, callback=self._forward) if reporter.callback else reporter

    def _forward(self, progress: Progress) -> None:
        assert self._callback
        try:
            self._callback(progress)
        except Exception as error:
            self.raised = error
            raise
