"""Settings for a process that is the engine's own: the command, the worker or a helper. A host's is left alone."""

import gc
import os

LARGEST_TEMPORARY = 31 << 20  # bytes; glibc adapts to no more than 32 MiB


def tune_process() -> None:
    """Call it before NumPy is imported."""
    gc.set_threshold(200_000)  # importing SciPy and torch makes many objects and no garbage
    # OpenBLAS's idle threads would spin on the cores that the helpers need.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "4")
    # glibc hands each temporary array back to the system, and faults it in again, until it has seen a larger one freed.
    bytes(LARGEST_TEMPORARY)
