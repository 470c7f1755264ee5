"""The strokes painted in Fill Selection's preview, and the further work that they make. No part of this needs GTK."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from .actions import Work
from .pixels import Box, Encoding, Patch, Patched

# As the engine's worker/retouch.py names them.
ORIGINS, SOURCES = "origins", "sources"
PLACES = Encoding("", 2, "int32")


class Stroke(NamedTuple):
    points: tuple[tuple[float, float], ...]  # across and down, in the pixels of the surface called "image"
    radius: float


class Redo(NamedTuple):
    stroke: Stroke
    seed: int


@dataclass(frozen=True)
class Strokes:
    avoid: tuple[Stroke, ...] = ()
    redos: tuple[Redo, ...] = ()  # each is made on the result of those before it

    def up_to(self, count: int) -> Strokes:
        """With only so many of the redos."""
        return replace(self, redos=self.redos[:count])


def with_strokes(work: Work, strokes: Strokes, earlier: Sequence[Patch]) -> Work:
    """The fill, or else the last of its redos, which is made on the `earlier` patches."""
    retouch = {"avoid": [stroke._asdict() for stroke in strokes.avoid]}
    if not strokes.redos:
        return replace(work, options=work.options | {"retouch": retouch})
    last, frame = strokes.redos[-1], work.surfaces["image"].frame
    surfaces = {name: Patched.over(surface, on(name, earlier)) for name, surface in work.surfaces.items()}
    extent = functools.reduce(Box.union, (patch.box for patch in on(ORIGINS, earlier)))
    surfaces[ORIGINS] = Patched(None, PLACES, frame, extent.moved(frame.top, frame.left), on(ORIGINS, earlier))
    options = {"seed": last.seed, "retouch": retouch | {"redo": [last.stroke._asdict()]}}
    return replace(work, surfaces=dict(surfaces), options=work.options | options)


def on(surface: str, patches: Sequence[Patch]) -> tuple[Patch, ...]:
    return tuple(patch for patch in patches if patch.surface == surface)
