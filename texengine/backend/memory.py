"""How much memory there is, and giving a GPU's back to other programs. Importing this does not import torch."""

import contextlib
import gc
import sys
from collections.abc import Iterator
from pathlib import Path

from ..errors import TexengineError

SMALL = 2**28  # bytes that are not worth asking about
CONTROL_GROUPS = Path("/sys/fs/cgroup")
GROUP_LIMITS = "memory.max", "memory/memory.limit_in_bytes"  # of a container, in versions 2 and 1


def check_memory(needed: float, work: str) -> None:
    """Without this, the system would end the process, minutes later and with no message."""
    if needed > SMALL and needed > (free := free_memory()):
        raise TexengineError(
            f"{work} needs about {needed / 1e9:.1f} GB of memory, and {free / 1e9:.1f} GB is free; "
            "close other programs, or make a smaller area."
        )


def free_memory() -> int:
    """Bytes that this process may still take, with swap."""
    import psutil

    taken, of_machine = psutil.Process().memory_info().rss, psutil.virtual_memory().available
    with contextlib.suppress(RuntimeError):  # Windows may have its performance counters turned off
        of_machine += psutil.swap_memory().free
    return max(0, min([of_machine, *(limit - taken for limit in _container_limits())]))


def _container_limits() -> Iterator[int]:
    for name in GROUP_LIMITS:
        with contextlib.suppress(OSError, ValueError):  # no container, or "max"
            yield int((CONTROL_GROUPS / name).read_text())


def release_gpu_memory() -> None:
    """PyTorch keeps what its tensors have freed, which would starve other programs while the engine is idle."""
    if (torch := sys.modules.get("torch")) is None:
        return
    # A GPU that has failed may refuse even this, and another thread may still be importing torch.
    with contextlib.suppress(RuntimeError, AttributeError):
        backends = [torch.cuda] * torch.cuda.is_initialized() + [torch.mps] * torch.backends.mps.is_available()
        for backend in backends:
            gc.collect()  # a cancelled run's tensors are held by the cycles of its traceback
            backend.empty_cache()
