"""Overlapping patches, laid in turn: a plan for a whole texture that any of a material's maps can be drawn from.

The renderer for holes solves for all its pixels at once. Here each patch is joined only to those before it, so time
and memory grow no faster than the area, and the edges can wrap.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ..progress import Reporter
from . import Array, Shape
from .pyramid import local_mean
from .regions import Box

SOFTNESS = 0.7  # pixels over which one patch's detail gives way to the next
BROAD = 1 / 6  # of the overlap: what is larger than this is blended across all of it


class Piece(NamedTuple):
    place: Box  # on the canvas, whose edges it runs over if they wrap
    source: Box
    own: Array  # the pixels on its side of the cut
    covered: Array  # those that earlier pieces had reached


class Inlay(NamedTuple):
    mosaic: "Mosaic"  # of another exemplar, over the same canvas
    shown: Array  # where it takes the first one's place
    wraps: bool


@dataclass(frozen=True)
class Mosaic:
    shape: Shape
    overlap: int
    pieces: list[Piece]
    inlays: tuple[Inlay, ...] = ()

    def with_sources_moved(self, down: int, across: int) -> "Mosaic":
        return replace(self, pieces=[piece._replace(source=piece.source.moved(down, across)) for piece in self.pieces])

    def copy(self, exemplar: Array) -> Array:
        """In any channels and dtype, with no blending."""
        canvas = np.zeros((*self.shape, *exemplar.shape[2:]), exemplar.dtype)
        for place, source, own, _ in self.pieces:
            index = place.on(self.shape)
            canvas[index] = np.where(own[..., None], exemplar[source.slices], canvas[index])
        for mosaic, shown, _ in self.inlays:
            np.copyto(canvas, mosaic.copy(exemplar), where=shown[..., None])
        return canvas

    def blend(self, exemplar: Array, reporter: Reporter, *, smooth: bool = False) -> Array:
        """In any float channels. Detail changes at the cut; tone, or all of a `smooth` map, across the overlap."""
        first, *steps = reporter.split([1] * (1 + len(self.inlays)))
        canvas = self._blend_pieces(exemplar, first, smooth)
        for (mosaic, shown, wraps), step in zip(self.inlays, steps, strict=True):
            blur = BROAD * self.overlap if smooth else SOFTNESS
            share = ndimage.gaussian_filter(shown.astype(np.float32), blur, mode="wrap" if wraps else "reflect")
            canvas += share[..., None] * (mosaic._blend_pieces(exemplar, step, smooth) - canvas)
        return canvas

    def _blend_pieces(self, exemplar: Array, reporter: Reporter, smooth: bool) -> Array:
        canvas = np.zeros((*self.shape, exemplar.shape[2]), np.float32)
        for number, (place, source, own, covered) in enumerate(self.pieces):
            reporter(number / len(self.pieces))
            index, patch = place.on(self.shape), exemplar[source.slices]
            if covered.any():
                gap, fade = (canvas[index] - patch) * covered[..., None], _fade(covered, self.overlap)[..., None]
                if smooth:
                    patch = patch + fade * gap
                else:
                    broad = local_mean(gap, covered, BROAD * self.overlap)
                    sharp = ndimage.gaussian_filter(1 - own.astype(np.float32), SOFTNESS, truncate=3) * covered
                    patch = patch + sharp[..., None] * (gap - broad) + fade * broad
            canvas[index] = patch
        return canvas.clip(exemplar.min((0, 1)), exemplar.max((0, 1)), out=canvas)


def _fade(covered: Array, overlap: int) -> Array:
    """1 at a patch's border with what was there, 0 where nothing was, and level at both."""
    rows, columns = np.ogrid[: covered.shape[0], : covered.shape[1]]
    to_border = np.minimum(np.minimum(rows, rows[::-1]), np.minimum(columns, columns[:, ::-1]))
    to_new = ndimage.distance_transform_edt(covered) if not covered.all() else (overlap - to_border).clip(0)
    share = (to_new / np.maximum(to_new + to_border, 1e-6)).astype(np.float32)
    return share * share * (3 - 2 * share)
