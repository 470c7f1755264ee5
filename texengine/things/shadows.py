"""Finding a thing's cast shadow: a darker multiple of the ground's colour, joined to its foot, with lit ground around.

A wrong shadow would take a part of the scene away, so any doubt means none.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np
from scipy import ndimage

from ..imaging import Array
from ..imaging.morphology import dilate
from ..imaging.regions import Box
from ..masks.components import components_containing, each_component, label_by_area
from ..picture.picture import Picture
from .outline import Grid, Outline
from .view import View

Others = Mapping[Box, Callable[[], Outline]]  # outlined only if they are near the shadow
SIDE = 512  # cells along the view of the ground
REACH = 1.6  # times the thing's size, to each side
FOOT = 0.18  # of its height
BLACK = 0.03  # is added to each channel, so that ratios of dark ones mean something
SHADED, DEEP = 0.8, 0.7  # brightness over the lit ground's: the most at any pixel, and the most for their median
TINT = 0.14  # the difference between two channels' logarithmic ratios that noise may make
CONTACT = 3  # cells within which a shadow touches a foot
CLUTTER = 0.14  # of the ground near the foot may be neither lit nor in this shadow
LIT_RING = 0.7  # of the pixels around a shadow are plain lit ground
LEAST_AREA, MOST_AREA = 0.01, 2.5  # times the thing's


def find_shadow(picture: Picture, thing: Sequence[Outline], others: Others) -> Outline | None:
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
    brightness = np.exp(ratios.mean(2))
    shaded = (brightness < SHADED) & _is_tint_of_shade(ratios) & ~covered
    lit = (np.abs(ratios).max(2) < 0.3) & (brightness >= SHADED)
    neighbours = list(_touching(components_containing(shaded, dilate(foot, CONTACT)), view.grid, others, bounds))
    for each in neighbours:
        shaded, covered = shaded & ~dilate(each, 1), covered | dilate(each, 1)
    own = joined = components_containing(shaded, dilate(foot, CONTACT))
    if np.count_nonzero(ground & ~(lit | dilate(joined | covered, 1))) > CLUTTER * ground.sum():
        return None
    for each in neighbours:
        own = own & ~_cast_by_other(shaded, joined, foot, _foot_of(each))
    own = components_containing(own, dilate(foot, CONTACT))
    ignored, shadow = dilate(covered, 2) | dilate(joined & ~own, 2), np.zeros_like(body)
    for _, part, area in each_component(*label_by_area(own, max(12, round(LEAST_AREA * body.sum()))), margin=6):
        ring = dilate(area, 5) & ~dilate(area, 2) & ~ignored[part.slices] & ~joined[part.slices]
        is_ringed = ring.any() and lit[part.slices][ring].mean() >= LIT_RING
        if (
            is_ringed
            and np.median(brightness[part.slices][area]) < DEEP
            and _ends_in_view(Box.around(area).moved(*part[:2]), view, picture)
        ):
            shadow[part.slices] |= area
    if not 0 < shadow.sum() < MOST_AREA * body.sum() or _falls_both_ways(shadow, Box.around(foot)):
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


def _is_tint_of_shade(ratios: Array) -> Array:
    """Every channel is darker, by about as much. The sky's light is bluer than the sun's, but never greener."""
    (red, green, blue), depth = np.moveaxis(ratios, -1, 0), -ratios.mean(2)
    slack = TINT * (1 + depth)
    return (ratios.max(2) < 0) & (np.maximum(red, green) < blue + slack) & (blue < red + 3 * slack)


def _touching(shade: Array, grid: Grid, others: Others, own: Box) -> Iterator[Array]:
    """The bodies of those other things that may touch the `shade`. What lies on the thing itself is left out."""
    for box, outline in others.items():
        cells = grid.cells_in(box.grown(4))
        is_near = cells.area and shade[cells.slices].any() and box.share_in(own) < 0.9
        if is_near and (body := outline().on(grid)).any():
            yield body


def _cast_by_other(shaded: Array, joined: Array, foot: Array, other_foot: Array) -> Array:
    """The columns of the `joined` shade that are another thing's, if that stands in it too.

    Shadows all fall one way. So the part between two feet is cast by the one that has less shade on its far side.
    """
    ours, theirs = (np.flatnonzero((dilate(each, CONTACT) & joined).any(0)) for each in (foot, other_foot))
    columns = np.arange(shaded.shape[1])
    if not (len(ours) and len(theirs)):
        return np.zeros(len(columns), bool)
    if theirs[0] < ours[0] and theirs[-1] > ours[-1]:  # as a bench's shadow lies around whoever sits on it
        return np.ones(len(columns), bool)
    if ours[0] <= theirs[0] and ours[-1] >= theirs[-1]:
        return np.zeros(len(columns), bool)
    if theirs.mean() < ours.mean():  # mirrored, so that the other stands on the right
        return _cast_by_other(*(each[:, ::-1] for each in (shaded, joined, foot, other_foot)))[::-1]
    amounts = components_containing(shaded, dilate(foot | other_foot, CONTACT)).sum(0)
    falls_right = amounts[: ours[0]].sum() < amounts[theirs[-1] :].sum()
    return columns >= (theirs[0] if falls_right else min(ours[-1], theirs[0]))


def _falls_both_ways(shadow: Array, foot: Box) -> bool:
    """Then a part of it is cast by something that the detector does not know."""
    return bool(min(shadow[:, : foot.left].sum(), shadow[:, foot.right :].sum()) > 0.1 * shadow.sum())


def _ends_in_view(cells: Box, view: View, picture: Picture) -> bool:
    """A kerb or a wall runs on. Only a shadow that falls toward the camera may run off the picture."""
    ends_below = cells.bottom < view.grid.shape[0] or view.grid.box.bottom == picture.shape[0]
    return cells.top > 0 and cells.left > 0 and cells.right < view.grid.shape[1] and ends_below
