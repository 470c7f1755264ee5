"""The exemplar's edges and lines, from its structure tensor. A seam may follow one, but should not cut one off."""

from typing import NamedTuple

import numpy as np

from ..imaging import Array
from ..imaging.blur import gaussian

FAINT, CLEAR = 0.45, 0.85  # quantiles of the exemplar's own edges, between which an outline's strength goes from 0 to 1
SPARSE = 0.3  # of the strongest edges: the least that is clear, where most of the exemplar is plain grain
LEAST_EDGE = 1e-3


class Outlines(NamedTuple):
    strength: Array  # from 0 to 1
    normal: Array  # the angle across the outline, as in `rings.angles`

    @classmethod
    def of(cls, image: Array, sample: Array, scale: float) -> "Outlines":
        """`image` (H, W, C) must go on smoothly outside its `sample`. What is finer than `scale` pixels is grain."""
        planes = _blurred(np.sqrt(np.moveaxis(image, -1, 0).clip(0) + 0.02), scale)  # the root brings out shadows
        padded = np.pad(planes, ((0, 0), (1, 1), (1, 1)), "edge")
        down, across = padded[:, 2:, 1:-1] - padded[:, :-2, 1:-1], padded[:, 1:-1, 2:] - padded[:, 1:-1, :-2]
        # Directions are averaged with their angles doubled, so that the two flanks of a line add up.
        doubled = np.stack([(across * across - down * down).sum(0), 2 * (down * across).sum(0)])
        cosine, sine = _blurred(doubled, 1.2 * scale)
        edges = np.sqrt(np.hypot(cosine, sine))
        faint, clear, strongest = np.quantile(edges[sample], (FAINT, CLEAR, 0.99)).tolist()
        strength = (edges - faint) / (max(clear, SPARSE * strongest) - faint + LEAST_EDGE)
        return cls(strength.clip(0, 1) * sample, np.arctan2(sine, cosine) / 2)

    def at(self, pixels: Array) -> "Outlines":
        """By their numbers, row by row. Past the last there is no outline."""
        strength, normal = (plane.ravel().take(pixels, mode="clip") for plane in self)
        return Outlines(strength * (pixels < self.strength.size), normal)

    def beside(self, seam_normal: Array | float) -> tuple[Array, Array]:
        """How much of an outline runs along a seam, and how much across it."""
        along = self.strength * np.square(np.cos(self.normal - np.float32(seam_normal)))
        return along, self.strength - along


def _blurred(planes: Array, sigma: float) -> Array:
    return gaussian(planes, sigma, max(1, round(3 * sigma)))
