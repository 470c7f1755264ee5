"""One hole's work, from its crop to its pixels, in a form that can be sent to another core."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...imaging import Array
from ...methods import Method
from ...options import Settings
from ...plans.scene import Scene
from ...plans.source_map import SourceMap
from ...progress import Reporter
from .compositing import composite_hole
from .crop import Crop


class Drawn(NamedTuple):
    pixels: list[Array]  # the hole's (N, C), in each map
    source_map: SourceMap | None  # if the method copies pixels


@dataclass(frozen=True)
class Drawing:
    method: Method
    settings: Settings
    rng: np.random.Generator
    scene: Scene  # that the method is given
    crops: Sequence[Crop]  # one for each map

    def draw(self, reporter: Reporter) -> Drawn:
        planning, drawing = reporter.split([9, 1])
        result = self.method(self.scene, self.settings, self.rng, planning)
        if not isinstance(result, SourceMap):
            return Drawn([self.crops[0].encoded(result)], None)
        parts = zip(self.crops, drawing.named("drawing").split([1] * len(self.crops)), strict=True)
        return Drawn([composite_hole(crop, result, part) for crop, part in parts], result)


class Batch:
    """Holes that are each done in less time than it takes to hand one to another core."""

    def __init__(self, drawings: Sequence[Drawing]) -> None:
        self.drawings = [replace(each, crops=[crop.detached() for crop in each.crops]) for each in drawings]

    def draw(self, reporter: Reporter) -> list[Drawn]:
        parts = reporter.with_preview(None).split([1] * len(self.drawings))
        return [drawing.draw(part) for drawing, part in zip(self.drawings, parts, strict=True)]
