"""Telling paint from the things in a picture that have its colour, by each pixel's distance from that colour."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ..imaging import Array
from ..imaging.morphology import dilate, erode
from .components import EIGHT_NEIGHBOURS, components_containing, each_component, label_by_area


class Tolerances(NamedTuple):
    noise: int  # the distance within which a pixel of a noisy file is surely paint
    ringing: int  # the distance within which it is paint if it lies near such a pixel
    spread: int  # how near, in pixels
    sharpness: float  # the picture around an area must be this many times `ringing` from the paint's colour
    shading: float  # the deviation of the local mean within paint
    least_area: int  # pixels


# Photographs are full of black, white and grey, but not of pure colours, which JPEG also smears more.
FOR_GREY = Tolerances(noise=6, ringing=14, spread=4, sharpness=2.0, shading=1.8, least_area=48)
FOR_COLOUR = Tolerances(noise=24, ringing=48, spread=16, sharpness=1.25, shading=4, least_area=6)
RING_INNER, RING_OUTER = 2, 4  # pixels outside an area, between which the picture around it is measured
LEAST_SEED_SHARE = 0.4  # of a noisy area's pixels, that are surely paint
THIN_PAINT_REACH = 48  # pixels from sure paint, within which diluted paint is looked for
STRAY_GAP = 6  # pixels from the paint, beyond which a pixel of its colour is the picture's own
MOST_STRAYS = 0.01  # of the paint's area
CORE = 3  # pixels inside an area's edge, from which it should be flat
LEAST_STEP = 2.5  # the distance beside paint, over that in it


def flat_areas(distance: Array, tolerances: Tolerances, is_lossy: bool) -> tuple[Array, bool]:
    """The areas, and whether they are free of noise. If so, a pixel that is only near the colour is no paint."""
    noisy = _noisy_areas(distance, tolerances)
    exact = np.zeros_like(noisy) if is_lossy else _exact_areas(distance, tolerances)
    is_clean = _is_free_of_noise(exact, noisy, distance, tolerances)
    return exact if is_clean else noisy, is_clean


def with_small_marks(areas: Array, distance: Array, tolerances: Tolerances) -> Array:
    """The dots and thin strokes of lettering are no areas. They are added, if nothing else is near their colour."""
    is_elsewhere = ((distance <= tolerances.ringing) & ~dilate(areas, THIN_PAINT_REACH)).any()
    return areas if is_elsewhere else areas | (distance == 0)


def sure_paint(areas: Array, distance: Array, tolerances: Tolerances) -> Array:
    """Nothing, unless all that has the colour in a noisy picture is paint. That is then the `areas`, or more."""
    seeds = distance <= tolerances.noise
    if tolerances is FOR_COLOUR and np.count_nonzero(seeds) >= tolerances.least_area:
        areas = areas | _thin_paint(seeds, distance, tolerances)
    labels, kept = label_by_area(areas)
    for label, box, area in each_component(labels, kept, RING_OUTER):
        kept[label] = _looks_painted(area, areas[box.slices], distance[box.slices], tolerances)
    paint = np.asarray(kept[labels])
    # An area too thin to show that it is flat may be a vivid thing, so the picture must keep further from its colour.
    is_thin = tolerances is FOR_COLOUR and (paint != components_containing(paint, erode(paint, CORE))).any()
    near_colour = distance <= (tolerances.ringing if is_thin else tolerances.noise)
    strays = np.count_nonzero(near_colour & ~dilate(paint, STRAY_GAP))
    return paint & (strays <= max(tolerances.least_area / 4, MOST_STRAYS * np.count_nonzero(paint)))


def _thin_paint(seeds: Array, distance: Array, tolerances: Tolerances) -> Array:
    """JPEG dilutes thin lines, such as a date stamp's. They still come nearer to their colour than the picture does."""
    nearby = dilate(seeds, THIN_PAINT_REACH)
    counts = np.bincount(distance[~nearby], minlength=256).cumsum()
    own = np.searchsorted(counts, tolerances.least_area)  # the distance at which the picture's own colours begin
    if own < tolerances.ringing:
        return np.zeros_like(seeds)
    return nearby & (distance < min(0.8 * own, 2 * tolerances.ringing))


def _looks_painted(area: Array, all_areas: Array, distance: Array, tolerances: Tolerances) -> bool:
    """Paint is flat, and ends in a step all round. A thing in the picture has shading, or fades into its shadow."""
    beside = distance[dilate(area, RING_INNER) & ~dilate(all_areas, 1)]
    inside = ndimage.uniform_filter(distance.astype(np.float32), 5)[erode(area, CORE)]
    least_step = max(tolerances.sharpness * tolerances.ringing, LEAST_STEP * np.quantile(distance[area], 0.25))
    is_sharp = not beside.size or np.quantile(beside, 0.1) > least_step
    return bool(is_sharp and (not inside.size or inside.std() < tolerances.shading))


def _exact_areas(distance: Array, tolerances: Tolerances) -> Array:
    """Areas of exactly the colour. Not those that nearly equal pixels touch, as noise or a soft brush leaves them."""
    labels, kept = label_by_area(distance == 0, tolerances.least_area)
    for label, box, area in each_component(labels, kept, RING_OUTER):
        touching, ring = _touching(distance[box.slices], area), _ring(distance[box.slices], area)
        kept[label] = not touching.size or np.percentile(touching, 25) > np.percentile(ring, 25) / 4 + 1
    return np.asarray(kept[labels])


def _noisy_areas(distance: Array, tolerances: Tolerances) -> Array:
    """By hysteresis thresholding. Paint ends sharply, so a shadow or a highlight, which fades, is left out."""
    other_colours = distance[distance > 3][::17]
    threshold = min(tolerances.ringing, np.median(other_colours) / 2) if other_colours.size else 0
    seeds = distance <= min(tolerances.noise, threshold)
    areas = ndimage.binary_dilation(seeds, EIGHT_NEIGHBOURS, tolerances.spread, mask=distance <= threshold)
    labels, kept = label_by_area(areas, tolerances.least_area)
    seed_counts, sizes = (np.bincount(labels[pixels], minlength=len(kept)) for pixels in (seeds, areas))
    kept &= seed_counts >= LEAST_SEED_SHARE * sizes
    for label, box, area in each_component(labels, kept, RING_OUTER):
        kept[label] = np.median(_ring(distance[box.slices], area)) > tolerances.sharpness * threshold
    return np.asarray(kept[labels])


def _is_free_of_noise(exact: Array, noisy: Array, distance: Array, tolerances: Tolerances) -> bool:
    """A JPEG that was saved again as PNG also has exact areas, but they end in ringing, well within the paint."""
    if exact.sum() <= 0.1 * noisy.sum():
        return False
    is_most_of_the_paint = exact.sum() > 0.8 * components_containing(noisy, exact).sum()
    return bool(is_most_of_the_paint or np.median(_touching(distance, exact)) > tolerances.ringing)


def _touching(distance: Array, area: Array) -> Array:
    """The distances of the pixels next to the area. There may be none."""
    return distance[dilate(area, 1) & ~area]


def _ring(distance: Array, area: Array) -> Array:
    """The distances of the picture around the area, beyond any blur of its edge."""
    ring = distance[dilate(area, RING_OUTER) & ~dilate(area, RING_INNER)]
    return ring if ring.size else np.array([255])


def is_hard_edged(distance: Array, areas: Array) -> bool:
    """Whether the pixels that touch the paint are about as far from its colour as those beyond them."""
    touching = _touching(distance, areas)
    return not touching.size or bool(touching.mean() > 0.92 * _ring(distance, areas).mean())
