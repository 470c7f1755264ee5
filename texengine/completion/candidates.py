"""A whole fill at the working scale: its patches, its source map and its picture. Each is a job for one core."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..imaging import Array
from ..plans.scene import Scene
from ..plans.source_map import NOWHERE, SourceMap
from ..progress import Reporter
from .alpha_expansion import optimise_seams
from .consensus import consensus_descriptors, propose_from_candidates
from .descriptors import COLOUR_WEIGHT, to_rgb
from .gaps import cover_gaps
from .growth import Grower, OnWave, Patchwork
from .params import CANDIDATES, DRAFT, FINAL
from .perspective import Perspective, find_perspective
from .prior import Prior, layout_prior
from .seams import cut_seams
from .workspace import Workspace


@dataclass(frozen=True)
class Candidate:
    patchwork: Patchwork
    source_map: SourceMap
    picture: Array  # the whole scene at the working scale, with a collage in its hole

    @classmethod
    def from_patchwork(
        cls, workspace: Workspace, patchwork: Patchwork, rng: np.random.Generator, *, graph_cut: bool = False
    ) -> "Candidate":
        source_map = _to_source_map(workspace, patchwork, rng, graph_cut=graph_cut)
        return cls(patchwork, source_map, workspace.render(source_map, quickly=True))


def draft_fill(scene: Scene, effort: float, rng: np.random.Generator, reporter: Reporter) -> SourceMap:
    """A fill that is a single candidate, from the scene to the full-size source map."""
    workspace = Workspace(scene, effort, drafting=True)
    if not workspace.patched.any():
        return plain_fill(workspace, rng)
    prior = layout_prior(workspace, workspace.layout.curves, rng)
    patchwork = Grower(workspace, find_perspective(workspace, rng), rng).grow(DRAFT, prior, wave_reporter(reporter))
    return workspace.at_full_size(_to_source_map(workspace, patchwork, rng))


def plain_fill(workspace: Workspace, rng: np.random.Generator) -> SourceMap:
    """At full size, for a hole that a plain surface has taken whole."""
    nothing = SourceMap(np.full(workspace.patched.shape, NOWHERE), np.zeros((0, 3, 3)))
    return workspace.at_full_size(cover_gaps(workspace, nothing, workspace.canvas, rng))


def grow_candidate(
    workspace: Workspace, number: int, perspective: Perspective | None, rng: np.random.Generator, reporter: Reporter
) -> Candidate:
    """Grow the candidate of this `number`, which selects its parameters. If given no `perspective`, it finds one."""
    params = CANDIDATES[number % len(CANDIDATES)]
    curves = workspace.layout.curves + (workspace.layout.doubtful_curves if params.doubtful_curves else [])
    grower = Grower(workspace, perspective or find_perspective(workspace, rng), rng)
    patchwork = grower.grow(params, layout_prior(workspace, curves, rng), wave_reporter(reporter))
    return Candidate.from_patchwork(workspace, patchwork, rng)


def grow_consensus(
    workspace: Workspace, others: Sequence[Patchwork], rng: np.random.Generator, reporter: Reporter
) -> Candidate:
    """Grow a fill toward the mean of the `others`. It needs no search, since it has their sources."""
    descriptors = consensus_descriptors(others, workspace.scene.hole)
    if (guide := workspace.guide) is not None:  # the candidates have strayed from it a little, and that must not add up
        descriptors = np.where(guide[..., COLOUR_WEIGHT, None] > 0, guide, descriptors)
    prior = prior_with_proposals(workspace, others, rng)._replace(descriptors=descriptors)
    grower = Grower(workspace, others[0].perspective, rng)
    patchwork = grower.grow(FINAL._replace(searches=False), prior, wave_reporter(reporter))
    return Candidate.from_patchwork(workspace, patchwork, rng, graph_cut=True)


def prior_with_proposals(workspace: Workspace, others: Sequence[Patchwork], rng: np.random.Generator) -> Prior:
    """The layout's prior, with the sources that the `others` chose as further proposals."""
    prior = layout_prior(workspace, workspace.layout.curves, rng)
    return prior._replace(proposals=[partial(propose_from_candidates, others), *prior.proposals])


def wave_reporter(reporter: Reporter) -> OnWave:
    return lambda fraction, descriptors: reporter(fraction, lambda: to_rgb(descriptors))


def _to_source_map(
    workspace: Workspace, patchwork: Patchwork, rng: np.random.Generator, *, graph_cut: bool = False
) -> SourceMap:
    """Decide which patch each cell takes. Graph cuts are slow, but a user's guide always gets them."""
    source_map = cut_seams(workspace, patchwork)
    if graph_cut or workspace.guide is not None:
        source_map = optimise_seams(workspace, patchwork, source_map)
    return cover_gaps(workspace, source_map, patchwork.vote, rng)
