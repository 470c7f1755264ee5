"""Choosing each site's source, by `patch_cost.py`.

The sources that compete come from the coarse search, from propagating those of neighbouring patches, and from the
prior's proposals. The best few also compete in an aligned form.
"""

from collections.abc import Sequence

import numpy as np

from ..imaging import Array
from ..imaging.warp import Sampler, shift
from .alignment import refine_affine, refine_shift
from .coarse_search import CoarseSearch
from .params import CandidateParams
from .patch_cost import PatchCost
from .prior import Proposals
from .sites import WINDOW_RADIUS
from .windows import ROUGH_STEP, Windows, probe_pattern
from .workspace import Workspace

COARSE_MATCHES = 4  # sources taken from each coarse search
NEIGHBOURS = 5  # patches whose sources are propagated to a site
FINALISTS = 3  # of all sources, those that are aligned
CONTEXT_WINDOWS, CONTEXT_MARGIN = 1.5, 60  # the context's least radius: in windows, and in pixels beyond the hole


class PatchSearch:
    """Finds sources for the `sites`, a wave at a time, and keeps them."""

    def __init__(
        self,
        workspace: Workspace,
        planes: Sequence[Array],
        params: CandidateParams,
        spacing: int,
        sites: Array,
        rng: np.random.Generator,
        proposals: Sequence[Proposals],
    ) -> None:
        self.workspace, self.params, self.proposals = workspace, params, proposals
        self.spacing, self.sites = spacing, sites
        self.cost = PatchCost(workspace, spacing, params.rarity_weight, rng)
        rectifications = (np.eye(3), *planes) if params.searches else ()
        self.coarse_searches = [CoarseSearch(workspace, each, spacing, params.rarity_weight) for each in rectifications]
        self.probes = probe_pattern(WINDOW_RADIUS * spacing)
        context_radius = max(CONTEXT_WINDOWS * WINDOW_RADIUS * spacing, CONTEXT_MARGIN + workspace.thickness / 2)
        self.context_probes = probe_pattern(context_radius)[:, 1::3]
        self.placed = np.zeros(len(sites), bool)
        self.sources = np.tile(np.eye(3), (len(sites), 1, 1))

    def resume(self, sources: Array, kept: Array) -> None:
        """Start with these sources at the `kept` sites. The others are rejected, and cost more to take again."""
        self.sources, self.placed = sources.copy(), kept.copy()
        self.cost.mark_used(sources[kept])
        self.cost.mark_rejected(sources[~kept])

    def choose(self, wave: list[int], canvas: Sampler) -> tuple[Array, Array]:
        """The sources of the sites whose indices are in `wave`, and their colour offsets."""
        workspace, sites = self.workspace, self.sites[wave]
        windows, rough = (Windows(workspace, canvas, sites, self.probes[:, ::step]) for step in (1, ROUGH_STEP))
        context = None
        if workspace.has_context:
            context = Windows(workspace, workspace.photograph, sites, self.context_probes)

        groups = []
        if self.coarse_searches:
            groups.append(self._search(rough, canvas))
        if self.placed.any():
            groups.append(propagate(self.sites[self.placed], self.sources[self.placed], sites, NEIGHBOURS))
        groups += [propose(sites) for propose in self.proposals]
        sources = np.concatenate(groups, axis=1)

        finalists = _cheapest(sources, self.cost(rough, sources, context)[0], FINALISTS)
        finalists = np.concatenate([finalists, refine_affine(rough, finalists)], axis=1)
        costs, colour_offsets = self.cost(windows, finalists, context)
        best = np.arange(len(sites)), costs.argmin(1)
        self.sources[wave], self.placed[wave] = finalists[best], True
        self.cost.mark_used(finalists[best])
        return finalists[best], colour_offsets[best]

    def _search(self, windows: Windows, canvas: Sampler) -> Array:
        """The best few matches of all the coarse searches, refined to the pixel."""
        frontal, *rectified = self.coarse_searches
        sites = windows.sites
        groups = [frontal.find(canvas, sites, COARSE_MATCHES).round()]  # whole shifts are copied exactly
        groups += [search.find(canvas, sites, COARSE_MATCHES) for search in rectified]
        matches = np.concatenate(groups, axis=1)
        if rectified:
            matches = _cheapest(matches, self.cost(windows, matches)[0], COARSE_MATCHES)
        return refine_shift(windows, matches, int(np.ceil(frontal.step / 2)))


def propagate(sites: Array, sources: Array, targets: Array, count: int) -> Array:
    """(targets, count, 3, 3): the sources of the `sites` nearest to each target, continued as far as that target."""
    # Stable, or each processor would break ties in its own way.
    nearest = np.argsort(np.square(targets[:, None] - sites).sum(-1), axis=1, kind="stable")[:, :count]
    return sources[nearest] @ shift(targets[:, None] - sites[nearest])


def _cheapest(sources: Array, costs: Array, count: int) -> Array:
    return np.take_along_axis(sources, np.argsort(costs, axis=1)[:, :count, None, None], axis=1)
