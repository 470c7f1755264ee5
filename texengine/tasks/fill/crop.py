"""One hole and its surroundings as a scene, with the pixels that the scene was made from."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...content.kinds import content_of
from ...imaging import Array
from ...imaging.membrane import membrane
from ...imaging.regions import Box
from ...picture.picture import Picture
from ...picture.tone import ToneCurve
from ...plans.scene import Scene
from ..common.source import Source


@dataclass(frozen=True)
class Crop:
    picture: Picture
    box: Box  # of the scene's canvas in the picture
    own: Array  # the part of the scene's hole that is kept
    scene: Scene
    tone: ToneCurve
    source: Source | None  # the scene's exemplar, if that is not its canvas
    cut_out: bool = False  # the scene shows the picture over a backdrop, so that its silhouette is matched too

    @cached_property
    def index(self) -> Any:
        return self.box.on(self.picture.shape)

    @cached_property
    def canvas(self) -> Picture:
        return replace(self.picture, data=self.picture.data[self.index])

    @cached_property
    def exemplar(self) -> Picture:
        """In the picture's own channels. Another picture is given the inks and alpha of the hole's surroundings."""
        if self.source is None:
            return self.canvas
        if self.source.own:
            return replace(self.picture, data=self.picture.data[self.source.box.slices])
        known = self.scene.known
        alpha = float(np.median(self.canvas.alpha()[known])) if known.any() else 1.0
        return replace(self.picture, data=self._encode(self.source.rgb, alpha))

    def detached(self) -> "Crop":
        """Without the rest of the picture, which would be slow to send. It must have no `source`."""
        return replace(self, picture=self.canvas, box=Box(0, 0, *self.box.shape))

    def of_map(self, picture: Picture) -> "Crop":
        """The same hole and sample in another map of the material."""
        scene, source = self.scene, self.source
        canvas = exemplar = picture.rgb(self.index) * scene.known[..., None]
        if source is not None:
            source = replace(source, rgb=(exemplar := picture.rgb(source.box.slices) * source.valid[..., None]))
        tone = ToneCurve.of_masked((canvas, scene.known), (exemplar, scene.sample))
        canvas, exemplar = tone.compress(canvas), tone.compress(exemplar)
        content = content_of(picture, (exemplar, scene.sample), has_followers=True)
        scene = replace(scene, canvas=canvas, exemplar=exemplar, content=content)
        return Crop(picture, self.box, self.own, scene, tone, source, self.cut_out and picture.has_alpha)

    def encoded(self, canvas: Array) -> Array:
        """The hole's pixels (N, C), from a method that gives colours alone."""
        known = self.scene.known
        alpha: Array | float = 1.0
        if self.picture.has_alpha and known.any():
            alpha = self.canvas.alpha()
            alpha = membrane(alpha[..., None], known)[self.own, 0] if np.ptp(alpha[known]) else float(alpha[known][0])
        return self._encode(self.tone.expand(canvas[self.own]), alpha)

    def examples(self) -> Array:
        """Pixels that show how the picture uses its channels. Another image may need any colour of a palette."""
        if self.source is not None and self.source.own:
            return self.exemplar.data[self.source.valid]
        if self.source is not None and self.picture.palette is not None:
            return self.picture.palette_pixels()
        return self.canvas.data[self.scene.known]

    def _encode(self, rgb: Array, alpha: Array | float) -> Array:
        return self.picture.encode(rgb, alpha, self.examples())
