"""Settings for a process that is the engine's own: the command, the worker or a helper. A host's is left alone."""

import gc
import importlib.util
import sys

from .. import environment

LARGEST_TEMPORARY = 31 << 20  # bytes; glibc adapts to no more than 32 MiB
UNUSED = ("f2py", "testing")  # of NumPy. SciPy takes all its names, and so imports these: a tenth of a start-up.


def tune_process() -> None:
    """Call it before NumPy is imported."""
    gc.set_threshold(200_000)  # importing SciPy and torch makes many objects and no garbage
    environment.calm_openblas()
    # glibc hands each temporary array back to the system, and faults it in again, until it has seen a larger one freed.
    bytes(LARGEST_TEMPORARY)
    for name in UNUSED:
        _import_on_first_use("numpy", name)


def _import_on_first_use(package: str, name: str) -> None:
    if f"{package}.{name}" not in sys.modules and (spec := importlib.util.find_spec(f"{package}.{name}")):
        assert spec.loader
        spec.loader = importlib.util.LazyLoader(spec.loader)
        sys.modules[spec.name] = module = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        setattr(sys.modules[package], name, module)
