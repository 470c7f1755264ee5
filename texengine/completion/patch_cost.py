"""The cost of a source for a site. Each site takes the cheapest source that the search has found.

    cost  = (match * distance * reuse * rarity * repeat * coverage + uncovered) * jitter * context
    match = (flatness * (ssd - OFFSET_DISCOUNT * overlap * |offset|²) + FLOOR) / overlap^OVERLAP_POWER * distortion

With x(p) the window's descriptors at the probe p, y(p) the source's, w(p) how well x(p) is known, scaled so that its
sum over the window is 1, and every sum below over those probes at which the source lies in the sample:

    ssd        = sum of w |x - y|²
    overlap    = sum of w
    offset     = sum of w (y - x) / overlap, in the colour channels
    flatness   = ((2 var x + FLOOR) / (var x + min(var x, var y) + FLOOR))^FLATNESS_POWER, of the brightness
    distortion = 1 + RESAMPLING_COST [more than a shift] + ENLARGING_COST max(0, log2 of the enlargement in area)
    distance   = 1 + |DISTANCE_COST * (source - site) / spacing|, if the canvas is cut from the exemplar's picture
    reuse      = 1 + REUSE_COST (recent sources nearby) + REJECTED_COST (sources nearby that a repair took out)
    rarity     = 1 + rarity_weight (the mean of `rarity.py`'s map over the source)
    repeat     = 1 + (the mean of `uniqueness.py`'s map over the source) (closeness + REPEAT_COST (recent ones nearby))
    closeness  = exp(-|source - site| / (CLOSE spacing)), if the canvas is cut from the exemplar's picture
    coverage   = 1 + MISSING_COST missing, where missing is the share of the patch's core in the hole that has no source
    uncovered  = UNCOVERED_COST missing [missing > 1/2]
    jitter     = uniform from 1 to 1 + JITTER
    context    = (the colour error over a much wider window of the photograph, relative to chance)^CONTEXT_POWER

Texture descriptors have a weight of their own in `ssd`. `coarse_search.py` shortlists sources by a part of this cost.
"""

import numpy as np

from ..imaging import Array
from ..imaging.warp import Sampler, centres, is_shift, jacobian, project, shift, singular_values
from .descriptors import BRIGHTNESS, COLOUR, COLOUR_WEIGHT, DETAIL, TEXTURE, VALUES, WEIGHTS, transform_contrast
from .sites import drawable, square_offsets
from .windows import Windows
from .workspace import Workspace

FLOOR = 1e-5  # a squared difference that is as good as none
OVERLAP_POWER = 1.4  # above 1, so that the cost grows as a window leaves the sample
LEAST_OVERLAP = 1e-3
OFFSET_DISCOUNT = 0.35  # of a difference in mean colour, most of which the compositor will remove
FLATNESS_POWER = 0.9  # squared differences alone prefer a flat source to a textured one that is out of phase

RESAMPLING_COST = 0.04  # a source that is copied exactly keeps its grain
ENLARGING_COST = 0.5  # for each doubling of area, since an enlarged source is blurred
MOST_STRETCH, MOST_PLANE_STRETCH = 2.0, 5.0  # in any direction; perspective can explain more
FORBIDDEN = 1e6  # the distortion of a source that is stretched further

DISTANCE_COST = (0.07, 0.035)  # for each spacing down and across: near sources share light and perspective
REUSE_COST = 0.1  # against visible repeats
REJECTED_COST = 0.3  # so that a repair tries something else
NEARBY = 0.6  # spacings, within which two sources count as the same
RECENT = 400  # sources that are remembered
CLOSE, REPEAT_COST = 8, 0.5
MISSING_COST = 6.0
UNCOVERED_COST = 1e3  # more than any match: a site's own place fits its window perfectly, and has nothing to copy
JITTER = 0.06  # by which seeds differ

CONTEXT_POWER = 0.35
PRESUMED_OVERLAP = 0.06  # is added with half the error of chance, so that a small overlap cannot decide the context


class PatchCost:
    """The whole cost, for patches of one size. It remembers the sources in use, for the `reuse` term."""

    def __init__(self, workspace: Workspace, spacing: int, rarity_weight: float, rng: np.random.Generator) -> None:
        self.workspace, self.spacing, self.rarity_weight, self.rng = workspace, spacing, rarity_weight, rng
        self.hole = Sampler(workspace.patched)
        self.core = square_offsets(max(1, spacing * 2 // 3))
        if workspace.thickness > spacing:  # a few of the core's pixels cannot all miss so thick a hole
            self.core = self.core[:, ::7]
        self.recent = np.zeros((0, 2))  # the centres of sources
        self.rejected = np.zeros((0, 2))

    def __call__(self, windows: Windows, sources: Array, context: Windows | None = None) -> tuple[Array, Array]:
        """The costs (sites, K) of `sources` (sites, K, 3, 3), and their colour offsets (sites, K, 3)."""
        costs, colour_offsets = match_cost(windows, sources)
        closeness = 0
        if self.workspace.origin is not None:
            away = centres(sources) - (windows.sites + self.workspace.origin)[:, None]
            costs *= distance_factor(away[..., 0], away[..., 1], self.spacing)
            closeness = np.exp(-np.linalg.norm(away, axis=-1) / (CLOSE * self.spacing))
        uses, probes = self._count_nearby(sources, self.recent), project(sources, self.core[:, ::3])
        costs *= 1 + REUSE_COST * uses + REJECTED_COST * self._count_nearby(sources, self.rejected)
        costs *= 1 + self.rarity_weight * self.workspace.rarity.nearest(*probes).mean(-1)
        if self.workspace.uniqueness:
            costs *= 1 + self.workspace.uniqueness.nearest(*probes).mean(-1) * (closeness + REPEAT_COST * uses)
        missing = self._missing_share(windows.sites, sources)
        costs = costs * (1 + MISSING_COST * missing) + UNCOVERED_COST * (missing > 0.5) * missing
        costs = costs * self.rng.uniform(1, 1 + JITTER, costs.shape)
        if context is not None:
            costs = costs * _context_factor(context, sources)
        return costs, colour_offsets

    def mark_used(self, sources: Array) -> None:
        self.recent = np.concatenate([self.recent, centres(sources)])[-RECENT:]

    def mark_rejected(self, sources: Array) -> None:
        self.rejected = centres(sources)

    def _count_nearby(self, sources: Array, others: Array) -> Array:
        rows, columns = np.moveaxis(centres(sources), -1, 0)[..., None]
        return (np.maximum(np.abs(rows - others[:, 0]), np.abs(columns - others[:, 1])) < NEARBY * self.spacing).sum(-1)

    def _missing_share(self, sites: Array, sources: Array) -> Array:
        needed = self.hole.nearest(*project(shift(sites), self.core))[:, None]
        missing = needed * ~drawable(self.workspace, sources, self.core)
        return missing.sum(-1) / (needed.sum(-1) + 1e-9)


def match_cost(windows: Windows, sources: Array) -> tuple[Array, Array]:
    """The `match` of each source, and its colour `offset`.

    The squared difference is expanded, as x² - 2 x y + y², so that matrix products do the sums. A source is zero
    outside the sample. It is read at its nearest pixels, since one blurred by interpolation would seem to fit better.
    """
    values = windows.workspace.exemplar.nearest(*project(sources, windows.probes))
    transform_contrast(values, jacobian(sources))
    sums = windows.factors @ values  # (sites, sources, factors, channels)
    squares = windows.factors[..., WEIGHTS, :] @ np.square(values)
    # The last channel is 1 in the sample, so it gives the window's own sums over the overlap.
    *window_sums, overlap, _, window_energy, grey_sum, grey_square_sum = np.moveaxis(sums[..., -1], -1, 0)
    overlap = np.maximum(overlap, LEAST_OVERLAP)
    source_energy = squares[..., 0, COLOUR].sum(-1) + squares[..., 1, TEXTURE].sum(-1)
    correlation = np.trace(sums[..., VALUES, VALUES], axis1=-2, axis2=-1)
    error = source_energy - 2 * correlation + window_energy

    source_means = sums[..., COLOUR_WEIGHT, :] / overlap[..., None]
    colour_offset = source_means[..., COLOUR] - np.stack(window_sums[COLOUR], -1) / overlap[..., None]
    error -= OFFSET_DISCOUNT * overlap * np.square(colour_offset).sum(-1)

    source_square_sum = np.einsum("...p,...p", np.square(values[..., BRIGHTNESS] + values[..., DETAIL]), windows.weight)
    source_mean_grey = source_means[..., BRIGHTNESS] + source_means[..., DETAIL]
    source_variance = (source_square_sum / overlap - np.square(source_mean_grey)).clip(0)
    window_variance = (grey_square_sum / overlap - np.square(grey_sum / overlap)).clip(0)
    error *= flatness_factor(window_variance, source_variance)
    return (error.clip(0) + FLOOR) / overlap**OVERLAP_POWER * _distortion_factor(sources), colour_offset


def distance_factor(down: Array, across: Array, spacing: float) -> Array:
    return 1 + np.sqrt(np.square(DISTANCE_COST[0] / spacing * down) + np.square(DISTANCE_COST[1] / spacing * across))


def flatness_factor(window_variance: Array, source_variance: Array) -> Array:
    shared_variance = np.minimum(source_variance, window_variance)
    return ((2 * window_variance + FLOOR) / (window_variance + shared_variance + FLOOR)) ** FLATNESS_POWER


def _distortion_factor(sources: Array) -> Array:
    stretches = np.maximum(singular_values(jacobian(sources)), 1e-6)
    doublings = np.maximum(0, -np.log2(stretches.prod(-1)))
    factor = 1 + RESAMPLING_COST * ~is_shift(sources) + ENLARGING_COST * doublings
    on_plane = np.abs(sources[..., 2, :2]).sum(-1) > 1e-9
    limit = np.where(on_plane, MOST_PLANE_STRETCH, MOST_STRETCH)
    return np.where(np.abs(np.log(stretches)).max(-1) < np.log(limit), factor, FORBIDDEN)


def _context_factor(context: Windows, sources: Array) -> Array:
    """A source that also matches the photograph far around its site is in phase with any large pattern.

    The error of chance, that between two unrelated windows, is twice the variance of the window's colours.
    """
    values = context.workspace.exemplar.nearest(*project(sources, context.probes))
    weight = values[..., -1] * context.weight
    squares = sum(np.square(values[..., channel] - plane) for channel, plane in enumerate(context.colour))
    mean = (context.colour * context.weight).sum(-1, keepdims=True)
    chance = 2 * (np.square(context.colour - mean).sum(0) * context.weight).sum(-1) + 1e-3
    error = (squares * weight).sum(-1) / chance + PRESUMED_OVERLAP / 2
    return (error / (weight.sum(-1) + PRESUMED_OVERLAP)) ** CONTEXT_POWER
