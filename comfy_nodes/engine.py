"""The engine that lies beside the nodes. A folder in custom_nodes/ is not on sys.path, so the import is relative."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import texengine
    from texengine import errors, options, recipes
    from texengine.imaging import conversion, masks
    from texengine.inputs import Input
    from texengine.masks import growing, selection
    from texengine.optimiser import device as devices
    from texengine.tasks import declarations
else:
    from .. import texengine
    from ..texengine import errors, options, recipes
    from ..texengine.imaging import conversion, masks
    from ..texengine.inputs import Input
    from ..texengine.masks import growing, selection
    from ..texengine.optimiser import device as devices
    from ..texengine.tasks import declarations

Selection = masks.Selection
__all__ = [
    "Input",
    "Selection",
    "conversion",
    "declarations",
    "devices",
    "errors",
    "growing",
    "options",
    "recipes",
    "selection",
    "texengine",
]
