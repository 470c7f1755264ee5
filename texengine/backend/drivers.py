"""Whether this machine may have a GPU. Importing this does not import torch."""

import functools
import platform
import shutil
from pathlib import Path


@functools.cache
def has_gpu_driver() -> bool:
    """NVIDIA's, AMD's or Apple's: those of the devices that `auto` chooses among."""
    is_apple_silicon = (platform.system(), platform.machine()) == ("Darwin", "arm64")
    return bool(shutil.which("nvidia-smi")) or Path("/dev/kfd").exists() or is_apple_silicon
