"""One hole and its surroundings as a scene, and the way from a method's result back to the picture's own channels."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..imaging import Array
from ..imaging.membrane import membrane
from ..imaging.picture import Picture
from ..imaging.render import render, spread
from ..imaging.scene import Scene
from ..imaging.source_map import SourceMap
from ..imaging.tone import ToneCurve
from ..progress import Reporter
from .source import Source


@dataclass(frozen=True)
class Crop:
    picture: Picture
    index: Any  # of the scene's canvas in the picture
    own: Array  # the part of the scene's hole that is kept
    scene: Scene
    tone: ToneCurve
    source: Source | None  # the scene's exemplar, if that is not its canvas

    def drawn(self, source_map: SourceMap, reporter: Reporter) -> Array:
        """The hole's pixels (N, C), with inks and alpha drawn along the same map as the colour."""
        scene = self.scene
        if self.picture.cmyk or self.picture.has_alpha:
            canvas = exemplar = np.dstack([scene.canvas, self.picture.extras(self.index) * scene.known[..., None]])
            if self.source is not None:
                exemplar = np.dstack([scene.exemplar, self._extras_of(self.source)])
            scene = replace(scene, canvas=canvas, exemplar=exemplar)
        pixels = render(source_map, scene, reporter)[self.own]
        if source_map.retouch is not None:
            pixels[:, :3] += spread(source_map.retouch, source_map.cell, self.own)
        return self.picture.with_extras(self.tone.expand(pixels[:, :3]), pixels[:, 3:])

    def encoded(self, canvas: Array) -> Array:
        """The hole's pixels (N, C), from a method that gives colours alone."""
        known = self.scene.known
        alpha: Array | float = 1.0
        if self.picture.has_alpha and known.any():
            alpha = self.picture.alpha(self.index)
            alpha = membrane(alpha[..., None], known)[self.own, 0] if np.ptp(alpha[known]) else float(alpha[known][0])
        return self.picture.encode(self.tone.expand(canvas[self.own]), alpha, self.index, known)

    def _extras_of(self, source: Source) -> Array:
        """Another picture's inks and alpha do not carry over, so it is given those of the hole's surroundings."""
        picture, known = self.picture, self.scene.known
        if source.own:
            return picture.extras(source.box.slices) * source.valid[..., None]
        alpha = float(np.median(picture.alpha(self.index)[known])) if known.any() else 1.0
        return replace(picture, data=picture.encode(source.rgb, alpha, self.index, known)).extras()
