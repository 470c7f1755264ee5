"""Judging a few sources for each window closely, and moving them until they fit.

A source is a transform from offsets around its site to the exemplar. All arrays are (sites, sources, ...).
"""

import numpy as np

from ..imaging import Array
from ..imaging.warp import Sampler, homogeneous, is_shift, jacobian, project, shift, singular_values
from .descriptors import BRIGHTNESS, COLOUR, COLOUR_WEIGHT, DETAIL, TEXTURE, VALUES, WEIGHT_OF, WEIGHTS, turn
from .views import FLOOR, OVERHANG, bell
from .workspace import Workspace

PROBES = 400  # pixels compared in each window
TINT_DISCOUNT = 0.35  # of a difference in mean colour, most of which the renderer will remove
RESAMPLING_COST = 0.04  # a source that is copied exactly keeps its grain
ENLARGING_COST = 0.5  # for each doubling of area, since an enlarged source is blurred
FLATNESS_COST = 0.9  # squared differences prefer a flat source to a lively one that is out of step
MOST_STRETCH, PLANE_STRETCH = 2.0, 5.0  # in any direction; perspective can explain more
STIFFNESS = 160.0  # against stretching and turning on weak evidence
PRESUMED_SHARE = 0.06  # of a window, taken to fit half as badly as chance, lest a small overlap decide
ALIGNMENT_STEPS = 3


def probe_pattern(radius: float) -> Array:
    """(3, PROBES): whole offsets on a sunflower's spiral, as dense at each distance as its weight is great."""
    distances = np.linspace(0, 1.1, 200)
    within = np.cumsum(bell(distances) * distances)
    distance = radius * np.interp((np.arange(PROBES) + 0.5) / PROBES, within / within[-1], distances)
    angle = np.arange(PROBES) * np.pi * (3 - 5**0.5)
    return homogeneous(np.rint(distance * np.sin(angle)), np.rint(distance * np.cos(angle)))


class Windows:
    """What the canvas holds around several sites."""

    def __init__(self, workspace: Workspace, canvas: Sampler, sites: Array, probes: Array) -> None:
        self.workspace, self.probes = workspace, probes
        seen = canvas.nearest(*project(shift(sites), probes))
        planes = np.ascontiguousarray(seen.transpose(2, 0, 1))[:, :, None]  # (channels, sites, 1, probes)
        weights = planes[WEIGHTS] / (planes[COLOUR_WEIGHT].sum(-1, keepdims=True) + np.float32(1e-9))
        self.weight, self.grey = weights[0], planes[BRIGHTNESS] + planes[DETAIL]
        self.colour = planes[COLOUR]
        weighted = planes[VALUES] * weights[WEIGHT_OF - COLOUR_WEIGHT]
        energy, grey = (weighted * planes[VALUES]).sum(0), self.weight * self.grey
        # Every sum that `compare` needs is that of a source's channel, or its square, times one of these.
        self.factors = np.stack([*weighted, *weights, energy, grey, grey * self.grey], axis=-2)

    def compare(self, sources: Array) -> tuple[Array, Array]:
        """Each source's cost, and how its mean colour differs from the window's.

        The squared difference is expanded, as x² - 2 x y + y², so that matrix products do the sums. A source is zero
        outside the sample. Its pixels are read whole, since one blurred by interpolation would seem to fit better.
        """
        seen = self.workspace.exemplar.nearest(*project(sources, self.probes))
        turn(seen, jacobian(sources))
        sums = self.factors @ seen  # (sites, sources, factors, channels)
        squares = self.factors[..., WEIGHTS, :] @ np.square(seen)
        *weighted, compared, _, energy, grey, grey_squared = np.moveaxis(sums[..., -1], -1, 0)  # over the sample
        compared = np.maximum(compared, 1e-3)
        crossed = np.trace(sums[..., VALUES, VALUES], axis1=-2, axis2=-1)
        total = squares[..., 0, COLOUR].sum(-1) + squares[..., 1, TEXTURE].sum(-1) - 2 * crossed + energy

        means = sums[..., COLOUR_WEIGHT, :] / compared[..., None]
        tint = means[..., COLOUR] - np.stack(weighted[COLOUR], -1) / compared[..., None]
        total -= TINT_DISCOUNT * compared * np.square(tint).sum(-1)

        own_squared = np.einsum("...p,...p", np.square(seen[..., BRIGHTNESS] + seen[..., DETAIL]), self.weight)
        own = (own_squared / compared - np.square(means[..., BRIGHTNESS] + means[..., DETAIL])).clip(0)
        wanted = (grey_squared / compared - np.square(grey / compared)).clip(0)
        total *= ((2 * wanted + FLOOR) / (wanted + np.minimum(own, wanted) + FLOOR)) ** FLATNESS_COST
        return (total.clip(0) + FLOOR) / compared**OVERHANG * _distortion_cost(sources), tint

    def relative_misfits(self, sources: Array) -> Array:
        """Each source's mean squared difference in colour, over that of a source chosen by chance."""
        seen = self.workspace.exemplar.nearest(*project(sources, self.probes))
        weight = seen[..., -1] * self.weight
        squares = sum(np.square(seen[..., channel] - own) for channel, own in enumerate(self.colour))
        mean = (self.colour * self.weight).sum(-1, keepdims=True)
        chance = 2 * (np.square(self.colour - mean).sum(0) * self.weight).sum(-1) + 1e-3
        return ((squares * weight).sum(-1) / chance + PRESUMED_SHARE / 2) / (weight.sum(-1) + PRESUMED_SHARE)

    def nudged(self, sources: Array, reach: int) -> Array:
        """Each source, moved by the whole pixels within `reach` that fit best. The coarse search is no finer."""
        moves = np.indices((2 * reach + 1,) * 2).reshape(2, -1).T - reach
        moves = moves[np.argsort(np.square(moves).sum(1), kind="stable")]
        some = np.s_[..., ::2]
        seen = self.workspace.slopes.nearest_around(*project(sources, self.probes[some]), moves)
        weight = seen[..., 3] * self.weight[some][..., None, :]
        gap = seen[..., 0] - self.grey[some][..., None, :]
        compared = weight.sum(-1) + 1e-6
        spread = np.einsum("...p,...p,...p", weight, gap, gap) - np.einsum("...p,...p", weight, gap) ** 2 / compared
        return shift(moves[((spread + FLOOR) / compared**OVERHANG).argmin(-1)]) @ sources

    def aligned(self, sources: Array) -> Array:
        """Each source, under the affine change that fits best (Lucas and Kanade 1981, damped)."""
        radius = np.abs(self.probes[:2]).max()
        basis = self.probes.T / np.array([radius, radius, 1], np.float32)
        damping = np.diag(np.tile([STIFFNESS / radius**2, STIFFNESS / radius**2, 0.006], 2))
        for _ in range(ALIGNMENT_STEPS):
            seen = self.workspace.slopes(*project(sources, self.probes))
            weight = self.weight * (seen[..., 3] > 0.99)
            slopes = seen[..., 1:3] @ jacobian(sources).astype(np.float32)
            terms = np.concatenate([slopes[..., :1] * basis, slopes[..., 1:] * basis, np.ones_like(seen[..., :1])], -1)
            gap = self.grey - seen[..., 0]
            weighted = np.swapaxes(terms * weight[..., None], -1, -2)
            normal, pull = (weighted @ terms).astype(float), weighted @ gap[..., None]
            noise = (weight * gap**2).sum(-1) - pull[..., -1, 0] ** 2 / (weight.sum(-1) + 1e-9)
            normal[..., :6, :6] += (noise.clip(0) + FLOOR)[..., None, None] * damping
            change = np.linalg.solve(normal + 1e-9 * np.eye(7), pull)[..., :6, 0].reshape(*sources.shape[:2], 2, 3)
            update = np.tile(np.eye(3), (*sources.shape[:2], 1, 1))
            update[..., :2, :] += (1.3 * change).clip(-3, 3) / [radius, radius, 1]
            sources = sources @ update
        return sources


def _distortion_cost(sources: Array) -> Array:
    stretches = np.maximum(singular_values(jacobian(sources)), 1e-6)
    enlarged = np.maximum(0, -np.log2(stretches.prod(-1)))
    cost = 1 + RESAMPLING_COST * ~is_shift(sources) + ENLARGING_COST * enlarged
    on_plane = np.abs(sources[..., 2, :2]).sum(-1) > 1e-9
    most = np.where(on_plane, PLANE_STRETCH, MOST_STRETCH)
    return np.where(np.abs(np.log(stretches)).max(-1) < np.log(most), cost, 1e6)
