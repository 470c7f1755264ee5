"""The strokes of the Avoid, From here and Redo brushes, and the requests for them. No part of this needs GTK."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from . import Refusal
from .actions import Request
from .pixels import Box, Encoding, Patch, PatchedRaster, patches_on

# As the engine's worker/retouch.py names them.
ORIGINS, SOURCES = "origins", "sources"
ORIGINS_ENCODING = Encoding("", 2, "int32")


class Stroke(NamedTuple):
    points: tuple[tuple[float, float], ...]  # (x, y), in the pixels of the raster called "image"
    radius: float


class Redo(NamedTuple):
    stroke: Stroke
    seed: int


@dataclass(frozen=True)
class Strokes:
    avoid: tuple[Stroke, ...] = ()
    source: tuple[Stroke, ...] = ()  # of the From here brush
    redos: tuple[Redo, ...] = ()  # each is made on the result of those before it

    def up_to(self, count: int) -> Strokes:
        """These strokes with only the first `count` redos."""
        return replace(self, redos=self.redos[:count])


def with_strokes(request: Request, strokes: Strokes, earlier: Sequence[Patch]) -> Request:
    """The request for the fill, or for the last of its redos. Either is made on the `earlier` patches."""
    retouch = {name: [stroke._asdict() for stroke in getattr(strokes, name)] for name in ("avoid", "source")}
    rasters, options = dict(request.rasters), request.options | {"retouch": retouch}
    for name, raster in request.rasters.items():
        if patches := patches_on(name, earlier):
            rasters[name] = PatchedRaster.over(raster, patches)
    if strokes.redos:
        stroke, options["seed"] = strokes.redos[-1]
        retouch["redo"], painted = [stroke._asdict()], Box.around(*stroke)
        if not (origins := patches_on(ORIGINS, earlier)):
            raise Refusal("Nothing has been filled, so there is nothing to redo.")
        # All of them may span the whole picture. If none is near, the engine says where to paint.
        origins = tuple(patch for patch in origins if patch.box.overlap(painted).area) or origins[:1]
        rasters[ORIGINS] = PatchedRaster.of(origins, ORIGINS_ENCODING, rasters["image"].frame)
        rasters.setdefault("selection", rasters[ORIGINS])  # of which a redo reads only the size
    return replace(request, rasters=rasters, options=options)
