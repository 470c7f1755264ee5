"""A folder of ours inside a host's. It is replaced whole, and one that we did not write is never touched."""

import contextlib
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

from ..errors import TexengineError

MARKER = ".installed-by-texengine"


def copy(source: Path, target: Path) -> None:
    if source.is_dir():
        shutil.copytree(source, target, ignore=shutil.ignore_patterns("__pycache__", "_bundled"), dirs_exist_ok=True)
    else:
        shutil.copyfile(source, target)


@contextlib.contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """A new folder to fill, which then takes the place of `target`."""
    _check_ours(target)
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=".texengine-") as scratch:
            (new := Path(scratch) / "new").mkdir()
            (new / MARKER).write_text("`texengine install` replaces this folder. Keep nothing of your own in it.\n")
            yield new
            if target.exists():
                target.rename(Path(scratch) / "old")
            new.rename(target)
    except OSError as error:
        raise TexengineError(
            f"{target} cannot be written ({error.strerror}); close the host, and check the folder's permissions."
        ) from error


def remove(target: Path) -> bool:
    """Whether there was anything to remove."""
    _check_ours(target)
    if not target.exists():
        return False
    try:
        shutil.rmtree(target)
    except OSError as error:
        raise TexengineError(f"{target} cannot be removed ({error.strerror}); close the host and try again.") from error
    return True


def _check_ours(target: Path) -> None:
    if target.is_file() or (target.exists() and any(target.iterdir()) and not (target / MARKER).exists()):
        raise TexengineError(f"{target} was not made by `texengine install`; move it away first.")
