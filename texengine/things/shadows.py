"""Finding a thing's cast shadow: a darker multiple of the ground's colour, joined to its foot, with lit ground around.

A wrong shadow would take a part of the scene away, so any doubt means none.
"""

from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from ..imaging import Array
from ..imaging.morphology import dilate
from ..imaging.regions import Box
from ..masks.components import components_containing, each_component, label_by_area
from ..picture.picture import Picture
from .outline import Outline
from .view import View

SIDE = 512  # cells along the view of the ground
REACH = 1.6  # times the thing's size, to each side
FOOT = 0.18  # of its height
BLACK = 0.03  # is added to each channel, so that ratios of dark ones mean something
SHADED, DEEP = 0.8, 0.72  # brightness over the lit ground's: the most at any pixel, and the most for their median
MOST_TINT = 0.42  # between the logarithms of the channels' ratios. Light from the sky alone is bluer than the sun's.
LIT_RING = 0.7  # of the pixels around a shadow are plain lit ground
LEAST_AREA, MOST_AREA = 0.01, 2.5  # times the thing's


def find_shadow(picture: Picture, thing: Sequence[Outline], others: Sequence[Box]) -> Outline | None:
    """`others` are the things that stay, whose shadows may touch this one's."""
    bounds = Box.enclosing([each.bounds for each in thing])
    if bounds.bottom >= picture.shape[0] - 1:  # its foot is out of sight
        return None
    reach = round(REACH * max(bounds.shape))
    box = Box(bounds.top, bounds.left - reach, bounds.bottom + reach // 2, bounds.right + reach).within(picture.shape)
    view = View.of(picture, box, SIDE)
    body = np.logical_or.reduce([each.on(view.grid) for each in thing])
    if not body.any():
        return None
    foot, covered = _foot_of(body), dilate(body, 1)
    ground = dilate(foot, max(6, max(Box.around(body).shape) // 3)) & ~dilate(body, 3)
    ground[: Box.around(foot).top] = False
    if ground.sum() < 50:
        return None
    ratios = _ratios_to_lit_ground(view.rgb, ground)
    brightness, tint = np.exp(ratios.mean(2)), np.ptp(ratios, axis=2)
    shaded = (brightness < SHADED) & (ratios.max(2) < 0) & (tint < MOST_TINT + 0.25 * -ratios.mean(2)) & ~covered
    lit = (np.abs(ratios).max(2) < 0.3) & (brightness >= SHADED)
    joined = components_containing(shaded, dilate(foot, 3))
    own = joined & ~_belonging_to_others(joined, Box.around(body), [view.grid.cells_in(each) for each in others])
    own = components_containing(own, dilate(foot, 3))
    ignored, shadow = dilate(body, 3) | dilate(joined & ~own, 2), np.zeros_like(body)
    for _, part, area in each_component(*label_by_area(own, max(12, round(LEAST_AREA * body.sum()))), margin=6):
        ring = dilate(area, 5) & ~dilate(area, 2) & ~ignored[part.slices] & ~joined[part.slices]
        is_ringed = ring.any() and lit[part.slices][ring].mean() >= LIT_RING
        if is_ringed and np.median(brightness[part.slices][area]) < DEEP and _ends_in_view(part, view, picture):
            shadow[part.slices] |= area
    if not 0 < shadow.sum() < MOST_AREA * body.sum():
        return None
    return Outline.of_mask(view.grid, ndimage.binary_fill_holes(shadow | body) & ~body & dilate(shadow, 4))


def _foot_of(body: Array) -> Array:
    bounds, foot = Box.around(body), body.copy()
    foot[: bounds.bottom - max(2, round(FOOT * bounds.shape[0]))] = False
    return foot


def _ratios_to_lit_ground(rgb: Array, ground: Array) -> Array:
    """(H, W, 3) of logarithms. Up to half of the `ground` may lie in shadow."""
    levels = np.log(ndimage.gaussian_filter(rgb, (0.7, 0.7, 0)) + BLACK)
    samples = levels[ground]
    brightness = samples.mean(1)
    low, high = np.quantile(brightness, (0.5, 0.8))
    return levels - np.median(samples[(brightness >= low) & (brightness <= high)], axis=0)


def _belonging_to_others(shade: Array, own: Box, others: Sequence[Box]) -> Array:
    """What lies under or beyond another thing that stands in this `shade`, and perhaps what lies between the two.

    Shadows all fall one way. So the part between two things is cast by the one that has less shade on its far side.
    """
    columns, foreign = shade.sum(0), np.zeros_like(shade)
    for other in others:
        if min(other.shape) <= 0:
            continue
        margin = max(3, other.shape[0] // 6)
        foot = Box(other.bottom - margin, other.left, other.bottom + margin // 2, other.right).within(shade.shape)
        if not shade[foot.slices].any():
            continue
        if other.left + other.right > own.left + own.right:
            is_ours = columns[: own.left].sum() < columns[other.right :].sum()
            foreign[:, other.left if is_ours else min(own.right, other.left) :] = True
        else:
            is_ours = columns[own.right :].sum() < columns[: other.left].sum()
            foreign[:, : other.right if is_ours else max(own.left, other.right)] = True
    return foreign


def _ends_in_view(cells: Box, view: View, picture: Picture) -> bool:
    """A kerb or a wall runs on. Only the picture's own edge may cut a shadow off, and on one side only."""
    reached = [edge == limit for edge, limit in zip(cells, (0, 0, *view.grid.shape), strict=True)]
    is_pictures = [edge == limit for edge, limit in zip(view.grid.box, (0, 0, *picture.shape), strict=True)]
    return sum(reached) <= 1 and not reached[0] and all(np.greater_equal(is_pictures, reached))
