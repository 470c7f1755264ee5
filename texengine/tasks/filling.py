"""What inpaint, tile and extend share: fill a picture hole by hole, looking only at each hole's surroundings."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..errors import TexengineError
from ..imaging import Array
from ..imaging.holes import Hole, find_holes
from ..imaging.morphology import dilate
from ..imaging.picture import Picture
from ..imaging.regions import Box
from ..imaging.scene import Scene
from ..imaging.source_map import SourceMap
from ..imaging.tone import ToneCurve
from ..methods import FILL_METHODS
from ..options import Settings, choice
from ..progress import Reporter
from .crop import Crop
from .guide import Guide
from .source import Source

OVERRUN = 16  # pixels


def fill(
    picture: Picture,
    coverage: Array,
    method: str,
    settings: Settings,
    reporter: Reporter,
    *,
    source: Source | None = None,
    guide: Guide | None = None,
    wrap: bool = False,
) -> Array:
    """The picture's data, filled where `coverage` is not zero."""
    job = _Job(picture, coverage > 0, choice("method", method, tuple(FILL_METHODS)), settings, source, guide, wrap)
    holes = find_holes(job.mask, wrap=wrap)
    for hole, part in zip(holes, reporter.split([2000 + hole.mask.sum() for hole in holes]), strict=True):
        job.fill(hole, part)
    # Blending comes last, so that what lay under a soft edge never shapes the fill of another hole.
    for hole in holes:
        old, new = picture.data[hole.box.slices], job.result.data[hole.box.slices]
        new[hole.mask] = picture.blend(old[hole.mask], new[hole.mask], coverage[hole.box.slices][hole.mask])
    reporter(1)
    return job.result.data


class _Job:
    def __init__(
        self,
        picture: Picture,
        mask: Array,
        method: str,
        settings: Settings,
        source: Source | None,
        guide: Guide | None,
        wrap: bool,
    ) -> None:
        self.method, self.settings, self.rng = FILL_METHODS[method], settings, settings.rng()
        self.source, self.guide, self.wrap = source, guide, wrap
        self.result = replace(picture, data=picture.data.copy())
        self.mask, self.pending = mask, mask.copy()

    def index(self, box: Box) -> Any:
        return box.wrapped(self.mask.shape) if self.wrap else box.slices

    def original(self, box: Box) -> Array:
        return self.result.usable(self.index(box), ~self.mask[self.index(box)])

    def fill(self, hole: Hole, reporter: Reporter) -> None:
        crop = self.crop(hole)
        planning, drawing = reporter.framed(partial(self.preview, hole, crop)).split([9, 1])
        result = self.method(crop.scene, self.settings, self.rng, planning)
        drawing = drawing.named("drawing")
        pixels = crop.drawn(result, drawing) if isinstance(result, SourceMap) else crop.encoded(result)
        self.result.data[hole.box.slices][hole.mask] = pixels
        self.pending[hole.box.slices] &= ~hole.mask

    def crop(self, hole: Hole) -> Crop:
        box = hole.surroundings(self.result.shape, self.original, wrap=self.wrap)
        index, own = self.index(box), np.zeros(box.shape, bool)
        own[hole.box.inside(box).slices] = hole.mask
        known = self.result.usable(index, ~self.pending[index])
        # Unknown neighbours, such as the next length of this hole, are filled along with it and then dropped.
        # Left blank, they would be an edge for the network to work against.
        filled = own if (known | own).all() else ~known & dilate(own, OVERRUN)
        canvas = self.result.rgb(index)
        canvas[~known] = 0

        source = None if self.source is None else self.source.excerpt(max(448, *box.shape), (canvas, known))
        tone = ToneCurve(canvas) if source is None else ToneCurve(canvas, source.rgb)
        canvas = tone.compress(canvas)
        if source is None:
            scene = Scene(canvas, filled, canvas, self.sample(box), ~known, origin=(0, 0))
        else:
            origin = box.inside(source.box)[:2] if source.own else None
            scene = Scene(canvas, filled, tone.compress(source.rgb), source.valid, ~known, origin)
        if self.guide is not None:
            scene = replace(scene, sketch=self.guide.sketch(box, tone))
        return Crop(self.result, index, own, scene, tone, source)

    def sample(self, box: Box) -> Array:
        sample = self.original(box)
        if not sample.any():
            raise TexengineError(
                "The mask leaves no visible pixel to learn from; "
                "paint only the hole in white, or give another image as the exemplar."
            )
        return sample

    def preview(self, hole: Hole, crop: Crop, canvas: Array) -> Array:
        whole = self.result.rgb()
        whole[hole.box.slices][hole.mask] = crop.tone.expand(canvas[crop.own])
        return whole
