"""A visitor's strokes and clicks, as the page sends them."""

import json
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..errors import TexengineError
from ..imaging import Array
from ..tasks.marks import Mark

MAX_POINTS = 100_000
MAX_STROKES, MAX_CLICKS = 2000, 100
BRUSHES, CLICKS = ("remove", "erase", "avoid"), ("at", "not_at", "box", "people")


class Stroke(NamedTuple):
    id: str
    kind: str
    points: Array  # (N, 2), in shares of the picture's width, as is the radius
    radius: float


@dataclass(frozen=True)
class Painting:
    picture: str = ""  # the identity of the document that it was painted on
    strokes: tuple[Stroke, ...] = ()

    @classmethod
    def parse(cls, text: str) -> "Painting":
        if not text:
            return cls()
        try:
            sent = json.loads(text)
            painting = cls(str(sent["picture"]), tuple(map(_parse_stroke, sent["strokes"])))
            if sum(len(stroke.points) for stroke in painting.strokes) > MAX_POINTS:
                raise ValueError("too many points")
            if (
                len(painting.strokes) > MAX_STROKES
                or sum(each.kind in CLICKS for each in painting.strokes) > MAX_CLICKS
            ):
                raise ValueError("too many strokes")
        except (ValueError, TypeError, KeyError, OverflowError) as error:
            raise TexengineError("The painting cannot be read; clear it and paint again.") from error
        return painting

    @property
    def ids(self) -> frozenset[str]:
        return frozenset(stroke.id for stroke in self.strokes)

    def without(self, ids: frozenset[str]) -> "Painting":
        return Painting(self.picture, tuple(stroke for stroke in self.strokes if stroke.id not in ids))

    @property
    def marking_ids(self) -> frozenset[str]:
        """Of the strokes that say what to remove."""
        return frozenset(stroke.id for stroke in self.strokes if stroke.kind not in ("avoid", "erase"))

    def marks(self, layer: str, width: int) -> dict[str, Mark]:
        """Of the "remove" or the "avoid" layer, by their ids, in the pixels of a picture so wide."""
        marks = {}
        for stroke in self.strokes:
            if stroke.kind == "erase" or (stroke.kind == "avoid") == (layer == "avoid"):
                points = tuple((x, y) for x, y in (stroke.points * width).tolist())
                marks[stroke.id] = Mark("paint" if stroke.kind == layer else stroke.kind, points, stroke.radius * width)
        return marks


def _parse_stroke(sent: Any) -> Stroke:
    points, radius = np.array(sent["points"], float).reshape(-1, 2), float(sent["radius"])
    if sent["kind"] not in BRUSHES + CLICKS or not len(points) or not np.isfinite(points).all() or not 0 < radius < 1e3:
        raise ValueError("not a stroke")
    return Stroke(str(sent["id"])[:32], sent["kind"], points, radius)
