"""Which part of the exemplar belongs where: by a user's painting, by its own lattice, or by a trim's lanes."""

from collections.abc import Callable

import numpy as np
from scipy import fft

from ..imaging import Array, Shape
from ..imaging.regions import Box, Wrap
from .canvas import Canvas
from .cells import USUAL

GUIDE_WEIGHT = 3 * USUAL  # for a cell whose colour is as far from the paint as two cells' colours usually are
SUITABLE = 0.15  # of all cells, the share that suit a painted colour equally, or one spot would be all that is used
LATTICE_WEIGHT = 3 * USUAL  # for each cell of a piece that is a quarter of a period out of step
LANE_WEIGHT = 100 * USUAL  # for each cell of a piece, and each cell by which it is out of its lane
LARGEST_JOG = 3  # pixels at each join, that closing a lattice may cost


class Steering:
    def __init__(self, canvas: Canvas, guide: Array | None, waves: tuple[Array, Array] | None) -> None:
        """`guide` is (H, W, 4), colours and how much each counts. `waves` are from `lattice_waves`."""
        self.canvas, self.guide, self.waves = canvas, guide, waves
        cells = canvas.cells
        self.centres = np.argwhere(np.ones(cells.shape)) * cells.side + cells.side // 2
        usual = cells.colours[cells.valid.ravel()]
        self.some_colours = usual[:: len(usual) // 64 + 1]
        self.guide_weight = GUIDE_WEIGHT / (2 * float(usual.var(0).sum()) + 1e-3)

    def source_costs(self, centre: Array, disc: Array) -> Array:
        """For every source of a piece about the `centre`, whatever its outline."""
        costs = np.zeros(len(self.centres))
        if (axis := self.canvas.lane_axis) is not None:
            costs += LANE_WEIGHT * np.abs(self.centres[:, axis] - centre[axis]) / self.canvas.cells.side
        if self.waves is not None:
            on_exemplar, on_canvas = self.waves
            phases = 2 * np.pi * (self.centres @ on_exemplar.T - on_canvas @ centre)
            costs += LATTICE_WEIGHT * np.square(1 - np.cos(phases)).sum(1)
        return costs * disc.sum()

    def in_step(self, centre: Array, source: Array) -> Array:
        """The pixel near the `source`, the middle of a cell, that belongs at the `centre` exactly."""
        exact = source.copy()
        if (axis := self.canvas.lane_axis) is not None:
            exact[axis] = centre[axis]
        if self.waves is not None:
            on_exemplar, on_canvas = self.waves
            cycles = on_canvas @ centre - on_exemplar @ source
            exact += np.rint(np.linalg.solve(on_exemplar, cycles - np.rint(cycles))).astype(int)
        sample = self.canvas.cells.sample
        return exact if (exact >= 0).all() and (exact < sample.shape).all() and sample[tuple(exact)] else source

    def guide_costs(self, centre: Array, radius: int) -> Callable[[Array], Array | float]:
        """From squares of cells about the `centre` to what each cell costs there."""
        if self.guide is None:
            return lambda shown: 0.0
        paint, cover = self._painted(centre, radius)
        cells = self.canvas.cells
        allowed = np.quantile(np.square(paint[:, :, None] - self.some_colours).sum(-1), SUITABLE, axis=-1)

        def costs(shown: Array) -> Array:
            gaps = np.square(cells.colours.take(shown, 0, mode="clip") - paint).sum(-1)
            return self.guide_weight * cover * (gaps - allowed).clip(0) * (shown < cells.count)

        return costs

    def guide_estimate(self, centre: Array, disc: Array) -> Array | float:
        """For every source, about the sum of `guide_costs` over the `disc`."""
        if self.guide is None:
            return 0.0
        cells, radius = self.canvas.cells, len(disc) // 2
        paint, cover = self._painted(centre, radius)
        colours = np.pad(cells.colours.reshape(*cells.shape, -1), ((radius, radius), (radius, radius), (0, 0)), "edge")
        # The squared difference, expanded into products that a Fourier transform can sum.
        sources = np.dstack([-2 * colours, np.square(colours).sum(2)])
        wanted = np.dstack([paint, np.ones_like(cover)]) * (cover * disc)[..., None]
        size = sources.shape[:2]
        products = fft.rfft2(sources, size, (0, 1)) * fft.rfft2(wanted, size, (0, 1)).conj()
        gaps = fft.irfft2(products.sum(2), size)[: cells.shape[0], : cells.shape[1]].ravel()
        return self.guide_weight * (gaps - np.quantile(gaps[cells.valid.ravel()], SUITABLE)).clip(0)

    def _painted(self, centre: Array, radius: int) -> tuple[Array, Array]:
        assert self.guide is not None
        steps = self.canvas.cells.side * np.arange(-radius, radius + 1)
        square = self.guide[
            np.ix_(
                *(
                    (middle + steps) % length if wraps else (middle + steps).clip(0, length - 1)
                    for middle, length, wraps in zip(centre, self.canvas.shape, self.canvas.wrap, strict=True)
                )
            )
        ]
        return square[..., :3], square[..., 3]


def lattice_waves(
    lattice: Array, sample: Array, shape: Shape, wrap: Wrap, spacing: float
) -> tuple[Array, Array] | None:
    """A row for each family of the lattice's lines, in cycles a pixel down and across: on exemplar and canvas.

    Pieces that are held to these stay in step over the whole canvas, which their seams alone are too short to ensure.
    None where that would break the pattern: the sample lacks part of a period, or there are too few joins to close it.
    """
    on_exemplar = np.linalg.inv(lattice).T
    # The canvas must hold whole cycles where it wraps. Every join then takes a little of the difference.
    on_canvas = np.where(wrap, np.rint(on_exemplar * shape) / shape, on_exemplar)
    jog = spacing * np.abs(lattice.T @ (on_canvas - on_exemplar)).max()
    if jog > LARGEST_JOG or (np.abs(lattice).sum(0) > Box.around(sample).shape).any():
        return None
    return on_exemplar, on_canvas
