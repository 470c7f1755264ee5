"""Carrying a plain surface, such as a clear sky, outward where a hole is open to the picture's edge.

The strip of sky above a mountain is often thinner than a patch. Every source that is large enough then holds rock.
A brick that the edge cuts is as thin and as plain, but the picture shows many whole ones. Patches continue those.
"""

import numpy as np
from scipy import ndimage

from ..imaging import Array
from ..imaging.membrane import membrane
from ..imaging.morphology import dilate, erode
from ..imaging.regions import Box
from ..plans.scene import Scene
from .descriptors import COLOUR, CONTRAST

MOST_CONTRAST = 0.07  # in the descriptors of a plain surface
SHORTEST = 3  # cells to each side, for which the rim must be plain
DEEPEST = 0.6  # of the hole's thickness; a surface that reaches further from the rim has sources of its own
UPRIGHT = 0.75  # up and down, a plain surface counts as so much nearer. A peak then tapers, and a horizon stays level.
FEWEST_WHOLE, LIKE_COLOUR = 4, 0.1  # so many whole surfaces, this near in colour, make a cut one part of a pattern


def carry_plain_surfaces(scene: Scene, descriptors: Array, thickness: float) -> Array:
    """The part of the hole that they take. Their `descriptors` are continued there, as if they were known."""
    box = Box.around(scene.hole).grown(round(DEEPEST * thickness) + 2 * SHORTEST).within(scene.hole.shape).slices
    hole, known, values = scene.hole[box], scene.known[box], descriptors[box]
    rim, taken = dilate(hole, 1) & known, np.zeros_like(scene.hole)
    is_plain = _lone_plain_surfaces(descriptors, scene.known)[box]
    is_plain = dilate(erode(is_plain | ~known, SHORTEST) & known, SHORTEST) & known
    is_plain &= ~ndimage.binary_propagation(is_plain & ~dilate(hole, round(DEEPEST * thickness)), mask=is_plain)
    plain, other = rim & is_plain, rim & ~is_plain
    if plain.any():
        to_other = ndimage.distance_transform_edt(~other) if other.any() else np.inf
        taken[box] = inside = hole & (ndimage.distance_transform_edt(~plain, (UPRIGHT, 1)) < to_other)
        values[inside] = membrane(values, plain)[inside]
    return taken


def _lone_plain_surfaces(descriptors: Array, known: Array) -> Array:
    """All plain surfaces but those of a pattern. A surface is whole if it meets nothing unknown."""
    plain = (descriptors[..., CONTRAST][..., :2].sum(2) < MOST_CONTRAST) & known
    labels, count = ndimage.label(plain)
    areas = np.bincount(labels[plain], minlength=count + 1)
    sums = [np.bincount(labels[plain], plane, count + 1) for plane in descriptors[plain][:, COLOUR].T]
    colours = np.stack(sums, 1) / np.maximum(areas, 1)[:, None]
    is_cut = np.bincount(labels[plain & dilate(~known, 1)], minlength=count + 1) > 0
    is_whole, is_lone = ~is_cut & (areas > (2 * SHORTEST) ** 2), areas > 0
    for label in np.flatnonzero(is_cut):
        alike = is_whole & (np.linalg.norm(colours - colours[label], axis=1) < LIKE_COLOUR)
        is_lone[label] = alike.sum() < FEWEST_WHOLE or areas[alike].sum() < areas[label]
    return is_lone[labels]
