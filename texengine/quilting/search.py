"""The patch that lowers the energy most at one place.

Every cell of a page is a possible source, which is the patch's middle. All are screened on a coarse polar grid.
The best few then have their seams found on a fine one, where a path's cost is

    sum along the path of seam cost  +  RADIAL_STEP_COST radial steps  -  sum within the path of what the patch saves
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from ..imaging import Array
from .energy import Energy, LocalEnergy
from .polar import PolarGrid, advance, cheapest_loop, polar_coordinates
from .seam_cost import EMPTY_MISMATCH, TYPICAL_MISMATCH, direction_of

OFF_SAMPLE_SEAM_COST = 3 * TYPICAL_MISMATCH  # where the patch reaches past the exemplar's sample
RADIAL_STEP_COST = 0.15 * TYPICAL_MISMATCH  # for each cell that a seam runs inward or outward
SCREENING_RINGS = 8
MIN_RADIUS = 0.3  # of the greatest radius: the least that a patch reaches
NOMINAL_RADIUS = 0.6  # of the greatest radius: the disc that stands for a patch until its seam is found


class PlacedPatch(NamedTuple):
    centre: Array  # a pixel of the canvas
    page: int
    source: Array  # the pixel of that page that is shown there
    radii: Array  # its outline, in pixels, at evenly spaced angles
    gain: float  # the fall in energy, without the autocorrelation cost


class Search:
    def __init__(self, energy: Energy, max_radius: int, shortlist: int) -> None:
        """A patch reaches at most `max_radius` cells from its centre. `shortlist` sources pass the screening."""
        self.energy, self.max_radius, self.shortlist = energy, max_radius, shortlist
        self.cells = cells = energy.canvas.cells
        min_radius = max(1, round(MIN_RADIUS * max_radius))
        self.fine = PolarGrid(min_radius, max_radius, 1)
        self.coarse = PolarGrid(min_radius, max_radius, max(1, math.ceil((max_radius - min_radius) / SCREENING_RINGS)))
        _, distance = polar_coordinates(max_radius)
        self.disc = distance <= max(min_radius, NOMINAL_RADIUS * max_radius)

        # For each source, by page, row and column: the square of cells that a patch from there would show.
        margins = ((0, 0), (max_radius, max_radius), (max_radius, max_radius))
        numbers = np.where(cells.valid, np.arange(cells.count).reshape(cells.valid.shape), cells.outside)
        numbers = np.pad(numbers, margins, constant_values=cells.outside)
        self.patches = sliding_window_view(numbers, self.disc.shape, axis=(1, 2))
        # For each page and each point of that square: the sources from which that point is outside the sample.
        self.off_sample = sliding_window_view((numbers == cells.outside).view(np.uint8), cells.shape, axis=(1, 2))

        self.fft_size = [fft.next_fast_len(side + max_radius, real=True) for side in cells.shape]
        self.disc_spectrum = fft.rfft2(self.disc.astype(np.float32), self.fft_size)

    def best_patch(self, centre: Array, page: int, rng: np.random.Generator) -> PlacedPatch:
        cells, local = self.cells, LocalEnergy(self.energy, centre, self.disc, page)
        sources = self._screen(local, centre, rng)

        patches = self.patches[page][np.divmod(sources, cells.shape[1])]
        savings = local.cell_savings(patches) + local.seam_costs  # a patch hides the seams beneath it
        costs = np.dstack([self._path_costs(local.old, *pair) for pair in zip(patches, savings, strict=True)])
        source_costs = local.source_costs[sources]
        costs[0] += (source_costs - source_costs.min()).astype(np.float32)  # every path has the first angle once
        best, path = cheapest_loop(costs, RADIAL_STEP_COST)

        radii = self.fine.radii[path]
        gain = local.gain(sources[best], patches[best], self.fine.inside(radii))
        source = self.energy.alignment.snap(centre, page, cells.centre(sources[best]))
        return PlacedPatch(centre, page, source, radii * cells.side, gain)

    def _screen(self, local: LocalEnergy, centre: Array, rng: np.random.Generator) -> Array:
        """The shortlist: the sources whose estimated cost is least."""
        valid = self.cells.valid[local.page]
        paths = self._coarse_path_costs(local.old, local.cell_costs + local.seam_costs, local.page)
        reuse = self._sum_over_disc(local.adding_costs.reshape(valid.shape) * valid)
        tie_break = rng.random(valid.size)
        costs = paths + reuse + local.source_costs
        costs += self.energy.guide.estimate(centre, self.disc, local.page) + tie_break
        return np.argsort(costs)[: min(self.shortlist, np.count_nonzero(valid))]

    def _coarse_path_costs(self, old: Array, savings: Array, page: int) -> Array:
        """For every source: the cost of its best path on the coarse grid. The path need not close."""
        cells, grid = self.cells, self.coarse
        beneath, directions = old[grid.points], direction_of(grid.angles)
        old_vectors = cells.seams.old_vectors(beneath, directions[:, None]) * grid.arc_lengths[:, None]
        new_vectors = cells.seams.new_vectors[..., cells.of_page(page)]
        constants = EMPTY_MISMATCH * grid.arc_lengths * (beneath == cells.empty) - grid.enclosed_sums(savings)
        off_sample_costs = OFF_SAMPLE_SEAM_COST * grid.arc_lengths * (beneath != cells.outside)
        step_cost = RADIAL_STEP_COST * float(np.ptp(grid.radii[:2]))

        # The cost grows with each ring that is outside the sample.
        off_sample = self.off_sample[page][grid.points].reshape(*beneath.shape, -1)
        for ring in range(1, len(grid.radii)):
            off_sample[:, ring] += off_sample[:, ring - 1]

        # A ring's costs against every cell, begun at its point's own step from the centre, are those of every source.
        margin, rings = self.max_radius * (cells.shape[1] + 1), np.arange(len(grid.radii))
        padded = np.zeros(2 * margin + len(rings) * cells.per_page, np.float32)
        against_cells, from_start = padded[margin:-margin], sliding_window_view(padded, cells.per_page)
        starts = margin + rings * cells.per_page + grid.down * cells.shape[1] + grid.across

        totals = np.zeros((len(rings), cells.per_page), np.float32)
        for angle, direction in enumerate(directions):
            np.matmul(old_vectors[angle], new_vectors[direction], out=against_cells.reshape(totals.shape))
            totals = advance(totals, step_cost)
            totals += from_start[starts[angle]]
            totals += off_sample[angle] * off_sample_costs[angle, :, None]
            totals += constants[angle, :, None]
        return totals.min(0)

    def _path_costs(self, old: Array, new: Array, savings: Array) -> Array:
        """(angles, radii): the cost for the seam of the patch `new` to pass through each point of the fine grid."""
        cells, grid = self.cells, self.fine
        beneath, above = old[grid.points], new[grid.points]
        off_sample = (above == cells.outside) & (beneath != cells.outside)
        seams = cells.seams.between(beneath, above, direction_of(grid.angles)[:, None])
        return np.where(off_sample, OFF_SAMPLE_SEAM_COST, seams) * grid.arc_lengths - grid.enclosed_sums(savings)

    def _sum_over_disc(self, costs: Array) -> Array:
        """For every source, the sum of a page's `costs` over a disc about it."""
        (rows, columns), radius = costs.shape, self.max_radius
        sums = fft.irfft2(fft.rfft2(costs, self.fft_size) * self.disc_spectrum, self.fft_size)
        return sums[radius : radius + rows, radius : radius + columns].ravel()
