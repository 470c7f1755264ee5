"""Selecting the areas that have one flat colour: a brush's marks, or the corners that a rotation leaves.

A distance between colours is in 8-bit levels, and is that of the channel that differs most.
"""

import re

import numpy as np
from PIL import ImageColor
from scipy import ndimage

from ..errors import TexengineError, note
from ..imaging import Array
from ..imaging.morphology import dilate, erode
from ..imaging.regions import Box
from ..picture.depth import from_unit
from ..picture.picture import Picture
from .components import EIGHT_NEIGHBOURS
from .coverage import harden
from .flat_areas import (
    FOR_COLOUR,
    FOR_GREY,
    RING_INNER,
    RING_OUTER,
    Tolerances,
    flat_areas,
    is_hard_edged,
    sure_paint,
    with_small_marks,
)
from .growing import grow_over_remains
from .padding import CORNERS, find_padding, runs_along_edge

LEAST_CHROMA = 16  # levels between a key's channels; with fewer, it is grey
FRINGE = 2  # pixels that are added to a soft edge
BIN = 8  # levels that count as one colour, in the search for the commonest
NAMED_COLOUR_WEIGHT = 50  # a colour near the one that was named must be this many times as common to replace it
SYNONYMS = {"green": "lime"}  # CSS's green is dark, and a paint program's is CSS's lime


def key_colour(name: str, picture: Picture) -> Array:
    """(H, W) of 0 and 255: the flat areas of this colour that have a sharp edge, with their fringe. May be empty.

    An error if the picture has the colour in other places too, since then any of those areas may belong to it.
    """
    keys = [_parse_colour(each) for each in (name, SYNONYMS.get(name.strip().lower())) if each]
    tolerances = FOR_GREY if np.ptp(keys[0]) < LEAST_CHROMA else FOR_COLOUR
    planes, visible = _rgb_planes(picture), picture.finite() & (picture.alpha() > 0)
    # A paint program's red is seldom #ff0000. Its black and white are exact, and so is a colour in digits.
    is_loose = tolerances is FOR_COLOUR and name.strip().lower() in ImageColor.colormap
    is_doubtful = False
    for paint in _paint_colours(keys, planes, tolerances) if is_loose else keys:
        distance = np.where(visible, _distance(planes, paint), np.uint8(255))
        is_as_named = min(np.abs(paint - key).max() for key in keys) <= tolerances.noise
        areas, is_clean = flat_areas(distance, tolerances, picture.metadata.lossy)
        if tolerances is FOR_GREY and (padding := _padding(areas, distance, is_clean)).any():
            if (areas & ~padding).any():
                note(f"Only the {name} that pads the picture's edge is selected; the rest may belong to the picture.")
            return _with_fringe(padding, distance, is_clean, picture)
        areas = (with_small_marks if is_clean else sure_paint)(areas, distance, tolerances)
        # A floor or a wall may be as flat as paint, so a colour that was not asked for must keep off the edge.
        if areas.any() and (is_as_named or not runs_along_edge(areas)):
            if not is_as_named:
                note(f"The paint that is nearest to {name} is #{bytes(paint.tolist()).hex()}, so that is selected.")
            return _with_fringe(areas, distance, is_clean, picture)
        is_doubtful |= int(np.count_nonzero(distance <= tolerances.noise)) >= tolerances.least_area
    if is_doubtful:
        raise TexengineError(
            f"The picture itself has colours so near to {name} that no paint can be told from them; "
            "give a mask, or paint in a colour that the picture lacks, such as magenta."
        )
    return np.zeros(picture.shape, np.uint8)


def _with_fringe(areas: Array, distance: Array, is_clean: bool, picture: Picture) -> Array:
    if is_clean and is_hard_edged(distance, areas):
        return harden(areas)
    return grow_over_remains(harden(dilate(_add_thin_parts(areas, distance), FRINGE)), picture)[0]


def _parse_colour(name: str) -> Array:
    text = name.strip()
    try:
        return np.array(ImageColor.getrgb(f"#{text}" if re.fullmatch("[0-9a-fA-F]{6}", text) else text)[:3])
    except ValueError as error:
        advice = "give a name such as black or red, or #RRGGBB"
        raise TexengineError(f"There is no colour called {name!r}; {advice}.") from error


def _rgb_planes(picture: Picture) -> Array:
    """(3, H, W) of uint8. Converted in bands, to save memory."""
    planes = np.empty((3, *picture.shape), np.uint8)
    for band in Box(0, 0, *picture.shape).divided((256, picture.shape[1])):
        planes[:, band.top : band.bottom] = np.moveaxis(from_unit(picture.rgb(band.slices), planes.dtype), -1, 0)
    return planes


def _distance(planes: Array, colour: Array) -> Array:
    """(H, W) of uint8, by a look-up table for each channel."""
    tables = [np.abs(np.arange(256) - level).astype(np.uint8) for level in colour]
    return np.asarray(np.maximum.reduce([table[plane] for table, plane in zip(tables, planes, strict=True)]))


def _paint_colours(keys: list[Array], planes: Array, tolerances: Tolerances) -> list[Array]:
    """The `keys`, and the commonest colour near each. The likeliest to be the paint comes first."""
    candidates = []
    for key in keys:
        near = planes[:, erode(_distance(planes, key) <= tolerances.ringing, 1)].T
        candidates.append((NAMED_COLOUR_WEIGHT * np.count_nonzero(np.abs(near - key).max(1) <= BIN // 4), key))
        if len(near):
            bins = (near // BIN).astype(np.intp) @ (2**16, 2**8, 1)
            codes, counts = np.unique(bins, return_counts=True)
            candidates.append((counts.max(), np.rint(np.median(near[bins == codes[counts.argmax()]], 0)).astype(int)))
    return [colour for _, colour in sorted(candidates, key=lambda candidate: -candidate[0])]


def _padding(areas: Array, distance: Array, is_clean: bool) -> Array:
    """Those of the grey `areas` that pad the picture. There may be none."""
    matching = distance <= (0 if is_clean else FOR_GREY.noise)
    if not is_clean:  # a thin wedge has no pure pixel, so it is traced from its corner
        matching[CORNERS] = distance[CORNERS] <= 3 * FOR_GREY.ringing
    padding = find_padding(areas, matching)
    # A blown sky or a shadow at the edge fades into the picture.
    beside, beyond = (distance[dilate(padding, r) & ~dilate(padding, r - 1)] for r in (RING_INNER, 2 * RING_OUTER))
    is_sharp = beyond.size and np.quantile(beside, 0.25) > max(FOR_GREY.ringing, 0.6 * np.quantile(beyond, 0.25))
    return padding & bool(is_sharp)


def _add_thin_parts(areas: Array, distance: Array) -> Array:
    """Paint that is thinner than a pixel's blur only tints. Tinted pixels that connect to the `areas` are added."""
    box = Box.around(areas).grown(RING_OUTER).within(areas.shape)
    nearby, areas = distance[box.slices], areas.copy()
    tinted = nearby < 0.6 * ndimage.maximum_filter(nearby, 7)
    areas[box.slices] = ndimage.binary_dilation(areas[box.slices], EIGHT_NEIGHBOURS, 3, mask=tinted)
    for turns in range(4):
        _extend_along_top(np.rot90(areas, turns), np.rot90(distance, turns))
    return areas


def _extend_along_top(areas: Array, distance: Array) -> None:
    """Add, in place, the long tip of a wedge that runs along the top edge."""
    rows = distance[:8]
    relative = ndimage.uniform_filter1d(rows / np.maximum(rows.max(0), 1), 9)
    untinted_level = relative[-3:].max(0)
    tinted = np.logical_and.accumulate(relative < 0.85 * untinted_level)  # without a break from the edge down
    areas[: len(rows)] |= tinted & ndimage.binary_propagation(areas[0], mask=tinted[0])
