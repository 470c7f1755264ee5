"""Writing image files, whole or not at all."""

import itertools
import os
import secrets
import stat
from collections.abc import Sequence
from pathlib import Path

from ..errors import TexengineError
from ..imaging import Shape
from ..picture.picture import Picture
from .fitting import BMP, EXR, GIF, JPEG, PNG, TGA, TIFF, WEBP, Format, Losses, fit_to_format
from .formats.signatures import format_of_suffix

FORMATS = {
    ".png": PNG,
    ".jpg": JPEG,
    ".jpeg": JPEG,
    ".tif": TIFF,
    ".tiff": TIFF,
    ".webp": WEBP,
    ".gif": GIF,
    ".bmp": BMP,
    ".tga": TGA,
    ".exr": EXR,
}
ORIGINALS = "originals"  # the folder, beside a file that is replaced, in which the old one is kept


def check_output(path: Path, shape: Shape = (1, 1), frames: Sequence[Picture] = ()) -> Format:
    """Find out, before the work, whether a result of `shape` can be saved at `path` for each of these `frames`."""
    if path.is_dir():
        raise TexengineError(f"{path} is a folder; give a file name such as {path / 'out.png'}.")
    form, advice = FORMATS.get(path.suffix.lower()), f"end it in {', '.join(FORMATS)}"
    if form is None and (kind := format_of_suffix(path.suffix)):
        raise TexengineError(f"The name {path} asks for {kind}, which is read but not written; {advice}.")
    if form is None:
        raise TexengineError(f"The name {path} does not say which format to write; {advice}.")
    if max(shape) > form.longest_side:
        raise TexengineError(f"{form.name} holds at most {form.longest_side} pixels a side; save as PNG or TIFF.")
    parts = "frames" if frames and frames[0].metadata.timing else "pages"
    if len(frames) > 1 and not form.can_hold(parts):
        suffixes = ", ".join(suffix for suffix, each in FORMATS.items() if each.can_hold(parts))
        raise TexengineError(f"{path} cannot hold the input's {len(frames)} {parts}; end its name in {suffixes}.")
    # A rename would replace it all the same. The mode is read too, since the superuser has access to everything.
    if path.exists() and not (os.access(path, os.W_OK) and path.stat().st_mode & 0o222):
        raise TexengineError(f"{path} is read-only; choose another name, or make it writable.")
    # Not tempfile, which on Windows keeps trying in a folder that it may not write to.
    probe = _temporary_path_beside(path)
    try:
        probe.touch()
        probe.unlink()
    except OSError as error:
        raise TexengineError(
            f"Nothing can be written in {path.parent} ({error.strerror}); create it or choose another folder."
        ) from error
    return form


def write_image(path: Path, picture: Picture, quality: int | None = None) -> Losses:
    return write_frames(path, [picture], quality)


def write_frames(
    path: Path, frames: Sequence[Picture], quality: int | None = None, *, keep_original: bool = False
) -> Losses:
    """Save a picture, an animation or pages, and return what the format lost of them.

    `quality`, from 1 to 100, is that of a JPEG, and makes a WebP lossy.
    With `keep_original`, the file that is there is moved into `originals_folder(path)`.
    """
    form = check_output(path, frames[0].shape, frames)
    fitted, losses = zip(*(fit_to_format(frame, form) for frame in frames), strict=True)
    try:
        # Encoded in memory, since some encoders take no notice of a write that a full disk cuts short.
        _write_whole(Path(os.path.realpath(path)), form.encode(fitted, quality), keep_original)
    except (OSError, ValueError) as error:
        raise TexengineError(
            f"{path} could not be written ({error}); free some space or choose another name."
        ) from error
    is_new_jpeg = form is JPEG and not frames[0].metadata.jpeg and quality is None
    return ["exact pixel values"] * is_new_jpeg + list(dict.fromkeys(itertools.chain(*losses)))


def originals_folder(path: Path) -> Path:
    return (Path(os.path.realpath(path)) if path.is_symlink() else path).with_name(ORIGINALS)


def _write_whole(path: Path, content: bytes, keep_original: bool) -> None:
    partial, original = _temporary_path_beside(path), None
    try:
        with partial.open("xb") as file:
            if path.exists():
                partial.chmod(stat.S_IMODE(path.stat().st_mode))
            file.write(content)
            file.flush()
            os.fsync(file.fileno())  # a network drive may report a full disk only now
        if keep_original:
            original = path.rename(_free_name_among_originals(path))
        partial.replace(path)
    finally:
        if original and not path.exists():
            original.rename(path)
        partial.unlink(missing_ok=True)


def _free_name_among_originals(path: Path) -> Path:
    (folder := originals_folder(path)).mkdir(exist_ok=True)
    names = itertools.chain([path.name], (f"{path.stem}-{number}{path.suffix}" for number in itertools.count(2)))
    return next(folder / name for name in names if not os.path.lexists(folder / name))


def _temporary_path_beside(path: Path) -> Path:
    return path.with_name(f".texengine-{secrets.token_hex(4)}{path.suffix}")
