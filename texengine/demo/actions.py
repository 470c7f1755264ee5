"""From each tab's controls to a task. Values come as the visitor sent them, so all are checked here."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from gradio.utils import get_upload_folder

from .. import inpaint, synthesize, tile, transfer
from ..bundle import bundled
from ..errors import TexengineError
from ..imaging import Array
from ..imaging.files import read_image
from ..imaging.picture import Picture
from ..options import parse_size
from .job import Task

File = dict[str, str] | str | None  # an upload, or an example's path
MARKED = ("wall", "summit")  # the examples that have a mask
MAX_PIXELS = 50_000_000
MAX_SIDE = 2048  # of a synthesized texture


class Work(NamedTuple):
    before: Picture
    task: Task


def _read(file: File, name: str = "picture") -> Picture:
    path = file.get("path") if isinstance(file, dict) else file
    allowed = Path(get_upload_folder()).resolve(), bundled("examples").resolve()
    if not (path and any(map(Path(path).resolve().is_relative_to, allowed))):
        raise TexengineError(f"There is no {name} yet; upload one, or click an example.")
    try:
        picture = read_image(Path(path))
    except TexengineError as error:
        raise TexengineError(str(error).replace(path, f"The {name}")) from error
    if picture.shape[0] * picture.shape[1] > MAX_PIXELS:
        raise TexengineError(f"The {name} is over {MAX_PIXELS // 10**6} megapixels; use the command line for it.")
    return picture


def remove(editor: dict[str, Any] | None, method: str, **options: Any) -> Work:
    editor = editor or {}
    image = _read(editor.get("background"))
    mask = np.zeros(image.shape, bool)
    for layer in map(_read, editor.get("layers") or ()):
        if layer.shape != image.shape:
            raise TexengineError("The painting does not fit the picture; upload the picture again and repaint.")
        mask |= layer.alpha() > 0
    if not mask.any():
        mask = _example_mask(image)
    return Work(image, lambda progress: inpaint(image, mask, method=method, progress=progress, **options))


def _example_mask(image: Picture) -> Array:
    """The editor misplaces a layer that comes with its picture, so the examples' masks stay on the server."""
    for name in MARKED:
        example = read_image(bundled("examples") / f"{name}.jpg")
        if example.shape == image.shape and np.abs(example.rgb() - image.rgb()).mean() < 0.005:
            return read_image(bundled("examples") / f"{name}-mask.png").alpha() > 0
    raise TexengineError("Nothing is painted yet; take the brush and paint over the thing to remove.")


def grow(file: File, width: int, height: int, tile: bool, method: str, start: str, **options: Any) -> Work:
    exemplar, size = _read(file, "texture"), parse_size((width, height), MAX_SIDE)[::-1]
    options |= {"tile": tile, "method": method, "start": None if start == "none" else start}
    return Work(exemplar, lambda progress: synthesize(exemplar, size, progress=progress, **options))


def make_seamless(file: File, method: str, **options: Any) -> Work:
    image = _read(file, "texture")
    return Work(image, lambda progress: tile(image, method=method, progress=progress, **options))


def repaint(file: File, texture: File, strength: float, **options: Any) -> Work:
    image, exemplar = _read(file), _read(texture, "texture")
    return Work(image, lambda progress: transfer(image, exemplar, strength=strength, progress=progress, **options))
