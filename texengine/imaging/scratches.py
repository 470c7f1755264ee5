"""Interpolation across gaps of a pixel or two, along whatever line runs through them."""

import numpy as np

from . import Array
from .membrane import membrane

DIRECTIONS = ((0, 1), (1, 0), (1, 1), (1, -1))
GRAIN = 0.03  # a difference between the two banks that is no sign of an edge


def bridge(image: Array, known: Array, gaps: Array) -> Array:
    """Colours (N, 3) for the pixels in `gaps`. A direction counts for more, the better its two banks agree."""
    rows, columns = (axis + 2 for axis in np.nonzero(gaps))
    padded, solid = np.pad(image, ((2, 2), (2, 2), (0, 0))), np.pad(known, 2)

    def bank(down: int, across: int) -> tuple[Array, Array, Array]:
        distance = 2 - solid[rows + down, columns + across]
        place = rows + distance * down, columns + distance * across
        return padded[place], distance[:, None], solid[place][:, None]

    weights = np.full((len(rows), 1), 1e-3)
    total = weights * membrane(image, known)[gaps]
    for down, across in DIRECTIONS:
        (first, near, has_first), (second, far, has_second) = bank(down, across), bank(-down, -across)
        span = (near + far) * np.hypot(down, across)
        weight = (has_first & has_second) / span**4 / (GRAIN**2 + np.square(first - second).mean(1, keepdims=True))
        total += weight * (far * first + near * second) / (near + far)
        weights += weight
    return total / weights
