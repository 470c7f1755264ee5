"""The seed and the strokes, which vary a result under the same settings. No part of this needs GTK."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from .arguments import LARGEST_INT
from .retouching import Redo, Stroke, Strokes


class Variation(NamedTuple):
    seed: int
    strokes: Strokes | None  # None in a preview without brushes

    def with_next_seed(self) -> Variation:
        """If a part was just redone, only that part's seed changes."""
        seed, strokes = self
        if strokes and strokes.redos:
            *earlier, last = strokes.redos
            return Variation(seed, replace(strokes, redos=(*earlier, last._replace(seed=last.seed + 1))))
        return Variation((seed + 1) % LARGEST_INT, strokes)

    def with_stroke(self, brush: str, stroke: Stroke) -> Variation:
        """An Avoid or From here stroke changes the whole fill, so it drops the redos. A redo has its own seed."""
        strokes = self.strokes or Strokes()
        if brush == "avoid":
            return Variation(self.seed, Strokes((*strokes.avoid, stroke), strokes.source))
        if brush == "source":
            return Variation(self.seed, Strokes(strokes.avoid, (*strokes.source, stroke)))
        last_seed = strokes.redos[-1].seed if strokes.redos else self.seed
        return Variation(self.seed, replace(strokes, redos=(*strokes.redos, Redo(stroke, last_seed + 1))))
