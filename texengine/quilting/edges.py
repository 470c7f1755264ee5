"""The exemplar's edges and lines, from its structure tensor. A seam may follow one, but should not cut one off."""

from typing import NamedTuple

import numpy as np

from ..imaging import Array
from ..imaging.blur import gaussian

# An edge's strength rises from 0 to 1 between the first two of these quantiles of the exemplar's own edges.
WEAK_QUANTILE, STRONG_QUANTILE, STRONGEST_QUANTILE = 0.45, 0.85, 0.99
MIN_STRONG_SHARE = 0.3  # of the strongest edges: the least that has strength 1, where most of the exemplar is grain
MIN_RANGE = 1e-3  # between a weak edge and a strong one
BLACK_OFFSET = 0.02  # added before the square root, whose slope at black is infinite
INTEGRATION_SCALE = 1.2  # the tensor's blur, over the image's


class Edges(NamedTuple):
    strength: Array  # from 0 to 1
    normal: Array  # the angle across the edge, as in `polar.even_angles`

    @classmethod
    def detect(cls, image: Array, sample: Array, sigma: float) -> "Edges":
        """`image` (H, W, C) must go on smoothly outside its `sample`. Detail finer than `sigma` pixels is ignored."""
        roots = np.sqrt(np.moveaxis(image, -1, 0).clip(0) + BLACK_OFFSET)  # they bring out edges in shadows
        padded = np.pad(_blur(roots, sigma), ((0, 0), (1, 1), (1, 1)), "edge")
        down, across = padded[:, 2:, 1:-1] - padded[:, :-2, 1:-1], padded[:, 1:-1, 2:] - padded[:, 1:-1, :-2]
        # Gradients are averaged with their angles doubled, so that the two flanks of a line add up.
        doubled = np.stack([(across * across - down * down).sum(0), 2 * (down * across).sum(0)])
        cosine, sine = _blur(doubled, INTEGRATION_SCALE * sigma)
        magnitude = np.sqrt(np.hypot(cosine, sine))

        quantiles = WEAK_QUANTILE, STRONG_QUANTILE, STRONGEST_QUANTILE
        weak, strong, strongest = np.quantile(magnitude[sample], quantiles).tolist()
        strength = (magnitude - weak) / (max(strong, MIN_STRONG_SHARE * strongest) - weak + MIN_RANGE)
        return cls(strength.clip(0, 1) * sample, np.arctan2(sine, cosine) / 2)

    def at(self, pixels: Array) -> "Edges":
        """`pixels` are numbered row by row. A number past the last has no edge."""
        strength, normal = (plane.ravel().take(pixels, mode="clip").astype(np.float32) for plane in self)
        return Edges(strength * (pixels < self.strength.size), normal)

    def along_and_across(self, seam_normal: Array | float) -> tuple[Array, Array]:
        """The strength, split into the part that runs along a seam and the part that crosses it."""
        along = self.strength * np.square(np.cos(self.normal - np.float32(seam_normal)))
        return along, self.strength - along


def _blur(planes: Array, sigma: float) -> Array:
    return gaussian(planes, sigma, max(1, round(3 * sigma)))
