"""Painting a patch that the search chose by cells. Its source and then its seam are first refined to the pixel."""

import functools
from collections.abc import Callable

import numpy as np

from ..imaging import Array
from ..imaging.regions import Box
from .alignment import Alignment
from .canvas import Canvas
from .cells import Cells
from .polar import MIN_ANGLES, cheapest_loop, even_angles, polar_coordinates, polar_steps
from .seam_cost import MAX_COST, TYPICAL_MISMATCH, seam_cost
from .search import PlacedPatch

BAND = 3  # cells to either side of the patch's outline, in which the seam may run
RADIAL_STEP_COST = 0.05 * TYPICAL_MISMATCH  # for each pixel that the seam runs inward or outward
MATCHED_RINGS = np.array([-1, -0.5, 0, 0.5, 1])  # cells from the outline: where shifts are compared
MIN_MATCHED_RADIUS = 4  # cells; a smaller ring may cross no line, and would be fitted to the grain
MIN_IMPROVEMENT = 0.15  # of the error; the best of a few shifts gains this much by chance alone

_polar_coordinates = functools.lru_cache(maxsize=2)(polar_coordinates)


def place(patch: PlacedPatch, canvas: Canvas, alignment: Alignment, max_radius: int) -> Callable[[], None]:
    """No patch reaches further than `max_radius` cells. Returns a function that takes this one away again."""
    sample = canvas.cells.sample[patch.page]
    patch = patch._replace(source=patch.source + _refine_shift(patch, canvas, alignment))
    radii = _refine_seam(patch, canvas)

    reach = (max_radius + BAND) * canvas.cells.side
    turn, distance = _polar_coordinates(reach)
    nearest_angle = (turn * len(radii) + 0.5).astype(int) % len(radii)
    inside = distance <= radii[nearest_angle]
    square = Box(*patch.source, *(patch.source + 1)).grown(reach)
    origins = canvas.cells.pixel_numbers(patch.page, *np.ogrid[square.top : square.bottom, square.left : square.right])
    return canvas.paint(patch.centre, origins, inside & square.cut_from(sample))


def _refine_shift(patch: PlacedPatch, canvas: Canvas, alignment: Alignment) -> Array:
    """The shift of the source, up to half a cell, with the least squared error about the outline.

    Without it, lines would jump at the seam.
    """
    cells = canvas.cells
    radii = np.maximum(patch.radii, MIN_MATCHED_RADIUS * cells.side)[:, None] + cells.side * MATCHED_RINGS
    down, across = polar_steps(even_angles(len(radii)), radii)
    old = canvas.origins_at(patch.centre[0] + down, patch.centre[1] + across)
    covered = old < canvas.empty

    half = cells.side // 2
    shifts = alignment.allowed_shifts(np.argwhere(np.ones((2 * half + 1, 2 * half + 1))) - half)
    _, source_in_sample = _page_pixels(cells, patch.page, *(patch.source + shifts).T)
    shifts = shifts[source_in_sample]

    rows, columns = (patch.source + shifts).T[..., None]
    new, in_sample = _page_pixels(cells, patch.page, rows + down[covered], columns + across[covered])
    compared = in_sample.all(0)  # every shift is judged on the same points
    errors = np.square(cells.pixel_values(new[:, compared]) - cells.pixel_values(old[covered][compared])).sum((1, 2))
    errors[~shifts.any(1)] *= 1 - MIN_IMPROVEMENT
    return shifts[errors.argmin()] if errors.any() else np.zeros(2, int)


def _refine_seam(patch: PlacedPatch, canvas: Canvas) -> Array:
    """The radii, at angles about a pixel apart, of the cheapest closed path near the patch's outline. A point costs

    seam(old, new)  +  MAX_COST forbidden pixels within it  -  TYPICAL_MISMATCH empty pixels within it / band

    where the pixels within it are those of the band on its own ray. The `seam` is as in seam_cost.py, with
    TYPICAL_MISMATCH |value(old) - value(new)|^2 / (2 variance) added to the mismatch of the two pixels' cells.
    """
    cells, band = canvas.cells, BAND * canvas.cells.side
    angles = even_angles(max(MIN_ANGLES, round(2 * np.pi * patch.radii.mean())))
    outline = np.interp(angles, even_angles(len(patch.radii)), patch.radii, period=2 * np.pi)
    radii = np.maximum(outline[:, None] + np.arange(-band, band + 1), patch.radii.min() / 2)
    down, across = polar_steps(angles, radii)
    old = canvas.origins_at(patch.centre[0] + down, patch.centre[1] + across)
    new, in_sample = _page_pixels(cells, patch.page, patch.source[0] + down, patch.source[1] + across)

    costs = _pixel_seam_costs(canvas, old, new, angles)
    # The search has paid the reuse penalty only for the landmarks within the outline.
    unplanned_landmark = cells.landmarks[cells.of_pixel[new]] & (radii > outline[:, None])
    forbidden = (~in_sample | unplanned_landmark) & (old != canvas.outside)
    costs += MAX_COST * forbidden.cumsum(1)
    costs -= TYPICAL_MISMATCH / band * (old == canvas.empty).cumsum(1)  # to cover is better than to leave a gap
    _, path = cheapest_loop(costs[..., None].astype(np.float32), RADIAL_STEP_COST)
    return radii[np.arange(len(radii)), path]


def _pixel_seam_costs(canvas: Canvas, old: Array, new: Array, angles: Array) -> Array:
    """`old` and `new` are origins, (angles, radii). The seam is taken to be perpendicular to each angle."""
    cells, covered = canvas.cells, old < canvas.empty
    errors = np.square(cells.pixel_values(new) - cells.pixel_values(old)).sum(2)
    weight = TYPICAL_MISMATCH / (2 * cells.pixel_variance)
    mismatch = cells.seams.mismatch(cells.of_pixel[old], cells.of_pixel[new]) + weight * errors * covered

    new_along, new_across = cells.edges.at(new).along_and_across(angles[:, None])
    old_along, old_across = cells.edges.at(old).along_and_across(angles[:, None])
    # The seam passes a pixel beyond an edge, so that the side which has the edge keeps the whole of it.
    new_side = np.roll(new_along, 1, 1), new_across * covered, cells.inside(new)
    old_side = np.roll(old_along, -1, 1), old_across, cells.inside(old)
    return seam_cost(mismatch, new_side, old_side)


def _page_pixels(cells: Cells, page: int, rows: Array, columns: Array) -> tuple[Array, Array]:
    """The numbers of these pixels of a page, and which of them are in its sample."""
    _, height, width = cells.sample.shape
    numbers = cells.pixel_numbers(page, rows.clip(0, height - 1), columns.clip(0, width - 1))
    within = (rows >= 0) & (rows < height) & (columns >= 0) & (columns < width)
    return numbers, within & cells.sample.ravel()[numbers]
