"""The engine that lies beside the nodes. A folder in custom_nodes/ is not on sys.path, so the import is relative."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import texengine
else:
    from .. import texengine

__all__ = ["texengine"]
