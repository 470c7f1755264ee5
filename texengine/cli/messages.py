"""What the commands show while they work: notes, warnings and progress."""

import contextlib
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click

from ..errors import TexengineNote, TexengineWarning
from ..progress import Progress, ProgressCallback


def about(word: str, image: Path | None, message: str) -> str:
    """In a batch, each line says which image it concerns."""
    return f"{word}: {message}" if image is None or image.name in message else f"{word} in {image}: {message}"


@contextlib.contextmanager
def printed_warnings(image: Path | None = None) -> Iterator[None]:
    """The engine's warnings become plain lines. Those of image decoders are dropped, since an error follows them."""
    show_as_usual = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        if issubclass(category, TexengineWarning):
            word = "Note" if category is TexengineNote else "Warning"
            click.echo("\r\033[K" * sys.stderr.isatty() + about(word, image, str(message)), err=True)
        else:
            show_as_usual(message, category, *place, **more)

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
