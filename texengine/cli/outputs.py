"""Naming and saving the results, so that no file is replaced unasked and no input is lost."""

import os
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import click

from ..errors import RunNote, TexengineError, issue, note
from ..files.fitting import WEBP, has_unknown_light, lossless_formats_for
from ..files.saving import FORMATS, check_output, originals_folder, write_frames
from ..picture.picture import Picture


@dataclass
class Saver:
    file_quality: int | None
    overwrite: bool
    strip_metadata: bool
    _inputs: set[object] = field(default_factory=set)  # by `file_identity`
    _replaceable: set[Path] = field(default_factory=set)  # the targets that the user has agreed to replace

    def check(self, targets: Sequence[Path], inputs: Sequence[Path]) -> None:
        """Before the work: refuse a target that cannot be written, and ask before any that exists."""
        self._inputs |= set(map(file_identity, inputs))
        taken = set()
        for target in targets:
            check_output(target)
            if file_identity(target) in taken:
                raise TexengineError(f"Two results would both be saved as {target}; rename one, or run them apart.")
            taken.add(file_identity(target))
        if existing := [target for target in targets if not self._may_write(target)]:
            first, *others = existing
            said = f"{first} and {len(others)} more exist" if others else f"{first} exists"
            is_at_terminal = sys.stdin is not None and sys.stdin.isatty() and sys.stderr.isatty()
            if not (is_at_terminal and click.confirm(f"{said}. Replace {'them' if others else 'it'}?", err=True)):
                raise TexengineError(f"{said} already; choose another output, or add --overwrite.")
            self._replaceable.update(existing)

    def save(self, target: Path, frames: Sequence[Picture]) -> None:
        """An input that is replaced is kept, since it may hold more than we read: layers, a video, a gain map."""
        if not self._may_write(target):
            raise TexengineError(f"{target} was made during the work; choose another output, or add --overwrite.")
        if self.strip_metadata:
            frames = [replace(frame, metadata=frame.metadata.stripped()) for frame in frames]
        is_input = target.exists() and file_identity(target) in self._inputs
        losses = write_frames(target, frames, self.file_quality, keep_original=is_input)
        if is_input:
            issue(RunNote(f"What was replaced is kept whole in {originals_folder(target)}."))
        self._explain_format(target, frames[0], losses)

    def _may_write(self, target: Path) -> bool:
        return self.overwrite or target in self._replaceable or not target.exists()

    def _explain_format(self, target: Path, picture: Picture, losses: list[str]) -> None:
        form = FORMATS[target.suffix.lower()]
        if losses:
            note(f"The format of {target} loses {_join_with_and(losses)}; {_format_advice(picture)}.")
        if has_unknown_light(picture) and picture.colours == 3 and not picture.normals and "float32" not in form.dtypes:
            note(
                f"The input of {target} has no profile, so its values are taken for sRGB, as GIMP takes them; "
                "if they are linear light, give it a linear profile or save it as EXR."
            )
        if self.file_quality and not form.lossy:
            note(f"{target} is lossless, so --file-quality does nothing; it is for JPEG and WebP.")
        if form is WEBP and picture.metadata.lossy and not self.file_quality:
            note(f"{target} is lossless, so it is larger than its lossy input; for a small file add --file-quality 80.")


def result_name(image: Path, stem_is_shared: bool, suffix: str = "") -> str:
    """The input's own name, or a PNG's if texengine cannot write its format.

    A stem that another input shares keeps its suffix, since phones often leave IMG.heic beside IMG.png or IMG.jpg.
    """
    if image.suffix.lower() in FORMATS and not suffix:
        return image.name
    return f"{image.name if stem_is_shared else image.stem}{suffix or '.png'}"


def file_identity(path: Path) -> object:
    """A value that is equal for two names of one file, whether they differ by a link or by letter case."""
    try:
        status = path.stat()
    except OSError:
        return os.path.realpath(path)
    return status.st_dev, status.st_ino


def _join_with_and(things: list[str]) -> str:
    *others, last = things
    return f"{', '.join(others)} and {last}" if others else last


def _format_advice(picture: Picture) -> str:
    names = lossless_formats_for(picture)
    return f"{' or '.join(names)} would keep everything" if names else "no one format keeps everything"
