"""The energy of a plan, which every patch is chosen to lower:

    E =   sum over seams of    seam                                     seam_cost.py
        + sum over cells of    reuse + guide + EMPTY_COST if empty      reuse.py, guide_cost.py
        + sum over patches of  alignment + continuation                 alignment.py
        + autocorrelation cost                                          autocorrelation.py

Patches are placed over the worst seams as in Kwatra et al. 2003 (doi:10.1145/882262.882264), whose energy is the first
line. `continuation` is FORBIDDEN for a patch that would only enlarge a neighbour, or meet it as its mirror image.

Only changes of E are ever computed. `LocalEnergy.gain` is the fall in the first three lines from one patch. The last
line depends on the whole canvas, so the planner measures it once the patch is in place.
"""

from functools import cached_property

import numpy as np

from ..imaging import Array
from ..imaging.morphology import dilate
from .alignment import Alignment
from .autocorrelation import AutocorrelationCost
from .canvas import Canvas
from .guide_cost import GuideCost
from .reuse import ReusePenalty
from .seam_cost import TYPICAL_MISMATCH

EMPTY_COST = 0.3 * TYPICAL_MISMATCH
OFF_SAMPLE_COST = TYPICAL_MISMATCH  # for each cell of a patch that the exemplar does not have
FORBIDDEN = 1e7
# Of the exemplar's diameter: a source so near to continuing a neighbour counts as doing so.
CONTINUATION_RADIUS = 1 / 16


class Energy:
    """The terms of E for one canvas."""

    def __init__(self, canvas: Canvas, guide: Array | None, alignment: Alignment) -> None:
        self.canvas, self.alignment = canvas, alignment
        self.reuse, self.guide = ReusePenalty(canvas), GuideCost(canvas, guide)

    @cached_property
    def autocorrelation(self) -> AutocorrelationCost:
        """Only repairs need it."""
        return AutocorrelationCost(self.canvas)


class LocalEnergy:
    """The terms that a patch at the pixel `centre` can change, on a square of cells about it.

    Sources are cells of the one `page`, counted from its first.
    """

    def __init__(self, energy: Energy, centre: Array, disc: Array, page: int) -> None:
        """`disc` is a mask of that square, and stands for the patch's shape while that is not known."""
        self.canvas, self.cells, self.radius = energy.canvas, energy.canvas.cells, len(disc) // 2
        self.page, self._own = page, self.cells.of_page(page)
        self.origins = self.canvas.origins_around(centre, self.radius)
        self.old = self.cells.of_pixel[self.origins]  # the cells that the square shows now
        self.seam_costs = self.canvas.seam_costs(self.origins)

        reuse, covered = energy.reuse.around(centre), self.old < self.cells.count
        self.adding_costs = reuse.costs(np.arange(self._own.start, self._own.stop))
        self._guide_costs = energy.guide.around(centre, self.radius)
        self.cell_costs = np.float32(EMPTY_COST) * (self.old == self.cells.empty) + self._guide_costs(self.old)
        self.cell_costs[covered] += reuse.costs(self.old[covered], removed=True)

        self.source_costs = energy.alignment.costs(centre, page) * disc.sum() + self._forbidden_costs()

    def cell_savings(self, new: Array) -> Array:
        """The fall in each cell's own terms, apart from seams, if the square showed the cells `new`."""
        adding_costs = np.append(self.adding_costs, np.float32(OFF_SAMPLE_COST))
        savings = self.cell_costs - adding_costs.take(new - self._own.start, mode="clip") - self._guide_costs(new)
        return savings * (self.old != self.cells.outside)

    def gain(self, source: int, new: Array, mask: Array) -> float:
        """The fall in E, but for its last line, if the cells `new` about the `source` are copied under the `mask`."""
        cells = self.cells
        copied = mask & (new != cells.outside) & (self.old != cells.outside)
        (row, column), steps = cells.centre(source), cells.pixel_steps(self.radius)
        new_origins = cells.pixel_numbers(self.page, row + steps[:, None], column + steps)

        seam_gain = self.seam_costs.sum() - self.canvas.seam_costs(np.where(copied, new_origins, self.origins)).sum()
        cell_gain = self.cell_savings(new)[copied].sum()
        patch_cost = self.source_costs[source] - self.source_costs.min()  # the best source here costs nothing
        return float(seam_gain + (cell_gain - patch_cost))

    def _forbidden_costs(self) -> Array:
        """For every source: its `continuation`, or a far greater cost if it is outside the sample."""
        cells = self.cells
        page, covered = cells.pages[self.page], self.old < cells.count
        could_continue = [
            np.linalg.det(each.turn @ page.turn) < 0 or (each.turn == page.turn).all() for each in cells.pages
        ]
        covered[covered] = np.take(could_continue, self.old[covered] // cells.per_page)
        # For each such place, the source of the patch that would show the same spot of the exemplar there.
        same = (cells.places[self.old[covered]] @ page.turn - page.box[:2] + 0.5) // cells.side
        sources = same.astype(int) - (np.argwhere(covered) - self.radius)
        on_grid = ((sources >= 0) & (sources < cells.shape)).all(1)
        continues = np.zeros(cells.shape, bool)
        continues[tuple(sources[on_grid].T)] = True
        continues = dilate(continues, round(CONTINUATION_RADIUS * cells.diameter))
        return np.where(cells.valid[self.page], FORBIDDEN * continues, 1000 * FORBIDDEN).ravel()
