"""The default fill's patches: candidates are grown, then one more toward what they agree on.

    candidates -> consensus -> repair -> fusion

Fusion takes any region where the critic faults the consensus from another candidate. If the first two candidates
agree, no more follow. A hole among many gets one, and more only if that is flawed.
Without VGG-19's weights there is no critic, and the fill is the consensus of all candidates.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..completion.candidates import (
    Candidate,
    draft_fill,
    grow_candidate,
    grow_consensus,
    plain_fill,
    prior_with_proposals,
    wave_reporter,
)
from ..completion.consensus import agree
from ..completion.fusion import fuse
from ..completion.growth import Grower
from ..completion.params import DRAFT, FINAL
from ..completion.repair import Repairer, worst_fault
from ..completion.sites import site_spacing
from ..completion.specks import fill_specks
from ..completion.working_scale import hole_thickness, is_scratch_or_speck
from ..completion.workspace import Workspace
from ..imaging import Array
from ..imaging.pyramid import resize
from ..neural.critic import Critic
from ..options import Settings
from ..parallel.pool import POOL, usable_cores
from ..parallel.threads import run_concurrently
from ..plans.scene import Scene
from ..plans.source_map import SourceMap
from ..progress import Reporter
from ..recipes import REFINEMENT

# For draft, standard and best quality.
CANDIDATE_COUNTS = (1, 4, 24)
REPAIR_ROUNDS = (0, 0, 10)
REFINEMENT_EFFORTS = (0.5, 1, 1.5)

FEWEST_CANDIDATES = 3  # that are worth a consensus; a hole that is allowed fewer begins with one
FLAWED_CANDIDATES, FLAWED_FAULT = 3, 0.18  # it gets so many if that one's worst region has this fault
USUAL_PATCHES = 120  # in a candidate; a hole that needs more gets fewer candidates


def patch_fill(scene: Scene, settings: Settings, rng: np.random.Generator, reporter: Reporter) -> SourceMap:
    reporter = reporter.framed(partial(resize, shape=scene.hole.shape)).named("placing patches")
    cores = usable_cores(settings.cores)
    if not settings.asks_for_network and (specks := fill_specks(scene, rng)):
        return specks
    if not settings.asks_for_network and (
        settings.quality == "draft" or is_scratch_or_speck(scene, hole_thickness(scene.hole))
    ):
        return POOL.run(cores, reporter, draft_fill, scene, settings.effort, rng)
    count = math.ceil(settings.by_quality(*CANDIDATE_COUNTS) * settings.effort)
    POOL.start_helpers(min(cores, count))
    with POOL.local_turn(reporter):
        workspace = Workspace(scene, settings.effort)
        if not workspace.patched.any():
            return plain_fill(workspace, rng)
    return workspace.at_full_size(_Contest(workspace, settings, rng).run(count, reporter))


class _Contest:
    """The stages for one hole, at the working scale."""

    def __init__(self, workspace: Workspace, settings: Settings, rng: np.random.Generator) -> None:
        self.workspace, self.hole, self.settings, self.rng = workspace, workspace.scene.hole, settings, rng
        self.cores, self.best_quality = usable_cores(settings.cores), settings.quality == "best"
        self.candidates: list[Candidate] = []
        self.critic: Critic | None = None

    def run(self, count: int, reporter: Reporter) -> SourceMap:
        settings, refines = self.settings, self.settings.asks_for_network
        rounds = self._affordable(settings.by_quality(*REPAIR_ROUNDS) * settings.effort)
        shares = [1, 1, max(count, FLAWED_CANDIDATES) - 1, 2, rounds, 1, 3 * refines]
        trying, opening, competing, growing, repairing, fusing, refining = reporter.split(shares)
        if count < FEWEST_CANDIDATES and not refines:
            self._add_candidates(1, trying)
            if not self._is_flawed(trying):
                return self.candidates[0].source_map
            count = FLAWED_CANDIDATES
        count = max(2, self._affordable(count))

        self._add_candidates(2 - len(self.candidates), opening)
        first, second = self.candidates
        if not (self.best_quality or refines) and agree(first.picture, second.picture, self.hole):
            return first.source_map
        self._add_candidates(count - 2, competing.with_preview(first.picture.copy))
        if not settings.has_network:
            return self._grow_consensus(growing).source_map

        jobs: list[Callable[[Reporter], Any]] = [self._judge_candidates, self._grow_consensus]
        critic, fill = run_concurrently(jobs, [0, 1], self.cores, growing)
        if rounds:
            fill = self._repair(fill, critic, rounds, repairing.named("repairing"))
        with POOL.local_turn(fusing):
            fused = fuse(
                [fill, *self.candidates], np.stack([critic.faults(fill.picture), *critic.candidate_faults]), self.hole
            )
        if not (refines and self.workspace.allows_new_pixels):
            return fused
        with POOL.local_turn(refining):
            return self._refine(fused, critic, refining.named("refining"))

    def _is_flawed(self, reporter: Reporter) -> bool:
        """Of the only candidate."""
        if not self.settings.has_network:
            return False
        return worst_fault(self._judge_candidates(reporter).candidate_faults[0], self.hole) > FLAWED_FAULT

    def _judge_candidates(self, reporter: Reporter) -> Critic:
        """The critic, once it has seen them all."""
        with POOL.local_turn(reporter):
            self.critic = self.critic or Critic(self.workspace.whole_scene, self.workspace.thickness, self.settings)
            self.critic.add_candidates([each.picture for each in self.candidates[len(self.critic.candidate_faults) :]])
        return self.critic

    def _affordable(self, count: float) -> int:
        """Fewer where each takes long, as when a scrap of texture has to cover a large hole in small patches."""
        patches = self.hole.sum() / site_spacing(self.workspace, DRAFT.patch_size) ** 2
        return round(count * min(1, USUAL_PATCHES / patches))

    def _add_candidates(self, count: int, reporter: Reporter) -> None:
        """Each has its own generator, so the result does not depend on which core grows it, or when.

        The first ones each search for the perspective, since a search now and then misses a plane. Later ones take
        theirs in turn.
        """
        found = [each.patchwork.perspective for each in self.candidates]

        def grow(number: int, rng: np.random.Generator, part: Reporter) -> Candidate:
            perspective = found[number % len(found)] if found else None
            return POOL.run(self.cores, part, grow_candidate, self.workspace, number, perspective, rng)

        jobs = [partial(grow, *each) for each in enumerate(self._new_generators(count), len(self.candidates))]
        self.candidates += run_concurrently(jobs, [1] * count, self.cores, reporter)

    def _new_generators(self, count: int) -> list[np.random.Generator]:
        return [np.random.default_rng(seed) for seed in self.rng.integers(2**63, size=count)]

    def _grow_consensus(self, reporter: Reporter) -> Candidate:
        patchworks, (rng,) = [each.patchwork for each in self.candidates], self._new_generators(1)
        return POOL.run(self.cores, reporter, grow_consensus, self.workspace, patchworks, rng)

    def _repair(self, consensus: Candidate, critic: Critic, rounds: int, reporter: Reporter) -> Candidate:
        workspace, rng = self.workspace, self.rng
        prior = prior_with_proposals(workspace, [each.patchwork for each in self.candidates], rng)
        with POOL.local_turn(reporter):
            repairer = Repairer(
                Grower(workspace, consensus.patchwork.perspective, rng), consensus, prior, critic.faults
            )
            for part in reporter.split([1] * rounds):
                on_wave = wave_reporter(part.with_preview(repairer.fill.picture.copy))
                repairer.repair(FINAL, on_wave)
            return Candidate.from_patchwork(workspace, repairer.fill.patchwork, rng, graph_cut=True)

    def _refine(self, fused: SourceMap, critic: Critic, reporter: Reporter) -> SourceMap:
        """For a user who sets the network's options. Its losses aim at the better two thirds of the candidates."""
        scene, picture = self.workspace.scene, self.workspace.render(fused)
        ranking = np.argsort(critic.candidate_faults[:, self.hole].mean(1))
        loss_targets = [self.candidates[index].picture for index in ranking[: 2 * len(self.candidates) // 3 + 1]]
        boundary = replace(scene.boundary, blank=~(scene.known | scene.hole))
        scene = replace(scene, canvas=picture, boundary=boundary).with_loss_targets(*loss_targets)
        return replace(fused, correction=refine(scene, self.settings, self.rng, reporter) - picture)


def refine(scene: Scene, settings: Settings, rng: np.random.Generator, reporter: Reporter) -> Array:
    from ..neural.optimise import optimise  # imports torch, which most fills never need

    return optimise(scene, REFINEMENT.scaled(settings.by_quality(*REFINEMENT_EFFORTS)), settings, rng, reporter)
