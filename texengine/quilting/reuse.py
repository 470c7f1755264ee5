"""The penalty for showing a cell once more, by how often its spot of the exemplar is shown near by, under any turn.

    reuse(cell) = SPOT_WEIGHT (uses(spot) - mean uses) / expected uses
                  + CLUSTER_WEIGHT (mean uses in its cluster - mean uses) / expected uses
                  + SALIENCE_WEIGHT salience(cell) max(0, uses(spot) - FREE_SHARE mean uses) / expected uses
                  + LANDMARK_WEIGHT landmark(cell) close uses(spot)
                  + TWIN_WEIGHT (is shown(cell) - share of cells that are shown)

Uses are counted under a Gaussian about the place, and close uses under its square. `expected uses` is
the mean once the canvas is covered, and at least 1. So every part of a large result comes near the exemplar's own mix
of things, and a landmark does not repeat beside itself. The first term is like the spatial uniformity of Kaspar et al.
2015 (doi:10.1111/cgf.12565).

A stone that stands out is known again at any angle, and with it its group. So it is held to its fair share, if there
are turned pages from which to replace it.

A second use of the very same cell is a twin at the same angle, which the eye finds anywhere on the canvas. That term
also draws in the parts of the exemplar that would otherwise be left out.
"""

import numpy as np

from ..imaging import Array
from .canvas import Canvas
from .seam_cost import TYPICAL_MISMATCH

SPOT_WEIGHT = 0.03 * TYPICAL_MISMATCH
CLUSTER_WEIGHT = 0.7 * TYPICAL_MISMATCH  # without it, plain parts would crowd out the rest, as their seams cost nothing
LANDMARK_WEIGHT = 50 * TYPICAL_MISMATCH
TWIN_WEIGHT = 0.17 * TYPICAL_MISMATCH
SALIENCE_WEIGHT, FREE_SHARE = 2 * TYPICAL_MISMATCH, 0.7
SIGMA = 0.8  # of the exemplar's diameter: the Gaussian's standard deviation


class ReusePenalty:
    def __init__(self, canvas: Canvas) -> None:
        self.canvas, cells = canvas, canvas.cells
        self.valid = cells.valid.ravel()
        # A spot is a cell of the exemplar itself, which several pages may show. `empty` and `outside` come last.
        on_grid = ((cells.places - cells.pages[0].box[:2] + 0.5) // cells.side).astype(int)
        _, spots = np.unique(on_grid[:, 0] * 2**20 + on_grid[:, 1], return_inverse=True)
        self.spot_count = int(spots.max()) + 1
        self.spots = np.append(spots, [self.spot_count, self.spot_count + 1])
        self.valid_spot_count = len(np.unique(spots[self.valid]))
        self.salience_weights = SALIENCE_WEIGHT * cells.salience * cells.is_turned
        self.cluster_shares = np.bincount(cells.clusters, self.valid).clip(1) / np.count_nonzero(self.valid)

        self.radius = min(round(2 * SIGMA * cells.diameter), max(canvas.shape) // cells.side)
        steps = np.arange(-self.radius, self.radius + 1)
        gaussian = np.exp(-0.5 * np.square(steps / (SIGMA * cells.diameter)))
        # Where the canvas wraps, each of its cells is counted once.
        down, across = (
            gaussian * (np.abs(2 * cells.side * steps) <= length) if wraps else gaussian
            for length, wraps in zip(canvas.shape, canvas.wrap, strict=True)
        )
        self.window = np.outer(down, across).ravel()
        self.close_window = np.square(self.window)
        self.clusters = np.append(cells.clusters, [len(self.cluster_shares)] * 2)

    def overuse(self, shown: Array) -> Array:
        """Where repairs are wanted: the salience term of these cells, with uses counted over the whole canvas."""
        uses = np.bincount(self.spots[:-2], self.canvas.uses(), self.spot_count + 2)
        excess = uses[self.spots[shown]] * self.valid_spot_count / max(1, uses.sum()) - 1
        return self.salience_weights[shown] * excess.clip(0)

    def around(self, centre: Array) -> "LocalReuse":
        return LocalReuse(self, self.canvas.cells.of_pixel[self.canvas.origins_around(centre, self.radius)].ravel())


class LocalReuse:
    """The counts about one place, where the cells `shown` lie under the window."""

    def __init__(self, penalty: ReusePenalty, shown: Array) -> None:
        self.penalty, self.cells, count = penalty, penalty.canvas.cells, penalty.spot_count
        spots = penalty.spots[shown]
        counts = np.bincount(spots, penalty.window, count + 2).astype(np.float32)
        self.uses, self.mean = counts[:count], counts[:count].sum() / penalty.valid_spot_count
        self.expected = max(1.0, counts[:-1].sum() / penalty.valid_spot_count)  # the sum includes empty places
        of_clusters = np.bincount(penalty.clusters[shown], penalty.window, len(penalty.cluster_shares) + 1)[:-1]
        self.cluster_means = (of_clusters / penalty.cluster_shares / penalty.valid_spot_count).astype(np.float32)
        self.close_uses = np.bincount(spots, penalty.close_window, count + 2).astype(np.float32)
        self.twins = penalty.canvas.uses()
        self.share_shown = np.float32(np.count_nonzero(self.twins) / np.count_nonzero(penalty.valid))

    def costs(self, shown: Array, *, removed: bool = False) -> Array:
        """What a further use of each of these cells costs, or what it saves if a use is `removed`."""
        spots = self.penalty.spots[shown]
        uses, close_uses, twins = (
            (each - np.float32(removed)).clip(0)
            for each in (self.uses[spots], self.close_uses[spots], self.twins[shown])
        )
        cluster_means = self.cluster_means[self.cells.clusters[shown]]
        costs = (SPOT_WEIGHT * (uses - self.mean) + CLUSTER_WEIGHT * (cluster_means - self.mean)) / self.expected
        costs += self.penalty.salience_weights[shown] * (uses - FREE_SHARE * self.mean).clip(0) / self.expected
        costs += LANDMARK_WEIGHT * close_uses * self.cells.landmarks[shown]
        return costs + TWIN_WEIGHT * (twins.clip(max=1) - self.share_shown)
