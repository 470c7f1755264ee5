"""Keeping each patch's source in step with its place on the canvas: in a trim, and in a pattern with a lattice.

A trim is a strip that wraps along one axis, and its lanes are the lines along that axis. For each cell of a patch:

    trim:     alignment = LANE_WEIGHT |source's lane - canvas's lane|, in cells
    lattice:  alignment = LATTICE_WEIGHT sum over both wave vectors of (1 - cos(source's phase - canvas's phase))^2

Seams alone are too short to keep a lattice in step over the whole canvas.
"""

from typing import NamedTuple

import numpy as np

from ..imaging import Array, Shape
from ..imaging.regions import Box, Wrap
from ..plans.scene import Scene
from .cells import Cells
from .seam_cost import TYPICAL_MISMATCH

LANE_WEIGHT = 100 * TYPICAL_MISMATCH
LATTICE_WEIGHT = 3 * TYPICAL_MISMATCH  # the cost of being a quarter of a period out of step
MAX_SEAM_OFFSET = 3  # pixels by which a pattern may jump at each seam, so that it closes around a canvas that wraps


class WaveVectors(NamedTuple):
    """Each is (2, 2), with a row for each family of a lattice's lines, in cycles a pixel down and across."""

    on_exemplar: Array
    on_canvas: Array


class Alignment:
    """This base class allows any source anywhere."""

    def __init__(self, cells: Cells) -> None:
        self.cells, self.sources = cells, cells.centres()
        self.corners = np.array([page.box[:2] for page in cells.pages])  # each page's, on the exemplar

    def costs(self, centre: Array, page: int) -> Array:
        """For every source on the `page`: the cost of each cell of a patch from there, placed at the `centre`."""
        return self._costs(centre, self.sources + self.corners[page])

    def snap(self, centre: Array, page: int, source: Array) -> Array:
        """The pixel near the `source` that belongs at the `centre` exactly, or the `source` if that is not sampled."""
        corner, sample = self.corners[page], self.cells.sample[page]
        exact = self._exact_source(centre, source + corner) - corner
        return exact if (exact >= 0).all() and (exact < sample.shape).all() and sample[tuple(exact)] else source

    def allowed_shifts(self, shifts: Array) -> Array:
        """Those of the `shifts` (N, 2) by which a source may still be refined after `snap`."""
        return shifts

    def _costs(self, centre: Array, sources: Array) -> Array:
        return np.zeros(len(sources))

    def _exact_source(self, centre: Array, source: Array) -> Array:
        return source


class LaneAlignment(Alignment):
    """Each pixel must keep its own coordinate on the `axis` that runs across the trim."""

    def __init__(self, cells: Cells, axis: int) -> None:
        super().__init__(cells)
        self.axis = axis

    def _costs(self, centre: Array, sources: Array) -> Array:
        return LANE_WEIGHT * np.abs(sources[:, self.axis] - centre[self.axis]) / self.cells.side

    def allowed_shifts(self, shifts: Array) -> Array:
        return shifts[shifts[:, self.axis] == 0]

    def _exact_source(self, centre: Array, source: Array) -> Array:
        exact = source.copy()
        exact[self.axis] = centre[self.axis]
        return exact


class LatticeAlignment(Alignment):
    def __init__(self, cells: Cells, waves: WaveVectors) -> None:
        super().__init__(cells)
        self.waves = waves
        # Over a large exemplar the pattern drifts, so each page is placed by its own phase.
        for page in range(1, len(cells.pages)):
            self.corners[page] = self.corners[0] - _offset_from_first(cells, page, np.linalg.inv(waves.on_exemplar).T)

    def _costs(self, centre: Array, sources: Array) -> Array:
        phases = 2 * np.pi * (sources @ self.waves.on_exemplar.T - self.waves.on_canvas @ centre)
        return LATTICE_WEIGHT * np.square(1 - np.cos(phases)).sum(1)

    def _exact_source(self, centre: Array, source: Array) -> Array:
        cycles = self.waves.on_canvas @ centre - self.waves.on_exemplar @ source
        return source + np.rint(np.linalg.solve(self.waves.on_exemplar, cycles - np.rint(cycles))).astype(int)


def _offset_from_first(cells: Cells, page: int, lattice: Array) -> Array:
    """The shift, of less than a period, at which the `page` is most like the first one."""
    from scipy import signal  # slow to import

    greys = []
    for number in (page, 0):
        sample = cells.sample[number]
        values = cells.pixel_values(cells.pixel_numbers(number, *np.indices(sample.shape))).sum(2)
        greys.append((values - values[sample].mean()) * sample)
    products, reach = signal.correlate(*greys, method="fft"), np.ceil(np.abs(lattice).sum(0) / 2).astype(int)
    row, column = np.subtract(greys[0].shape, 1)
    near = products[row - reach[0] : row + reach[0] + 1, column - reach[1] : column + reach[1] + 1]
    return np.array(np.unravel_index(near.argmax(), near.shape)) - reach


def choose_alignment(scene: Scene, cells: Cells, spacing: float) -> Alignment:
    """A guide overrules lanes and a lattice, and turns a lattice. `spacing` is that between patches, in pixels."""
    if (axis := scene.lane_axis) is not None:
        return LaneAlignment(cells, axis)
    if scene.structure.lattice is not None and scene.guide is None and not cells.is_turned:
        waves = lattice_waves(scene.structure.lattice, scene.sample, scene.hole.shape, scene.boundary.wrap, spacing)
        if waves is not None:
            return LatticeAlignment(cells, waves)
    return Alignment(cells)


def lattice_waves(lattice: Array, sample: Array, shape: Shape, wrap: Wrap, spacing: float) -> WaveVectors | None:
    """None if they would break the pattern: the sample lacks part of a period, or the seams are too few."""
    on_exemplar = np.linalg.inv(lattice).T
    # The canvas must hold whole cycles where it wraps. Every seam then takes up a little of the difference.
    on_canvas = np.where(wrap, np.rint(on_exemplar * shape) / shape, on_exemplar)
    seam_offset = spacing * np.abs(lattice.T @ (on_canvas - on_exemplar)).max()
    if seam_offset > MAX_SEAM_OFFSET or (np.abs(lattice).sum(0) > Box.around(sample).shape).any():
        return None
    return WaveVectors(on_exemplar, on_canvas)
