"""Covering a hole with overlapping patches, in waves from its best-known edge inward.

Each site's window is much wider than its patch, so a patch must match all that surrounds it. Later windows see the
patches placed so far, but give them less weight than the photograph.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..imaging import Array
from .fill_order import next_wave, priorities
from .params import CandidateParams
from .patch_search import PatchSearch
from .perspective import Perspective
from .prior import Prior, Proposals
from .sites import choose_sites, site_spacing
from .vanishing_rays import RayProposals
from .voting import VotedCanvas
from .workspace import Workspace

OnWave = Callable[[float, Array], None]  # is given the share of sites that are filled, and the canvas's descriptors


@dataclass(frozen=True)
class Patchwork:
    """Patches that overlap, before any seam is cut."""

    sites: Array  # (N, 2)
    sources: Array  # (N, 3, 3): from offsets around each site to the exemplar
    colour_offsets: Array  # (N, 3): each source's mean colour, less its window's
    spacing: int
    vote: Array  # the canvas's descriptors, with the hole filled
    perspective: Perspective  # under which the sources were sought


class Grower:
    def __init__(self, workspace: Workspace, perspective: Perspective, rng: np.random.Generator) -> None:
        self.workspace, self.perspective, self.rng = workspace, perspective, rng
        points = perspective.vanishing_points
        self.proposals: list[Proposals] = [RayProposals(workspace, points, rng)] if points else []

    def grow(self, params: CandidateParams, prior: Prior, on_wave: OnWave) -> Patchwork:
        spacing = site_spacing(self.workspace, params.patch_size)
        sites = choose_sites(self.workspace.patched, spacing, self.rng)
        search = self._new_search(params, spacing, sites, prior)
        canvas = VotedCanvas(self.workspace, spacing, prior.descriptors)
        return self._fill_sites(search, canvas, np.zeros((len(sites), 3), np.float32), on_wave)

    def regrow(
        self, old: Patchwork, reopened: Array, params: CandidateParams, prior: Prior, on_wave: OnWave
    ) -> Patchwork:
        """Fill the `reopened` sites again. They get other sources, if others match nearly as well as the old ones."""
        kept = ~reopened
        search = self._new_search(params, old.spacing, old.sites, prior)
        search.resume(old.sources, kept)
        canvas = VotedCanvas(self.workspace, old.spacing, prior.descriptors)
        canvas.vote(old.sites[kept], old.sources[kept], old.colour_offsets[kept])
        return self._fill_sites(search, canvas, old.colour_offsets.copy(), on_wave)

    def merge(self, old: Patchwork, new: Patchwork, taken: Array, prior: Prior) -> Patchwork:
        """`old`, with the sources that `new` has at the `taken` sites."""
        sources = np.where(taken[:, None, None], new.sources, old.sources)
        colour_offsets = np.where(taken[:, None], new.colour_offsets, old.colour_offsets)
        canvas = VotedCanvas(self.workspace, old.spacing, prior.descriptors)
        canvas.vote(old.sites, sources, colour_offsets)
        return replace(old, sources=sources, colour_offsets=colour_offsets, vote=canvas.descriptors.image)

    def _new_search(self, params: CandidateParams, spacing: int, sites: Array, prior: Prior) -> PatchSearch:
        proposals = [*self.proposals, *prior.proposals]
        return PatchSearch(self.workspace, self.perspective.planes, params, spacing, sites, self.rng, proposals)

    def _fill_sites(
        self, search: PatchSearch, canvas: VotedCanvas, colour_offsets: Array, on_wave: OnWave
    ) -> Patchwork:
        sites, spacing = search.sites, search.spacing
        while not search.placed.all():
            wave = next_wave(priorities(canvas, sites, search.placed), sites, spacing, self.rng)
            sources, colour_offsets[wave] = search.choose(wave, canvas.descriptors)
            canvas.vote(sites[wave], sources, colour_offsets[wave])
            on_wave(float(search.placed.mean()), canvas.descriptors.image)
        return Patchwork(sites, search.sources, colour_offsets, spacing, canvas.descriptors.image, self.perspective)
