"""The engine that lies beside the nodes. A folder in custom_nodes/ is not on sys.path, so the import is relative."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import texengine
    from texengine import methods, options
    from texengine.tasks.extend import ANCHORS
    from texengine.tasks.transfer import STRENGTH
else:
    from .. import texengine
    from ..texengine import methods, options
    from ..texengine.tasks.extend import ANCHORS
    from ..texengine.tasks.transfer import STRENGTH

__all__ = ["ANCHORS", "STRENGTH", "methods", "options", "texengine"]
