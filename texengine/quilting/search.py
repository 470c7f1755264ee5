"""The piece that does most good at one place. A plan's energy is

    sum over seams of their cost  +  sum over cells of (reuse + guide + UNCOVERED if empty)
      +  sum over pieces of steering  +  disorder

as in Kwatra et al. 2003 (doi:10.1145/882262.882264), with mismatches between features, and with a cost for reuse like
that of Kaspar et al. 2015 (doi:10.1111/cgf.12565). Every source is screened on coarse rings, and the best few are cut
out. Disorder is the whole canvas's, so the planner weighs it afterwards.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from ..imaging import Array
from ..imaging.morphology import dilate
from .canvas import Canvas
from .cells import USUAL, direction
from .reuse import Reuse
from .rings import Rings, advanced, cheapest_loop, polar_grid
from .steering import Steering

UNCOVERED = 0.3 * USUAL
OFF_SAMPLE = USUAL  # for each cell of a piece that the exemplar does not have
BORDER = 3 * USUAL  # for a seam there
FORBIDDEN = 1e7
SWERVE = 0.15 * USUAL  # for each cell that a seam runs inward or outward
SCREENED_RINGS = 10
CONTINUING = 1 / 16  # of the exemplar's width: a source this near to carrying on a neighbour would only enlarge it
CORE = 0.3  # of the outer radius: the least that a piece reaches
NOMINAL = 0.6  # of the outer radius: the disc that stands for a piece until it is cut out


class Piece(NamedTuple):
    centre: Array  # a pixel of the canvas
    source: Array  # the pixel of the exemplar that it shows
    radii: Array  # its outline, in pixels, at evenly spaced angles
    gain: float  # the fall in energy


class Search:
    def __init__(self, canvas: Canvas, outer: int, shortlist: int, steering: Steering) -> None:
        """`outer` is the most that a piece reaches from its centre, in cells."""
        inner = max(1, round(CORE * outer))
        self.canvas, self.cells, self.outer = canvas, canvas.cells, outer
        self.shortlist, self.steering, self.reuse = shortlist, steering, Reuse(canvas)
        self.rings = Rings(inner, outer, 1)
        self.coarse = Rings(inner, outer, max(1, round((outer - inner) / SCREENED_RINGS)))
        self.disc = polar_grid(outer)[1] <= max(inner, NOMINAL * outer)

        cells = self.cells
        numbers = np.where(cells.valid, np.arange(cells.count).reshape(cells.shape), cells.outside)
        # For each source: the cells that a piece from there would show.
        self.pieces = sliding_window_view(np.pad(numbers, outer, constant_values=cells.outside), self.disc.shape)
        off_sample = np.stack(
            [self.pieces[:, :, down, across] for down, across in zip(*self.coarse.points, strict=True)], 2
        )
        off_sample = np.moveaxis(off_sample.reshape(cells.count, *self.coarse.down.shape) == cells.outside, 0, -1)
        self.blocked = np.ascontiguousarray(off_sample).cumsum(1, dtype=np.float32) * np.float32(BORDER)
        # A row of the table, begun at a point's own step from the centre, is that point's cost for every source.
        self.margin = outer * (cells.shape[1] + 1)
        self.rows = sliding_window_view(np.pad(cells.seams.ravel(), self.margin), cells.count)

    def best(self, centre: Array, rng: np.random.Generator) -> Piece:
        cells, origins = self.cells, self.canvas.about(centre, self.outer)
        old, seams = cells.of_pixel[origins], self.canvas.seam_costs(origins)
        adding, removing = self.reuse.costs(centre)
        adding, removing = np.append(adding, [0, OFF_SAMPLE]), np.append(removing, [UNCOVERED, 0])
        unsuited = self.steering.guide_costs(centre, self.outer)
        standing = removing[old] + unsuited(old)  # what each cell costs now, apart from seams

        placing = self.steering.source_costs(centre, self.disc) + self._forbidden(old)
        screened = self._screened(old, standing + seams) + self._over_disc(adding[: cells.count]) + placing
        screened += self.steering.guide_estimate(centre, self.disc) + rng.random(cells.count)  # which breaks ties
        sources = np.argsort(screened)[: min(self.shortlist, np.count_nonzero(cells.valid))]

        new = self.pieces[np.divmod(sources, cells.shape[1])]
        savings = (standing - adding[new] - unsuited(new)) * (old != cells.outside)
        costs = np.dstack(
            [self._cut_costs(old, each, saving + seams) for each, saving in zip(new, savings, strict=True)]
        )
        costs[0] += (placing[sources] - placing[sources].min()).astype(np.float32)
        chosen, path = cheapest_loop(costs, SWERVE)

        radii, source = self.rings.radii[path], cells.centre(sources[chosen])
        taken = self.rings.inside(radii) & (new[chosen] != cells.outside) & (old != cells.outside)
        steps = cells.side * np.arange(-self.outer, self.outer + 1)
        pixels = (source[0] + steps[:, None]) * cells.sample.shape[1] + source[1] + steps
        gain = seams.sum() - self.canvas.seam_costs(np.where(taken, pixels, origins)).sum()
        gain += savings[chosen][taken].sum() - (placing[sources[chosen]] - placing.min())
        return Piece(centre, self.steering.in_step(centre, source), radii * cells.side, float(gain))

    def _screened(self, old: Array, savings: Array) -> Array:
        """For every source, roughly: the cost of its best seam, less the `savings` that this encloses."""
        cells, rings = self.cells, self.coarse
        beneath, width = old[rings.points], cells.seams.shape[2]
        table_rows = direction(rings.angles)[:, None] * width + beneath
        starts = self.margin + table_rows * width + rings.down * cells.shape[1] + rings.across
        saved, on_canvas = rings.enclosed(savings), beneath != cells.outside
        swerve = SWERVE * float(np.ptp(rings.radii[:2]))
        totals = np.zeros((len(rings.radii), cells.count), np.float32)
        for angle, blocked in enumerate(self.blocked):
            costs = self.rows[starts[angle]] + (
                blocked if on_canvas[angle].all() else blocked * on_canvas[angle, :, None]
            )
            costs *= rings.arcs[:, None]
            costs -= saved[angle, :, None]
            totals = advanced(totals, swerve)
            totals += costs
        return totals.min(0)

    def _cut_costs(self, old: Array, new: Array, savings: Array) -> Array:
        """(angles, radii): what it costs for the seam of the piece `new` to pass through each point."""
        beneath, above = old[self.rings.points], new[self.rings.points]
        lacking = (above == self.cells.outside) & (beneath != self.cells.outside)
        seams = self.cells.seams[direction(self.rings.angles)[:, None], beneath, above]
        return np.where(lacking, BORDER, seams) * self.rings.arcs - self.rings.enclosed(savings)

    def _over_disc(self, costs: Array) -> Array:
        """For every source, the sum of the cells' `costs` over a disc about it."""
        rows, columns = self.cells.shape
        size = [fft.next_fast_len(side + self.outer, real=True) for side in (rows, columns)]
        planes = (costs.reshape(rows, columns) * self.cells.valid, self.disc)
        sums = fft.irfft2(fft.rfft2(planes[0], size) * fft.rfft2(planes[1], size), size)
        return sums[self.outer : self.outer + rows, self.outer : self.outer + columns].ravel()

    def _forbidden(self, old: Array) -> Array:
        """A cost for the sources that would carry on a piece that is there, and a greater one for those not sampled."""
        cells = self.cells
        there = old < cells.count
        sources = np.stack(np.divmod(old[there], cells.shape[1]), 1) - (np.argwhere(there) - self.outer)
        continuing = np.zeros(cells.shape, bool)
        continuing[tuple(sources[((sources >= 0) & (sources < cells.shape)).all(1)].T)] = True
        continuing = dilate(continuing, round(CONTINUING * cells.span))
        return np.where(cells.valid, FORBIDDEN * continuing, 1000 * FORBIDDEN).ravel()
