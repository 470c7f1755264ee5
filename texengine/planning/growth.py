"""Covering a hole with overlapping patches, in waves from its best-known edge inward.

Each site's window is much wider than its patch, so a patch must suit all that surrounds it. Where patches overlap
they vote (Wexler et al. 2007), and later windows see that vote, though they trust it less than the photograph.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..imaging import Array
from ..imaging.pyramid import block_mean
from ..imaging.regions import Box
from ..imaging.warp import Sampler, centres, homogeneous, is_shift, jacobian, project, shift
from .descriptors import COLOUR, COLOUR_WEIGHT, VALUES, WEIGHTS, turn
from .matching import Windows, probe_pattern
from .views import View, distance_cost
from .workspace import Workspace

WINDOW = 2.4  # a window's radius, in spacings between sites
FILLED_TRUST = 0.25  # of a voted pixel; a known one's is 1
TINT_CORRECTION = 0.8  # a full correction carries errors inward
FOUND = 4  # sources taken from each view's search
FINALISTS = 3  # of all sources, those that are aligned
REUSE_COST = 0.1  # for each earlier use of a source, against visible repeats
GAP_COST = 6.0  # for a source that lacks all the pixels which the hole needs of it
MIRROR_COST = 0.05
CHANCE = 0.06  # the random share of each cost, by which seeds differ
MOST_THIN_PATCHES = 150
FLAT = 0.03  # a spread of colours that counts as no edge


class Style(NamedTuple):
    """How one start differs from another."""

    size: float  # of its patches
    mirrors: bool = False


@dataclass(frozen=True)
class Patchwork:
    sites: Array  # (N, 2)
    sources: Array  # (N, 3, 3): from offsets around each site to the exemplar
    tints: Array  # (N, 3): each source's mean colour, less its window's
    spacing: int
    vote: Array  # the canvas's descriptors, with the hole filled


Advice = Callable[[Array], Array]  # from sites to further sources for them


def grow(
    workspace: Workspace,
    planes: Sequence[Array],
    style: Style,
    rng: np.random.Generator,
    checkpoint: Callable[[float, Array], None],
    *,
    prior: Array | None = None,
    advice: Advice | None = None,
) -> Patchwork:
    """`planes` are rectifications to search in. `prior` holds descriptors that the hole is expected to have."""
    spacing = site_spacing(workspace, style.size)
    sites = _sites(workspace.scene.hole, spacing, rng)
    canvas = _Canvas(workspace, spacing, workspace.sketch if prior is None else prior)
    chooser = _Chooser(workspace, planes, style, spacing, sites, rng, advice)
    tints = np.zeros((len(sites), 3), np.float32)
    while not chooser.placed.all():
        wave = _next_wave(canvas.support(sites, chooser.placed), sites, spacing, rng)
        sources, tints[wave] = chooser.choose(wave, canvas.descriptors)
        canvas.vote(sites[wave], sources, tints[wave])
        checkpoint(float(chooser.placed.mean()), canvas.descriptors.image)
    return Patchwork(sites, chooser.sources, tints, spacing, canvas.descriptors.image)


def square(radius: int) -> Array:
    """(3, N): all offsets within `radius`, row by row."""
    return homogeneous(*np.indices((2 * radius + 1,) * 2) - radius)


def tent(radius: int) -> Array:
    """A weight for each offset of `square` that falls to nearly nothing at its edge."""
    slope = 1 - np.abs(np.arange(-radius, radius + 1, dtype=np.float32)) / (radius + 1)
    return np.outer(slope, slope)


def drawable(workspace: Workspace, sources: Array, offsets: Array) -> Array:
    """(..., N): where the renderer will find pixels. Resampling needs their neighbours too."""
    clearance = workspace.clearance.nearest(*project(sources, offsets))
    return clearance > np.where(is_shift(sources), 0, 2)[..., None]


def site_spacing(workspace: Workspace, size: float) -> int:
    """To suit the hole, but small enough to leave a choice of sources."""
    wanted = size * max(workspace.thickness / 8, min(12, 6 + workspace.thickness / 2))
    if workspace.thickness < wanted:  # dust all over would need a patch for each grain
        touched = np.count_nonzero(block_mean(workspace.scene.hole, 16)) * 16**2
        wanted = max(wanted, np.sqrt(touched / MOST_THIN_PATCHES))
    if workspace.sketch is not None:  # smaller patches follow its shapes more closely
        wanted *= 0.6
    return max(2, round(min(wanted, np.sqrt(workspace.scene.sample.sum()) / 4)))


def _sites(hole: Array, spacing: int, rng: np.random.Generator) -> Array:
    """In each square of a grid, the pixel of the hole that is nearest to its middle."""
    pixels = np.argwhere(hole)
    extent = np.ptp(pixels, axis=0) + 1
    offset = np.where(extent > spacing, rng.integers(spacing, size=2), (spacing - extent) // 2)
    squares, within = np.divmod(pixels - pixels.min(0) + offset, spacing)
    numbers = squares[:, 0] * (squares[:, 1].max() + 1) + squares[:, 1]
    order = np.lexsort((np.square(within - (spacing - 1) / 2).sum(1), numbers))
    return pixels[order[np.diff(numbers[order], prepend=-1) > 0]]


def _next_wave(support: Array, sites: Array, spacing: int, rng: np.random.Generator) -> list[int]:
    """The best supported sites that are too far apart to need each other's patches."""
    support = support * rng.uniform(0.85, 1, len(sites))
    ready = support >= 0.6 * support.max()
    wave: list[int] = []
    for site in np.flatnonzero(ready)[np.argsort(-support[ready])].tolist():
        if ready[site] and len(wave) < 64:
            wave.append(site)
            ready &= np.abs(sites - sites[site]).max(1) > 1.5 * spacing
    return wave


class _Canvas:
    """The descriptors of the canvas while it fills."""

    def __init__(self, workspace: Workspace, spacing: int, prior: Array | None) -> None:
        self.workspace, self.radius, self.hole = workspace, spacing, workspace.scene.hole
        self.prior = np.zeros_like(workspace.canvas) if prior is None else prior
        self.descriptors = Sampler(np.where(self.hole[..., None], self.prior, workspace.canvas))
        self.trust = Sampler(workspace.scene.known)
        self.votes = np.zeros((*self.hole.shape, 9), np.float32)  # weighted descriptors, then the weight
        self.offsets, self.tent = square(spacing), tent(spacing) ** 2
        self.around = square(3) * np.array([[spacing / 2.4], [spacing / 2.4], [1]], np.float32)

    def support(self, sites: Array, placed: Array) -> Array:
        """How much there is to continue around each site, or -1 once it has its patch.

        Edges come first (Criminisi et al. 2004), before flat areas have closed their way.
        """
        around = project(shift(sites[~placed]), self.around)
        seen = self.descriptors.nearest(*around)
        colour, weight = seen[..., COLOUR], seen[..., COLOUR_WEIGHT, None] + 1e-9
        weight /= weight.sum(1, keepdims=True)
        variance = (weight * np.square(colour - (weight * colour).sum(1, keepdims=True))).sum((1, 2))
        support = np.full(len(sites), -1.0)
        support[~placed] = (self.trust.nearest(*around).mean(1) + 1e-6) * (FLAT + np.sqrt(variance))
        return support

    def vote(self, sites: Array, sources: Array, tints: Array) -> None:
        patches = self.workspace.exemplar.nearest(*project(sources, self.offsets))
        turn(patches, jacobian(sources))
        patches[..., COLOUR] -= TINT_CORRECTION * tints[:, None] * patches[..., -1:]
        patches = patches.reshape(len(sites), *self.tent.shape, -1) * self.tent[..., None]
        for (row, column), patch in zip(sites.tolist(), patches, strict=True):
            whole = Box(row, column, row + 1, column + 1).grown(self.radius)
            box = whole.within(self.hole.shape)
            self.votes[box.slices] += patch[box.inside(whole).slices]
            self._count(box)

    def _count(self, box: Box) -> None:
        voted = self.hole[box.slices] & (self.votes[box.slices][..., -1] > 0)
        votes, prior = self.votes[box.slices][voted], self.prior[box.slices][voted]
        trust = FILLED_TRUST * np.minimum(1, 4 * np.sqrt(votes[:, -1:]))
        expected = prior[:, WEIGHTS].repeat((3, 5), axis=1)
        values = (votes[:, VALUES] * (trust / votes[:, -1:]) + prior[:, VALUES] * expected) / (trust + expected)
        self.descriptors.image[box.slices][voted] = np.hstack([values, trust + prior[:, WEIGHTS]])
        self.trust.image[box.slices][voted] = trust[:, 0]


class _Chooser:
    """Finds each site's source, and remembers it."""

    def __init__(
        self,
        workspace: Workspace,
        planes: Sequence[Array],
        style: Style,
        spacing: int,
        sites: Array,
        rng: np.random.Generator,
        advice: Advice | None,
    ) -> None:
        self.workspace, self.style, self.spacing, self.sites = workspace, style, spacing, sites
        self.rng, self.advice = rng, advice
        self.views = [View(workspace, plane, WINDOW * spacing, spacing) for plane in (np.eye(3), *planes)]
        self.probes, self.core = probe_pattern(WINDOW * spacing), square(max(1, spacing * 2 // 3))
        if workspace.thickness > spacing:  # a sample of the core will not miss the hole
            self.core = self.core[:, ::7]
        self.hole = Sampler(workspace.scene.hole)
        self.placed = np.zeros(len(sites), bool)
        self.sources = np.tile(np.eye(3), (len(sites), 1, 1))

    def choose(self, wave: list[int], canvas: Sampler) -> tuple[Array, Array]:
        """The sources of the sites in `wave`, and their tints."""
        sites = self.sites[wave]
        windows = Windows(self.workspace, canvas, sites, self.probes)
        found = self._searched(sites, canvas)
        found = _best(found, self._costs(windows, sites, found)[0], FINALISTS + 1)
        offered = [windows.nudged(found, int(np.ceil(self.views[0].step / 2)))]
        if self.placed.any():
            offered.append(self._continued(sites))
        if self.advice:
            offered.append(self.advice(sites))
        sources = np.concatenate(offered, axis=1)
        sources = _best(sources, self._costs(windows, sites, sources)[0], FINALISTS)
        sources = np.concatenate([sources, windows.aligned(sources)], axis=1)
        costs, tints = self._costs(windows, sites, sources)
        chosen = np.arange(len(sites)), costs.argmin(1)
        self.sources[wave], self.placed[wave] = sources[chosen], True
        return sources[chosen], tints[chosen]

    def _searched(self, sites: Array, canvas: Sampler) -> Array:
        plain, *rectified = self.views
        shifts = [plain.find(canvas, sites, FOUND)]
        if self.style.mirrors:
            shifts.append(plain.find(canvas, sites, FOUND // 2, mirrored=True))
        return np.concatenate([*map(np.round, shifts), *(view.find(canvas, sites, FOUND) for view in rectified)], 1)

    def _continued(self, sites: Array) -> Array:
        """The sources that carry on the nearest patches."""
        placed = np.flatnonzero(self.placed)
        return continuations(self.sites[placed], self.sources[placed], sites, 5)

    def _costs(self, windows: Windows, sites: Array, sources: Array) -> tuple[Array, Array]:
        costs, tints = windows.compare(sources)
        if self.workspace.origin is not None:
            away = centres(sources) - (sites + self.workspace.origin)[:, None]
            costs *= distance_cost(away[..., 0], away[..., 1], self.spacing)
        used = centres(self.sources[self.placed][-400:])
        costs *= 1 + REUSE_COST * (np.abs(centres(sources)[..., None, :] - used).max(-1) < 0.6 * self.spacing).sum(-1)
        costs *= 1 + MIRROR_COST * (np.linalg.det(jacobian(sources)) < 0)

        needed = self.hole.nearest(*project(shift(sites), self.core))[:, None]
        lacking = (needed * ~drawable(self.workspace, sources, self.core)).sum(-1) / (needed.sum(-1) + 1e-9)
        costs = costs * (1 + GAP_COST * lacking) + (lacking > 0.5) * lacking
        return costs * self.rng.uniform(1, 1 + CHANCE, costs.shape), tints


def continuations(sites: Array, sources: Array, others: Array, count: int) -> Array:
    """(others, count, 3, 3): the sources of the patches nearest to each of the `others`, carried on to there."""
    nearest = np.argsort(np.square(others[:, None] - sites).sum(-1), axis=1)[:, :count]
    return sources[nearest] @ shift(others[:, None] - sites[nearest])


def _best(sources: Array, costs: Array, count: int) -> Array:
    return np.take_along_axis(sources, np.argsort(costs, axis=1)[:, :count, None, None], axis=1)
