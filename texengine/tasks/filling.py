"""What inpaint, tile and extend share: fill a picture hole by hole, looking only at each hole's surroundings."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import TexengineError
from ..imaging import Array
from ..imaging.holes import Hole, find_holes
from ..imaging.membrane import membrane
from ..imaging.morphology import dilate
from ..imaging.picture import Picture
from ..imaging.regions import Box
from ..imaging.scene import Scene
from ..imaging.tone import ToneCurve
from ..methods import FILL_METHODS
from ..options import Settings, choice
from ..progress import Reporter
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
    wrap: bool = False,
) -> Array:
    """The picture's data, filled where `coverage` is not zero."""
    job = _Job(picture, coverage > 0, choice("method", method, tuple(FILL_METHODS)), settings, source, wrap)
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
        self, picture: Picture, mask: Array, method: str, settings: Settings, source: Source | None, wrap: bool
    ) -> None:
        self.method, self.settings, self.source, self.wrap = FILL_METHODS[method], settings, source, wrap
        self.result = replace(picture, data=picture.data.copy())
        self.mask, self.pending, self.rng = mask, mask.copy(), settings.rng()

    def index(self, box: Box) -> Any:
        return box.wrapped(self.mask.shape) if self.wrap else box.slices

    def original(self, box: Box) -> Array:
        return self.result.usable(self.index(box), ~self.mask[self.index(box)])

    def fill(self, hole: Hole, reporter: Reporter) -> None:
        picture = self.result
        box = hole.surroundings(picture.shape, self.original, wrap=self.wrap)
        index = self.index(box)
        free = np.zeros(box.shape, bool)
        free[hole.box.inside(box).slices] = hole.mask
        known = picture.usable(index, ~self.pending[index])
        # Unknown neighbours, such as the next length of this hole, are filled along with it and then dropped.
        # Left blank, they would be an edge for the network to work against.
        scene, tone = self.scene(box, ~known & dilate(free, OVERRUN), known)
        filled = self.method(scene, self.settings, self.rng, reporter.framed(self.preview(hole, free, tone)))

        alpha: Array | float = 1.0
        if picture.has_alpha and known.any():
            alpha = picture.alpha(index)
            alpha = membrane(alpha[..., None], known)[free, 0] if np.ptp(alpha[known]) else float(alpha[known][0])
        picture.data[hole.box.slices][hole.mask] = picture.encode(tone.expand(filled[free]), alpha, index, known)
        self.pending[hole.box.slices] &= ~hole.mask

    def scene(self, box: Box, free: Array, known: Array) -> tuple[Scene, ToneCurve]:
        canvas = np.where(known[..., None], self.result.rgb(self.index(box)), np.float32(0))
        if not (known | free).all():
            canvas = membrane(canvas, known)
        if self.source is None:
            valid = self.original(box)
            if not valid.any():
                raise TexengineError(
                    "The mask leaves no visible pixel to learn from; "
                    "paint only the hole in white, or give another image as the exemplar."
                )
            tone = ToneCurve(canvas)
            canvas = tone.compress(canvas)
            return Scene(canvas, free, canvas, valid, ~known, origin=(0, 0)), tone
        source = self.source.excerpt(max(448, *box.shape), (canvas, known))
        tone = ToneCurve(canvas, source.rgb)
        origin = box.inside(source.box)[:2] if source.own else None
        return Scene(tone.compress(canvas), free, tone.compress(source.rgb), source.valid, ~known, origin), tone

    def preview(self, hole: Hole, free: Array, tone: ToneCurve) -> Callable[[Array], Array]:
        def frame(canvas: Array) -> Array:
            whole = self.result.rgb()
            whole[hole.box.slices][hole.mask] = tone.expand(canvas[free])
            return whole

        return frame
