"""Fill part of a picture with matching texture, or grow a new texture from a scrap.

Every function takes NumPy arrays or PIL images and returns what it was given, in the same depth and channels.
In every mask, white means "this one". Importing this does not import torch.
"""

import importlib
from typing import TYPE_CHECKING

from .errors import TexengineError, TexengineWarning
from .progress import Progress

if TYPE_CHECKING:
    from .tasks.extend import extend
    from .tasks.fill.steady import Steady
    from .tasks.inpaint import inpaint
    from .tasks.select import select
    from .tasks.synthesize import synthesize
    from .tasks.tile import tile
    from .tasks.transfer import transfer
else:

    def __getattr__(name: str) -> object:
        """A task is imported at first use, so a program can set itself up before SciPy loads."""
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        module = ".tasks.fill.steady" if name == "Steady" else f".tasks.{name}"
        return getattr(importlib.import_module(module, __name__), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


__all__ = [
    "Progress",
    "Steady",
    "TexengineError",
    "TexengineWarning",
    "extend",
    "inpaint",
    "select",
    "synthesize",
    "tile",
    "transfer",
]
__version__ = "0.2.0"
