"""The engine that lies beside the nodes. A folder in custom_nodes/ is not on sys.path, so the import is relative."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import texengine
    from texengine import declarations, errors, options, recipes
    from texengine.backend import device as devices
    from texengine.inputs import Input
    from texengine.masks import reading as masks
    from texengine.picture import conversion
    from texengine.tasks.extend import placement
    from texengine.tasks.fill import preparation
    from texengine.weights import download, locate, published
else:
    from .. import texengine
    from ..texengine import declarations, errors, options, recipes
    from ..texengine.backend import device as devices
    from ..texengine.inputs import Input
    from ..texengine.masks import reading as masks
    from ..texengine.picture import conversion
    from ..texengine.tasks.extend import placement
    from ..texengine.tasks.fill import preparation
    from ..texengine.weights import download, locate, published

Selection = masks.Selection
__all__ = [
    "Input",
    "Selection",
    "conversion",
    "declarations",
    "devices",
    "download",
    "errors",
    "locate",
    "options",
    "placement",
    "preparation",
    "published",
    "recipes",
    "texengine",
]
