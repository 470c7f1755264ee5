"""Running a task over files: checking paths first, showing progress, and carrying on past a bad file."""

import contextlib
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import click

from ..errors import TexengineError, explain
from ..imaging import Shape
from ..imaging.files import read_image
from ..imaging.picture import Picture
from ..imaging.saving import FORMATS, check_output, write_image
from ..progress import Progress, ProgressCallback

Task = Callable[[Picture, Path, ProgressCallback | None], Picture]


@dataclass(frozen=True)
class Batch:
    images: Sequence[Path]
    output: str
    overwrite: bool
    quiet: bool

    def run(self, task: Task, also_read: Sequence[Path | None] = (), shape: Shape | None = None) -> None:
        targets = self.targets()
        self.protect(targets, also_read)
        failures = 0
        for image, target in zip(self.images, targets, strict=True):
            try:
                picture = read_image(image)
                check_output(target, shape or picture.shape)
                with _progress_bar(image.name, self.quiet) as progress:
                    result = task(picture, image, progress)
                self.save(target, result)
            except Exception as error:
                if len(targets) == 1 or (message := explain(error)) is None:
                    raise
                click.echo(f"Error: {message}" if str(image) in message else f"Error in {image}: {message}", err=True)
                failures += 1
        if failures:
            click.echo(f"{failures} of {len(targets)} images failed; the rest are in {self.output}.", err=True)
            raise click.exceptions.Exit(1)

    def save(self, target: Path, picture: Picture) -> None:
        if losses := write_image(target, picture):
            click.echo(f"Note: the format of {target} loses {' and '.join(losses)}; TIFF keeps everything.", err=True)

    def targets(self) -> list[Path]:
        output = Path(self.output)
        if not (output.is_dir() or self.output.endswith(("/", os.sep))):
            if len(self.images) == 1:
                return [output]
            if output.suffix.lower() in FORMATS:
                raise TexengineError(f"{len(self.images)} images cannot all be saved as {output}; give a folder to -o.")
        try:
            output.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise TexengineError(f"The folder {output} cannot be made ({error.strerror}); choose another.") from error
        return [output / (path.name if path.suffix.lower() in FORMATS else f"{path.stem}.png") for path in self.images]

    def protect(self, targets: Sequence[Path], also_read: Sequence[Path | None]) -> None:
        inputs = {_identity(path) for path in (*self.images, *also_read) if path}
        taken = set()
        for target in targets:
            check_output(target)
            if _identity(target) in inputs and not self.overwrite:
                raise TexengineError(f"{target} is one of the inputs; choose another output, or add --overwrite.")
            if _identity(target) in taken:
                raise TexengineError(f"Two results would both be saved as {target}; rename one, or run them apart.")
            taken.add(_identity(target))


def _identity(path: Path) -> object:
    """Equal for two names of one file, whether by a link or by letter case."""
    try:
        status = path.stat()
    except OSError:
        return os.path.realpath(path)
    return status.st_dev, status.st_ino


@contextlib.contextmanager
def _progress_bar(name: str, quiet: bool) -> Iterator[ProgressCallback | None]:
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
