"""How a user says which things to select. Points and boxes are given as x and y, and kept as rows and columns."""

import numbers
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..errors import TexengineError
from ..imaging import Array, Shape
from ..imaging.regions import Box
from .kinds import kinds_named
from .outline import Pixel

# One point or box, several, or text such as "410,300; 20,30".
Places = str | Sequence[float] | Sequence[str | Sequence[float]] | Array | None
Words = str | Sequence[str] | None


@dataclass(frozen=True)
class Prompts:
    at: Sequence[Pixel] = ()
    not_at: Sequence[Pixel] = ()
    boxes: Sequence[Box] = ()
    paint: Array | None = None  # (H, W) of bool: rough loops and strokes
    kinds: frozenset[str] = frozenset()

    @classmethod
    def parse(
        cls, shape: Shape, at: Places, not_at: Places, box: Places, paint: Array | None, things: Words
    ) -> "Prompts":
        prompts = cls(
            [_pixel(each, shape) for each in _rows_of(at, "point", "X,Y")],
            [_pixel(each, shape) for each in _rows_of(not_at, "point", "X,Y")],
            [_box(each, shape) for each in _rows_of(box, "box", "LEFT,TOP,RIGHT,BOTTOM")],
            paint,
            frozenset().union(*map(kinds_named, _words(things))),
        )
        if prompts.not_at and not prompts.selects:
            raise TexengineError("Nothing is selected to take a part away from; give a point, a box or a kind too.")
        return prompts

    @property
    def selects(self) -> bool:
        return bool(self.at or self.boxes or self.kinds or self.paint is not None)


def _words(things: Words) -> list[str]:
    given = [things] if isinstance(things, str) else things or []
    return [word for text in given for word in re.split("[,;]", str(text)) if word.strip()]


def _rows_of(given: object, what: str, form: str) -> list[list[float]]:
    """Each has as many numbers as the `form` shows."""
    given = given.tolist() if isinstance(given, np.ndarray) else given
    if given is None or given == "":
        return []
    if isinstance(given, str) and len(parts := re.split("[;\n]", given)) > 1:
        given = list(filter(str.strip, parts))
    if isinstance(given, list | tuple) and not any(isinstance(each, numbers.Real) for each in given):
        return [row for each in given for row in _rows_of(each, what, form)]
    try:
        values = re.split(r"[,\s]+", given.strip("()[] \r")) if isinstance(given, str) else given
        row = np.array(values, float)
    except (TypeError, ValueError):
        row = np.zeros(0)
    if row.shape != (form.count(",") + 1,) or not np.isfinite(row).all():
        raise TexengineError(f"{given!r} is not a {what}; write it as {form}, in pixels from the top left corner.")
    return [row.tolist()]


def _pixel(point: list[float], shape: Shape) -> Pixel:
    x, y = point
    if not (0 <= x < shape[1] and 0 <= y < shape[0]):
        raise TexengineError(f"The point {x:g},{y:g} is outside the picture; {_extent(shape)}.")
    return int(y), int(x)


def _box(corners: list[float], shape: Shape) -> Box:
    """It may overhang the picture."""
    left, top, right, bottom = map(round, corners)
    said = f"The box {left},{top},{right},{bottom}"
    if right <= left or bottom <= top:
        raise TexengineError(f"{said} is empty; write it as LEFT,TOP,RIGHT,BOTTOM, and not with a width and a height.")
    box = Box(top, left, bottom, right).within(shape)
    if min(box.shape) <= 0:
        raise TexengineError(f"{said} is outside the picture; {_extent(shape)}.")
    return box


def _extent(shape: Shape) -> str:
    return f"X runs from 0 at its left to {shape[1] - 1}, and Y from 0 at its top to {shape[0] - 1}"
