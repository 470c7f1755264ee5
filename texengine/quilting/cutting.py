"""A piece that was chosen by cells, fitted to the pixel: its source first, and then its seam."""

import functools
from collections.abc import Callable

import numpy as np

from ..imaging import Array
from ..imaging.regions import Box
from .canvas import Canvas
from .cells import USUAL, WORST, seam_cost
from .rings import angles, cheapest_loop, polar_grid, polar_steps
from .search import Piece

BAND = 3  # cells to either side of the outline, in which the seam may run
SWERVE = 0.05 * USUAL
LEAST_RING = 4  # cells in radius; a smaller ring may cross no line, and would be fitted to the grain
CHANCE = 0.15  # the share by which the best of a few shifts fits better though nothing has come into line

_polar_grid = functools.lru_cache(maxsize=2)(polar_grid)


def lay(piece: Piece, canvas: Canvas, outer: int) -> Callable[[], None]:
    """`outer` is the greatest radius of any piece, in cells. Returns a function that takes the piece away again."""
    sample = canvas.cells.sample
    piece = piece._replace(source=piece.source + _best_shift(piece, canvas))
    radii = _seam(piece, canvas)

    reach = (outer + BAND) * canvas.cells.side
    turn, distance = _polar_grid(reach)
    inside = distance <= radii[(turn * len(radii) + 0.5).astype(int) % len(radii)]
    square = Box(*piece.source, *(piece.source + 1)).grown(reach)
    origins = np.arange(square.top, square.bottom)[:, None] * sample.shape[1] + np.arange(square.left, square.right)
    return canvas.paint(piece.centre, origins, inside & square.cut_from(sample))


def _best_shift(piece: Piece, canvas: Canvas) -> Array:
    """Up to half a cell, so that lines do not jog at the seam."""
    cells = canvas.cells
    radii = np.maximum(piece.radii, LEAST_RING * cells.side)[:, None] + cells.side * np.array([-1, -0.5, 0, 0.5, 1])
    down, across = polar_steps(angles(len(radii)), radii)
    old = canvas.at(piece.centre[0] + down, piece.centre[1] + across)
    there = old < canvas.empty
    shifts = np.argwhere(np.ones((cells.side // 2 * 2 + 1,) * 2)) - cells.side // 2
    if canvas.lane_axis is not None:
        shifts = shifts[shifts[:, canvas.lane_axis] == 0]
    shifts = shifts[_pixels(canvas, *(piece.source + shifts).T)[1]]
    rows, columns = (piece.source + shifts).T[..., None]
    new, sampled = _pixels(canvas, rows + down[there], columns + across[there])
    compared = sampled.all(0)
    misfits = np.square(cells.values[new[:, compared]] - cells.values[old[there][compared]]).sum((1, 2))
    misfits[~shifts.any(1)] *= 1 - CHANCE
    return shifts[misfits.argmin()] if misfits.any() else np.zeros(2, int)


def _seam(piece: Piece, canvas: Canvas) -> Array:
    """The radii, at angles about a pixel apart, of the cheapest path near the piece's outline."""
    cells, band = canvas.cells, BAND * canvas.cells.side
    around = angles(max(8, round(2 * np.pi * piece.radii.mean())))
    outline = np.interp(around, angles(len(piece.radii)), piece.radii, period=2 * np.pi)
    radii = np.maximum(outline[:, None] + np.arange(-band, band + 1), piece.radii.min() / 2)
    down, across = polar_steps(around, radii)
    old = canvas.at(piece.centre[0] + down, piece.centre[1] + across)
    new, sampled = _pixels(canvas, piece.source[0] + down, piece.source[1] + across)

    colours = np.square(cells.values.take(new, 0) - cells.values.take(old, 0, mode="clip")).sum(2)
    mismatch = cells.mismatch[cells.of_pixel[old], cells.of_pixel[new]] + USUAL * colours * (old < canvas.empty)
    (new_along, new_across), (old_along, old_across) = (
        cells.outlines.at(pixels).beside(around[:, None]) for pixels in (new, old)
    )
    # The seam passes a pixel beyond an outline, so that its own side keeps the whole of it.
    new_side = np.roll(new_along, 1, 1), new_across * (old < canvas.empty)
    costs = seam_cost(mismatch, new_side, (np.roll(old_along, -1, 1), old_across))
    unplanned = cells.landmarks[cells.of_pixel[new]] & (radii > outline[:, None])
    costs += WORST * ((~sampled | unplanned) & (old != canvas.outside)).cumsum(1)
    costs -= USUAL / band * (old == canvas.empty).cumsum(1)  # to cover is better than to leave a gap
    _, path = cheapest_loop(costs[..., None].astype(np.float32), SWERVE)
    return radii[np.arange(len(radii)), path]


def _pixels(canvas: Canvas, rows: Array, columns: Array) -> tuple[Array, Array]:
    """The numbers of these pixels of the exemplar, and which of them are in its sample."""
    sample = canvas.cells.sample
    numbers = np.ravel_multi_index((rows, columns), sample.shape, mode="clip")
    within = (rows >= 0) & (rows < sample.shape[0]) & (columns >= 0) & (columns < sample.shape[1])
    return numbers, within & sample.ravel()[numbers]
