"""Where the work runs, in what precision, and how it is isolated from the host's torch settings."""

import contextlib
import functools
import re
from collections.abc import Iterator
from contextvars import ContextVar

import numpy as np
import torch
from torch import Tensor

from .. import environment
from ..errors import TexengineError, note_installation
from ..imaging import Array
from .trial import CPU, Verdict, compare_with_cpu

HOST_DEVICE: ContextVar[torch.device | None] = ContextVar("host_device", default=None)
BUILT_IN = ("cpu", "cuda", "mps", "xpu")  # others cannot be tried: on DirectML, a complex tensor ends the process
# AMD's CDNA, and RDNA from its third generation. Older cards report bfloat16 too, and emulate it.
AMD_WITH_BFLOAT16 = re.compile(r"gfx(908|90a|9[45]\w|1[1-9]\w\w)\b")


@contextlib.contextmanager
def use_host_device(device: torch.device) -> Iterator[None]:
    """For a host that manages a GPU: `auto` means this device, and a lack of memory there is left to the host."""
    token = HOST_DEVICE.set(device)
    try:
        yield
    finally:
        HOST_DEVICE.reset(token)


def choose_device(name: str = "auto") -> torch.device:
    """CUDA, then MPS, then the CPU, unless `name` says which. A GPU must first pass a trial."""
    if name == "auto":
        return trusted_or_cpu(HOST_DEVICE.get() or next(iter(accelerators()), CPU))
    try:
        device = torch.device(name)
    except RuntimeError:
        raise TexengineError(f"There is no device called {name!r}; use auto, cpu, cuda, cuda:N or mps.") from None
    if device.type in ("cuda", "mps"):
        usable = (device.index or 0) < sum(other.type == device.type for other in accelerators())
    else:  # the CPU, and other accelerators that a host may hand over, such as xpu
        usable = getattr(getattr(torch, device.type, None), "is_available", bool)()
    if not usable:
        raise TexengineError(
            f"This PyTorch cannot use the device {name!r}; use auto or cpu, or run `texengine doctor`."
        )
    if device.type != "cpu" and not (verdict := trial_verdict(device)).sound:
        raise TexengineError(f"The device {name} {verdict.finding}; use cpu, or a PyTorch that supports it.")
    return device


def accelerators() -> list[torch.device]:
    """Those that PyTorch offers, which may or may not work."""
    cards = torch.cuda.device_count() if torch.cuda.is_available() else 0
    names = [f"cuda:{index}" for index in range(cards)] + ["mps"] * torch.backends.mps.is_available()
    return [torch.device(name) for name in names]


def trusted_or_cpu(device: torch.device) -> torch.device:
    if device.type == "cpu" or (verdict := trial_verdict(device)).sound:
        return device
    note_installation(f"The device {device} {verdict.finding}; the CPU is used instead.")
    return CPU


def trial_verdict(device: torch.device) -> Verdict:
    """The verdict of the device's trial. That is run once, unless the device was only short of memory."""
    if device.type not in BUILT_IN:
        return Verdict(False, "is not one of PyTorch's own, and may lack the complex numbers that the losses use")
    try:
        return _cached_trial(device, network_dtype(device))
    except torch.cuda.OutOfMemoryError:
        return Verdict(False, "has no memory free")


@functools.cache
def _cached_trial(device: torch.device, dtype: torch.dtype) -> Verdict:
    try:
        with gradients_on(device), gradients_on(CPU):
            return compare_with_cpu(device, dtype)
    except torch.cuda.OutOfMemoryError:
        raise
    except Exception as error:  # no kernel for this card, no driver, an operator that is missing, and more
        return Verdict(False, f"does not work with this PyTorch ({first_line(error)})")


def first_line(error: Exception) -> str:
    return str(error).strip().partition("\n")[0].partition(". ")[0].rstrip(".") or type(error).__name__


def network_dtype(device: torch.device) -> torch.dtype:
    """bfloat16 where the hardware multiplies it natively; emulated, it is slower than float32."""
    if environment.wants_float32():
        native = False
    elif device.type == "cuda" and torch.version.hip:
        native = bool(AMD_WITH_BFLOAT16.match(torch.cuda.get_device_properties(device).gcnArchName))
    elif device.type == "cuda":
        native = torch.cuda.get_device_capability(device)[0] >= 8
    elif device.type == "cpu":
        probes = (getattr(torch.cpu, name, bool) for name in ("_is_avx512_bf16_supported", "_is_amx_tile_supported"))
        native = torch.backends.mkldnn.is_available() and any(probe() for probe in probes)
    else:
        native = False
    return torch.bfloat16 if native else torch.float32


@contextlib.contextmanager
def gradients_on(device: torch.device) -> Iterator[None]:
    """Turn gradients on and autocast off, whatever the caller has set."""
    with torch.inference_mode(False), torch.enable_grad(), contextlib.ExitStack() as stack:
        if torch.amp.is_autocast_available(device.type):
            stack.enter_context(torch.autocast(device.type, enabled=False))
        yield


def to_tensor(array: Array, device: torch.device) -> Tensor:
    return torch.from_numpy(np.array(array, np.float32, order="C")).to(device)


def to_array(tensor: Tensor) -> Array:
    return tensor.detach().float().cpu().numpy()
