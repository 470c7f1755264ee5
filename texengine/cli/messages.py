"""What the commands show while they work: notes, warnings and progress."""

import contextlib
import sys
import warnings
from collections.abc import Iterator
from contextvars import ContextVar
from pathlib import Path
from typing import Any

import click

from ..errors import STDERR, RunNote, TexengineWarning
from ..progress import Progress, ProgressCallback

CLEAR_LINE = "\r\033[K"  # an ANSI escape
_CURRENT_IMAGE: ContextVar[Path | None] = ContextVar("image", default=None)


def print_line(line: str) -> None:
    """Print in place of the progress bar, which is drawn again below."""
    with STDERR:
        click.echo(CLEAR_LINE + line if sys.stderr.isatty() else line, err=True)


def format_message(word: str, image: Path | None, message: str) -> str:
    """In a batch, each line names the image that it concerns."""
    return f"{word}: {message}" if image is None or image.name in message else f"{word} in {image}: {message}"


@contextlib.contextmanager
def current_image(image: Path) -> Iterator[None]:
    """Warnings from this context name `image`, even while other threads process other images."""
    token = _CURRENT_IMAGE.set(image)
    try:
        yield
    finally:
        _CURRENT_IMAGE.reset(token)


@contextlib.contextmanager
def print_warnings() -> Iterator[None]:
    """The engine's notes become plain lines, each once. Image decoders' warnings are dropped: an error follows them."""
    show_as_usual = warnings.showwarning
    printed: set[str] = set()

    def show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        if not issubclass(category, TexengineWarning):
            return show_as_usual(message, category, *place, **more)
        line = format_message("Note", None if category is RunNote else _CURRENT_IMAGE.get(), str(message))
        with STDERR:
            if line not in printed:
                printed.add(line)
                print_line(line)

    with warnings.catch_warnings():
        warnings.simplefilter("always", TexengineWarning)
        warnings.filterwarnings("ignore", module="PIL")
        warnings.showwarning = show
        yield


@contextlib.contextmanager
def progress_bar(name: str, quiet: bool) -> Iterator[ProgressCallback | None]:
    if quiet or not sys.stderr.isatty():
        yield None
        return
    from tqdm import tqdm

    layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
    with tqdm(total=1.0, desc=name, bar_format=layout, leave=False, miniters=0, smoothing=0.1) as bar:

        def show(report: Progress) -> None:
            bar.set_description_str(f"{name}: {report.stage}", refresh=False)
            bar.update(report.fraction - bar.n)

        yield show
