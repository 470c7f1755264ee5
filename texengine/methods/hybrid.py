"""The default fill: candidates compete under a critic, and one more is grown toward their best parts.

    candidates -> critic -> consensus -> repair -> fusion -> retouch -> registration

Fusion takes any region where the critic faults the consensus from another candidate, and the network retouches a flaw
that is left. The fewer faults the first two candidates have, the fewer follow. If they agree none does, and a hole
among many gets only one. Without VGG-19's weights, the fill is the consensus of all candidates.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from ..completion.candidates import (
    Candidate,
    draft_fill,
    grow_candidate,
    grow_consensus,
    new_grower,
    prior_with_proposals,
    wave_reporter,
)
from ..completion.consensus import agree, candidate_weights, consensus_descriptors
from ..completion.descriptors import COLOUR_WEIGHT
from ..completion.fusion import fuse
from ..completion.params import DRAFT, FINAL
from ..completion.registration import register
from ..completion.repair import Repairer, worst_region
from ..completion.sites import site_spacing
from ..completion.working_scale import hole_thickness, is_scratch_or_speck
from ..completion.workspace import Workspace
from ..imaging import Array
from ..imaging.pyramid import resize
from ..neural.critic import LAYER, Critic
from ..neural.vgg_filters import load_filters
from ..options import Settings
from ..parallel.pool import POOL, usable_cores
from ..parallel.threads import run_concurrently
from ..plans.scene import Scene
from ..plans.source_map import SourceMap
from ..progress import Reporter
from ..recipes import REFINEMENT

# For draft, standard and best quality.
CANDIDATE_COUNTS = (1, 6, 24)
REPAIR_ROUNDS = (0, 0, 10)
RETOUCH_EFFORTS = (0.5, 1, 1.5)
REGION_SIDES = (64, 64, 96)  # of the worst region, at the working scale

FEWEST_CANDIDATES = 3  # that are worth a critic; a hole that is allowed fewer gets a draft
USUAL_PATCHES = 120  # in a candidate; a hole that needs more gets fewer candidates
DIFFICULT_FAULT = 0.45  # in the first candidates' worst regions, at which a hole gets all the others
RETOUCH_FAULT = 0.6  # in the fused fill's worst region, from which a retouch is worth doubling the time
RETOUCH_CONTRAST = 1.25  # and its least ratio to the whole hole's: a texture with faults everywhere has no flawed join

Job = Callable[[Reporter], Candidate | None]


def patch_fill(scene: Scene, settings: Settings, rng: np.random.Generator, reporter: Reporter) -> SourceMap:
    reporter = reporter.framed(partial(resize, shape=scene.hole.shape)).named("placing patches")
    cores = usable_cores(settings.cores)
    count = round(settings.by_quality(*CANDIDATE_COUNTS) * settings.effort)
    if not settings.asks_for_network and (
        count < FEWEST_CANDIDATES or is_scratch_or_speck(scene, hole_thickness(scene.hole))
    ):
        return POOL.run(cores, reporter, draft_fill, scene, rng)
    POOL.start_helpers(min(cores, count))
    workspace = Workspace(scene)
    source_map = _Contest(workspace, settings, rng).run(count, reporter)
    return register(workspace.at_full_size(source_map), scene, rng)


class _Contest:
    """The stages for one hole, at the working scale. Each leaves its result in an attribute, unless it is skipped."""

    candidates: list[Candidate]
    critic: Critic
    consensus: Candidate
    repaired: Candidate  # the consensus itself, if there are no rounds of repair
    fused: SourceMap
    fused_faults: Array

    def __init__(self, workspace: Workspace, settings: Settings, rng: np.random.Generator) -> None:
        self.workspace, self.hole, self.settings, self.rng = workspace, workspace.scene.hole, settings, rng
        self.cores, self.best_quality = usable_cores(settings.cores), settings.quality == "best"
        self.candidates = []

    def run(self, count: int, reporter: Reporter) -> SourceMap:
        settings = self.settings
        count = max(2, self._affordable(count))
        rounds = self._affordable(settings.by_quality(*REPAIR_ROUNDS) * settings.effort)
        opening, competing, growing, repairing, fusing, refining = reporter.split([2, count - 1, 2, rounds, 1, 1])

        self._add_candidates(2, opening, partial(_load_critic, settings))
        first, second = self.candidates
        if not (self.best_quality or settings.asks_for_network) and agree(first.picture, second.picture, self.hole):
            return first.source_map
        competing = competing.with_preview(first.picture.copy)
        if not settings.has_network:  # with no critic, all candidates count alike
            self._add_candidates(count - 2, competing)
            self.consensus = self._grow_consensus(np.zeros((count, *self.hole.shape), np.float32), growing)
            return self.consensus.source_map

        self.critic = self._add_and_judge_candidates(count, competing)
        self.consensus = self._grow_consensus(self.critic.candidate_faults, growing)
        self.repaired = self._repair(rounds, repairing.named("repairing")) if rounds else self.consensus
        self.fused, self.fused_faults = self._fuse(fusing)
        region = self._region_to_retouch()
        if region is None:
            return self.fused
        with POOL.local_turn(refining):
            return self._retouch(region, refining.named("refining"))

    def _affordable(self, count: float) -> int:
        """Fewer where each takes long, as when a scrap of texture has to cover a large hole in small patches."""
        patches = self.hole.sum() / site_spacing(self.workspace, DRAFT.patch_size) ** 2
        return round(count * min(1, USUAL_PATCHES / patches))

    def _add_candidates(self, count: int, reporter: Reporter, *other_jobs: Job) -> None:
        """Each has its own generator, so the result does not depend on which core grows it, or when."""

        def grow(number: int, rng: np.random.Generator, part: Reporter) -> Candidate:
            return POOL.run(self.cores, part, grow_candidate, self.workspace, number, rng)

        numbered = enumerate(self._new_generators(count), len(self.candidates))
        jobs: list[Job] = [*(partial(grow, number, rng) for number, rng in numbered), *other_jobs]
        results = run_concurrently(jobs, [1] * len(jobs), self.cores, reporter)
        self.candidates += [each for each in results if each is not None]

    def _new_generators(self, count: int) -> list[np.random.Generator]:
        return [np.random.default_rng(seed) for seed in self.rng.integers(2**63, size=count)]

    def _add_and_judge_candidates(self, most: int, reporter: Reporter) -> Critic:
        """Grow as many more as the faults of the first two call for, up to `most` in all."""
        judging_first, growing, judging_rest = reporter.split([1, 2 * most, 1])
        with POOL.local_turn(judging_first):
            pictures = [each.picture for each in self.candidates]
            critic = Critic(self.workspace.whole_scene, self.workspace.thickness, pictures, self.settings)
        fault = np.mean([worst_region(faults, self.hole, REGION_SIDES[0]).fault for faults in critic.candidate_faults])
        pairs = int(np.ceil(round(most * fault / DIFFICULT_FAULT) / 2))  # one alone would leave a core idle
        count = most if self.best_quality else min(most, 2 * max(1, pairs))
        self._add_candidates(count - 2, growing)
        with POOL.local_turn(judging_rest):
            critic.add_candidates([each.picture for each in self.candidates[2:]])
        return critic

    def _grow_consensus(self, faults: Array, reporter: Reporter) -> Candidate:
        patchworks, guide = [each.patchwork for each in self.candidates], self.workspace.guide
        descriptors = consensus_descriptors(patchworks, candidate_weights(faults, self.hole), self.hole)
        if guide is not None:  # the candidates have strayed from it a little, and that must not add up
            descriptors = np.where(guide[..., COLOUR_WEIGHT, None] > 0, guide, descriptors)
        (rng,) = self._new_generators(1)
        with POOL.local_turn(reporter):
            return grow_consensus(self.workspace, patchworks, descriptors, rng, reporter)

    def _repair(self, rounds: int, reporter: Reporter) -> Candidate:
        workspace, rng = self.workspace, self.rng
        prior = prior_with_proposals(workspace, [each.patchwork for each in self.candidates], rng)
        with POOL.local_turn(reporter):
            # The trials get no graph cuts, so neither does the fill that they must beat.
            fill = Candidate.from_patchwork(workspace, self.consensus.patchwork, rng)
            repairer = Repairer(new_grower(workspace, rng), fill, prior, self.critic.faults)
            for number, part in enumerate(reporter.split([1] * rounds)):
                on_wave = wave_reporter(part.with_preview(repairer.fill.picture.copy))
                repairer.repair(FINAL._replace(mirrors=number % 2 == 1), on_wave)
            return Candidate.from_patchwork(workspace, repairer.fill.patchwork, rng, graph_cut=True)

    def _fuse(self, reporter: Reporter) -> tuple[SourceMap, Array]:
        with POOL.local_turn(reporter):
            faults = np.stack([self.critic.faults(self.repaired.picture), *self.critic.candidate_faults])
            return fuse([self.repaired, *self.candidates], faults, self.hole)

    def _region_to_retouch(self) -> Array | None:
        """A part of the hole, if any. Where nothing is wrong, a retouch would only leave ripples."""
        if not self.workspace.retouchable:
            return None
        if self.settings.asks_for_network:
            return self.hole
        region = worst_region(self.fused_faults, self.hole, self.settings.by_quality(*REGION_SIDES))
        flawed = region.fault > max(RETOUCH_FAULT, RETOUCH_CONTRAST * self.fused_faults[self.hole].mean())
        would_show = self.workspace.cell == 1  # in a hole that was shrunk, the change is too soft
        return region.pixels if self.best_quality or (flawed and would_show) else None

    def _retouch(self, region: Array, reporter: Reporter) -> SourceMap:
        """The losses aim at what the better two thirds of the candidates agree on."""
        scene, picture = self.workspace.scene, self.workspace.render(self.fused)
        ranking = np.argsort(self.critic.candidate_faults[:, self.hole].mean(1))
        loss_targets = [self.candidates[index].picture for index in ranking[: 2 * len(self.candidates) // 3 + 1]]
        boundary = replace(scene.boundary, blank=~(scene.known | scene.hole))
        scene = replace(scene, canvas=picture, hole=region, boundary=boundary).with_loss_targets(*loss_targets)
        return replace(self.fused, retouch=refine(scene, self.settings, self.rng, reporter) - picture)


def _load_critic(settings: Settings, reporter: Reporter) -> None:
    """Read the weights while the first candidates grow."""
    if settings.has_network:
        with POOL.local_turn(reporter):
            load_filters(settings.weights)[LAYER]


def refine(scene: Scene, settings: Settings, rng: np.random.Generator, reporter: Reporter) -> Array:
    from ..neural.optimise import optimise  # imports torch, which most fills never need

    return optimise(scene, REFINEMENT.scaled(settings.by_quality(*RETOUCH_EFFORTS)), settings, rng, reporter)
