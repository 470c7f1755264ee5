"""From each tab's controls to a task. Gradio hands over only files that were uploaded to it."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .. import inpaint, synthesize, tile, transfer
from ..errors import TexengineError
from ..imaging.files import read_image
from ..imaging.picture import Picture
from .job import Task

MAX_PIXELS = 50_000_000
MAX_SIDE = 2048  # of a synthesized texture


class Work(NamedTuple):
    before: Picture
    task: Task


def _read(path: str | None, name: str = "picture") -> Picture:
    if not path:
        raise TexengineError(f"There is no {name} yet; upload one, or click an example.")
    try:
        picture = read_image(Path(path))
    except TexengineError as error:
        raise TexengineError(str(error).replace(path, f"The {name}")) from error
    if picture.shape[0] * picture.shape[1] > MAX_PIXELS:
        raise TexengineError(f"The {name} is over {MAX_PIXELS // 10**6} megapixels; use the command line for it.")
    return picture


def remove(editor: dict[str, Any] | None, method: str, **options: Any) -> Work:
    image = _read((editor or {}).get("background"))
    mask = np.zeros(image.shape, bool)
    for layer in map(_read, (editor or {}).get("layers") or ()):
        if layer.shape != image.shape:
            raise TexengineError("The painting does not fit the picture; upload the picture again and repaint.")
        mask |= layer.alpha() > 0
    if not mask.any():
        raise TexengineError("Nothing is painted yet; take the brush and paint over the thing to remove.")
    return Work(image, lambda progress: inpaint(image, mask, method=method, progress=progress, **options))


def grow(path: str | None, width: int, height: int, tile: bool, method: str, start: str, **options: Any) -> Work:
    exemplar = _read(path, "texture")
    options |= {"tile": tile, "method": method, "start": None if start == "none" else start}
    return Work(exemplar, lambda progress: synthesize(exemplar, (width, height), progress=progress, **options))


def make_seamless(path: str | None, method: str, **options: Any) -> Work:
    image = _read(path, "texture")
    return Work(image, lambda progress: tile(image, method=method, progress=progress, **options))


def repaint(path: str | None, texture: str | None, strength: float, **options: Any) -> Work:
    image, exemplar = _read(path), _read(texture, "texture")
    return Work(image, lambda progress: transfer(image, exemplar, strength=strength, progress=progress, **options))
