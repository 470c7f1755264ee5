"""Each site's source: the best of what the search finds, what its neighbours continue, and what others advise."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..imaging import Array
from ..imaging.warp import Sampler, centres, jacobian, project, shift
from .matching import Windows, probe_pattern
from .sites import WINDOW, drawable, square
from .views import View, distance_cost
from .workspace import Workspace

FOUND = 4  # sources taken from each view's search
FINALISTS = 3  # of all sources, those that are aligned
REUSE_COST = 0.1  # for each earlier use of a source, against visible repeats
RECENT = 400  # sources that are remembered for that
REJECTED_COST = 0.3  # for a source that a repair has just taken out
GAP_COST = 6.0  # for a source that lacks all the pixels which the hole needs of it
MIRROR_COST = 0.05
CONTEXT = 0.35  # the power to which the misfit with the wider photograph counts
CHANCE = 0.06  # the random share of each cost, by which seeds differ

Advice = Callable[[Array], Array]  # from sites to further sources for them


class Style(NamedTuple):
    """How one candidate differs from another."""

    size: float  # of its patches
    mirrors: bool = False
    caution: float = 0.2  # the cost of a source for each unit of its rarity
    searches: bool = True  # or else it takes only what is advised or continued


class Chooser:
    """Finds each site's source, and remembers it."""

    def __init__(
        self,
        workspace: Workspace,
        planes: Sequence[Array],
        style: Style,
        spacing: int,
        sites: Array,
        rng: np.random.Generator,
        advice: Sequence[Advice],
    ) -> None:
        self.workspace, self.style, self.spacing, self.sites = workspace, style, spacing, sites
        self.rng, self.advice = rng, advice
        searched = (np.eye(3), *planes) if style.searches else ()
        self.views = [View(workspace, plane, WINDOW * spacing, spacing, style.caution) for plane in searched]
        self.probes, self.core = probe_pattern(WINDOW * spacing), square(max(1, spacing * 2 // 3))
        if workspace.thickness > spacing:  # a sample of the core will not miss the hole
            self.core = self.core[:, ::7]
        self.wide_probes = probe_pattern(max(1.5 * WINDOW * spacing, 60 + workspace.thickness / 2))[:, 1::3]
        self.hole = Sampler(workspace.scene.hole)
        self.recent = np.zeros((0, 2))  # the centres of the latest sources
        self.rejected = np.zeros((0, 2))
        self.placed = np.zeros(len(sites), bool)
        self.sources = np.tile(np.eye(3), (len(sites), 1, 1))

    def resume(self, sources: Array, kept: Array) -> None:
        """Keep these sources at the `kept` sites. The others were found wanting, and cost more to take again."""
        self.sources, self.placed, self.rejected = sources.copy(), kept.copy(), centres(sources[~kept])
        self.recent = centres(sources[kept])[-RECENT:]

    def choose(self, wave: list[int], canvas: Sampler) -> tuple[Array, Array]:
        """The sources of the sites in `wave`, and their tints."""
        sites = self.sites[wave]
        windows = Windows(self.workspace, canvas, sites, self.probes)
        context = (
            Windows(self.workspace, self.workspace.photograph, sites, self.wide_probes)
            if self.workspace.has_context
            else None
        )
        offered = []
        if self.views:
            found = self._searched(sites, canvas)
            found = _best(found, self._costs(windows, sites, found)[0], FINALISTS + 1)
            offered.append(windows.nudged(found, int(np.ceil(self.views[0].step / 2))))
        if self.placed.any():
            offered.append(self._continued(sites))
        offered += [advise(sites) for advise in self.advice]
        sources = np.concatenate(offered, axis=1)
        costs = self._costs(windows, sites, sources)[0] * _context_costs(context, sources)
        sources = _best(sources, costs, FINALISTS)
        sources = np.concatenate([sources, windows.aligned(sources)], axis=1)
        costs, tints = self._costs(windows, sites, sources)
        chosen = np.arange(len(sites)), (costs * _context_costs(context, sources)).argmin(1)
        self.sources[wave], self.placed[wave] = sources[chosen], True
        self.recent = np.concatenate([self.recent, centres(sources[chosen])])[-RECENT:]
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
        costs *= 1 + REUSE_COST * self._uses(sources, self.recent) + REJECTED_COST * self._uses(sources, self.rejected)
        costs *= 1 + self.style.caution * self.workspace.rarity.nearest(*project(sources, self.core[:, ::3])).mean(-1)
        costs *= 1 + MIRROR_COST * (np.linalg.det(jacobian(sources)) < 0)

        needed = self.hole.nearest(*project(shift(sites), self.core))[:, None]
        lacking = (needed * ~drawable(self.workspace, sources, self.core)).sum(-1) / (needed.sum(-1) + 1e-9)
        costs = costs * (1 + GAP_COST * lacking) + (lacking > 0.5) * lacking
        return costs * self.rng.uniform(1, 1 + CHANCE, costs.shape), tints

    def _uses(self, sources: Array, used: Array) -> Array:
        """How many of the centres `used` lie close to each source's."""
        rows, columns = np.moveaxis(centres(sources), -1, 0)[..., None]
        return (np.maximum(np.abs(rows - used[:, 0]), np.abs(columns - used[:, 1])) < 0.6 * self.spacing).sum(-1)


def continuations(sites: Array, sources: Array, others: Array, count: int) -> Array:
    """(others, count, 3, 3): the sources of the patches nearest to each of the `others`, carried on to there."""
    nearest = np.argsort(np.square(others[:, None] - sites).sum(-1), axis=1)[:, :count]
    return sources[nearest] @ shift(others[:, None] - sites[nearest])


def _context_costs(context: Windows | None, sources: Array) -> Array | float:
    """Of the sources that suit a window, one that also suits the photograph far around it is in step with a pattern."""
    return 1.0 if context is None else context.relative_misfits(sources) ** CONTEXT


def _best(sources: Array, costs: Array, count: int) -> Array:
    return np.take_along_axis(sources, np.argsort(costs, axis=1)[:, :count, None, None], axis=1)
