"""Where the work runs, in what precision, and how it stays clear of the host's torch settings."""

import contextlib
from collections.abc import Iterator

import numpy as np
import torch
from torch import Tensor

from ..errors import TexengineError
from ..imaging import Array


def choose_device(name: str = "auto") -> torch.device:
    """CUDA, then MPS, then the CPU, unless `name` says which."""
    counts = {"cuda": torch.cuda.device_count() * torch.cuda.is_available(), "mps": torch.backends.mps.is_available()}
    if name == "auto":
        return torch.device(next((kind for kind, count in counts.items() if count), "cpu"))
    try:
        device = torch.device(name)
    except RuntimeError:
        raise TexengineError(f"There is no device called {name!r}; use auto, cpu, cuda, cuda:N or mps.") from None
    if device.type in counts:
        usable = (device.index or 0) < counts[device.type]
    else:  # other accelerators that a host may hand over, such as xpu
        usable = getattr(getattr(torch, device.type, None), "is_available", bool)()
    if not usable:
        raise TexengineError(
            f"This PyTorch cannot use the device {name!r}; use auto or cpu, or run `texengine doctor`."
        )
    return device


def network_dtype(device: torch.device) -> torch.dtype:
    """bfloat16 where the hardware multiplies it natively; emulated, it is slower than float32."""
    if device.type == "cuda":
        native = torch.cuda.get_device_capability(device)[0] >= 8
    elif device.type == "cpu":
        probes = (getattr(torch.cpu, name, bool) for name in ("_is_avx512_bf16_supported", "_is_amx_tile_supported"))
        native = torch.backends.mkldnn.is_available() and any(probe() for probe in probes)
    else:
        native = False
    return torch.bfloat16 if native else torch.float32


@contextlib.contextmanager
def autograd_scope(device: torch.device) -> Iterator[None]:
    """Gradients on and autocast off, whatever the caller has set; out of memory on a CPU is a MemoryError."""
    try:
        with torch.inference_mode(False), torch.enable_grad(), contextlib.ExitStack() as stack:
            if torch.amp.is_autocast_available(device.type):
                stack.enter_context(torch.autocast(device.type, enabled=False))
            yield
    except RuntimeError as error:
        if "DefaultCPUAllocator" in str(error):
            raise MemoryError(str(error)) from error
        raise


def to_tensor(array: Array, device: torch.device) -> Tensor:
    return torch.from_numpy(np.array(array, np.float32, order="C")).to(device)


def to_array(tensor: Tensor) -> Array:
    return tensor.detach().float().cpu().numpy()
