"""Files that travel with the package but lie beside it in a checkout."""

from pathlib import Path

PACKAGE = Path(__file__).parent


def bundled(name: str) -> Path:
    return (PACKAGE / "_bundled" if (PACKAGE / "_bundled").is_dir() else PACKAGE.parent) / name
