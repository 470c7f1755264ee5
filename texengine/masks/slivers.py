"""Finding slivers: thin parts of an object that its mask skipped, in its midst or along the picture's edge."""

import numpy as np
from scipy import ndimage

from ..imaging import Array
from ..imaging.gamut import Gamut
from ..imaging.morphology import dilate, erode

WIDEST = 12  # pixels
THINNEST = 2  # a gap this thin is all fringe, whatever its colour
SHARE = 1 / 8  # of the hole's thickness; a wider gap lies between two things
TOLERANCE = 0.05  # of colour


def find_slivers(image: Array, known: Array, hole: Array, thickness: int) -> Array:
    """The narrow gaps in the `hole` whose colours are not those around it. The rest show the background."""
    radius = min(WIDEST, int(SHARE * thickness)) // 2
    if not radius:
        return np.zeros_like(hole)
    gaps = _closed(hole, radius) & known
    rim = dilate(hole | gaps, 5) & ~dilate(hole | gaps, 2) & known
    if not (gaps.any() and rim.any()):
        return np.zeros_like(hole)
    labels, count = ndimage.label(gaps, np.ones((3, 3)))
    piece = labels[gaps]
    areas = np.bincount(piece, minlength=count + 1)
    strange = np.bincount(piece, ~Gamut(image[rim], TOLERANCE).holds(image[gaps]), count + 1) > 0.3 * areas
    # A notch in the outline is mostly open to the surroundings.
    openings = np.bincount(piece, dilate(~(hole | gaps), 1)[gaps], count + 1)
    thin = np.bincount(piece, _closed(hole, THINNEST // 2)[gaps], count + 1) > 0.8 * areas
    return ((strange | thin) & (openings < 0.3 * areas))[labels]


def _closed(hole: Array, radius: int) -> Array:
    return erode(dilate(hole, radius), radius)
