"""The default fill: candidates compete under a critic, and one more is grown toward their best parts.

Where the critic finds that one odd, another takes its place. The network retouches the oddest place left.
A hole whose first two candidates agree needs none of that, and one among many cannot afford it.
"""

import importlib
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from ..completion.candidates import (
    DRAFT,
    FINAL,
    Candidate,
    Groundwork,
    advised,
    candidate,
    checkpoint,
    consensus_candidate,
    draft,
)
from ..completion.consensus import agree, consensus, shares
from ..completion.descriptors import COLOUR_WEIGHT
from ..completion.fusion import fuse
from ..completion.registration import register
from ..completion.repair import Repairer, oddest_square
from ..completion.scale import is_slight, thickness_of
from ..completion.sites import site_spacing
from ..imaging import Array
from ..imaging.pyramid import resize
from ..imaging.scene import Scene
from ..imaging.source_map import SourceMap
from ..neural.critic import LAYER, Critic
from ..neural.filters import load_filters
from ..options import Settings
from ..parallel.pool import POOL, usable_cores
from ..parallel.threads import side_by_side
from ..progress import Reporter
from ..recipes import REFINEMENT

COUNTS, REPAIRS, EFFORT = (1, 6, 24), (0, 0, 10), (0.5, 1, 1.5)  # by quality; the last is the network's
RETOUCHED = (64, 64, 96)  # the side of that place at the working scale, by quality
FLAW = 0.5  # the RMS of the faults in that place, above which a retouch is measured to help
FEWEST = 3  # candidates that are worth a critic; a hole that is allowed fewer gets a draft
PATCHES = 120  # in a candidate of the usual cost


def hybrid(scene: Scene, settings: Settings, rng: np.random.Generator, reporter: Reporter) -> SourceMap:
    reporter = reporter.framed(partial(resize, shape=scene.hole.shape)).named("placing patches")
    cores, count = usable_cores(settings.cores), round(settings.by_quality(*COUNTS) * settings.effort)
    if not settings.asks_for_network and (count < FEWEST or is_slight(scene, thickness_of(scene.hole))):
        return POOL.run(cores, reporter, draft, scene, rng)
    POOL.warm(min(cores, count))
    contest = _Contest(Groundwork.of(scene, rng), settings, rng)
    return register(contest.workspace.at_full_size(contest.run(count, reporter)), scene, rng)


class _Contest:
    def __init__(self, groundwork: Groundwork, settings: Settings, rng: np.random.Generator) -> None:
        self.groundwork, self.workspace, self.settings, self.rng = groundwork, groundwork.workspace, settings, rng
        self.cores = usable_cores(settings.cores)
        self.candidates: list[Candidate] = []

    def run(self, count: int, reporter: Reporter) -> SourceMap:
        workspace, settings, hole = self.workspace, self.settings, self.workspace.scene.hole
        count, rounds = (
            max(2, self._affordable(count)),
            self._affordable(settings.by_quality(*REPAIRS) * settings.effort),
        )
        opening, competing, judging, growing, repairing, fusing, refining = reporter.split(
            [2, count - 2, 1, 2, rounds, 1, 1]
        )
        self._enter(2, opening)
        first, second = self.candidates
        if settings.quality != "best" and not settings.asks_for_network and agree(first.picture, second.picture, hole):
            return first.source_map
        self._enter(count - 2, competing.with_preview(first.picture.copy), partial(_load_critic, settings))
        with POOL.here(judging):
            critic = Critic(workspace.whole, workspace.thickness, [each.picture for each in self.candidates], settings)
        steps: list[Callable[[Reporter], Candidate | None]] = [partial(self._consensus, critic.of_candidates)]
        if all(self._flawed_place(faults) is not None for faults in critic.of_candidates):
            steps.insert(0, _load_torch)
        (fill,) = filter(None, side_by_side(steps, [1] * len(steps), self.cores, growing))
        if rounds:
            fill = self._repaired(fill, critic, rounds, repairing.named("repairing"))
        with POOL.here(fusing):
            faults = np.stack([critic.faults(fill.picture), *critic.of_candidates])
            source_map, faults = fuse([fill, *self.candidates], faults, hole)
        if (place := self._flawed_place(faults)) is None:
            return source_map
        with POOL.here(refining):
            return self._retouched(source_map, place, critic, refining.named("refining"))

    def _affordable(self, count: float) -> int:
        """Fewer where each takes long, as when a scrap of texture has to cover a large hole in small patches."""
        patches = self.workspace.scene.hole.sum() / site_spacing(self.workspace, DRAFT.size) ** 2
        return round(count * min(1, PATCHES / patches))

    def _enter(self, count: int, reporter: Reporter, *meanwhile: Callable[[Reporter], None]) -> None:
        """Each has its own generator, so it matters not where or when it is grown."""

        def grow(number: int, rng: np.random.Generator, part: Reporter) -> Candidate:
            return POOL.run(self.cores, part, candidate, self.groundwork, number, rng)

        numbered = enumerate(self._generators(count), len(self.candidates))
        steps: list[Callable[[Reporter], Candidate | None]] = [*meanwhile]
        steps += [partial(grow, number, rng) for number, rng in numbered]
        self.candidates += filter(None, side_by_side(steps, [1] * len(steps), self.cores, reporter))

    def _generators(self, count: int) -> list[np.random.Generator]:
        return [np.random.default_rng(seed) for seed in self.rng.integers(2**63, size=count)]

    def _consensus(self, faults: Array, reporter: Reporter) -> Candidate:
        patchworks, sketch = [each.patchwork for each in self.candidates], self.workspace.sketch
        hole = self.workspace.scene.hole
        prior = consensus(patchworks, shares(faults, hole), hole)
        if sketch is not None:  # the candidates have strayed from it a little, and that must not add up
            prior = np.where(sketch[..., COLOUR_WEIGHT, None] > 0, sketch, prior)
        (rng,) = self._generators(1)
        return POOL.run(self.cores, reporter, consensus_candidate, self.groundwork, patchworks, prior, rng)

    def _repaired(self, fill: Candidate, critic: Critic, rounds: int, reporter: Reporter) -> Candidate:
        guidance = advised(self.workspace, [each.patchwork for each in self.candidates], self.rng)
        with POOL.here(reporter):
            fill = Candidate.of(self.workspace, fill.patchwork, self.rng)  # seamed like the trials that it must beat
            repairer = Repairer(self.groundwork.grower(self.rng), fill, guidance, critic.faults)
            for number, part in enumerate(reporter.split([1] * rounds)):
                shown = part.with_preview(repairer.fill.picture.copy)
                repairer.repair(FINAL._replace(mirrors=number % 2 == 1), checkpoint(shown))
            return Candidate.of(self.workspace, repairer.fill.patchwork, self.rng, finely=True)

    def _flawed_place(self, faults: Array) -> Array | None:
        """What is worth retouching. Where nothing is wrong, that would only leave ripples."""
        workspace, settings, hole = self.workspace, self.settings, self.workspace.scene.hole
        if not workspace.retouchable:  # it would add colours to a palette, or detail that other maps lack
            return None
        if settings.asks_for_network:
            return hole
        place = oddest_square(faults, hole, settings.by_quality(*RETOUCHED))
        # The change to a shrunk hole is too soft to show.
        flawed = workspace.cell == 1 and np.square(faults[place]).mean() > FLAW**2
        return place if flawed or settings.quality == "best" else None

    def _retouched(self, source_map: SourceMap, place: Array, critic: Critic, reporter: Reporter) -> SourceMap:
        scene, drawn = self.workspace.scene, self.workspace.picture(source_map)
        soundest = np.argsort(critic.of_candidates[:, scene.hole].mean(1))[: 2 * len(self.candidates) // 3 + 1]
        guides = tuple(self.candidates[index].picture for index in soundest)
        scene = replace(scene, canvas=drawn, guides=guides, hole=place, blank=~(scene.known | scene.hole))
        return replace(source_map, retouch=refine(scene, self.settings, self.rng, reporter) - drawn)


def _load_critic(settings: Settings, reporter: Reporter) -> None:
    with POOL.here(reporter):
        load_filters(settings.weights)[LAYER]


def _load_torch(reporter: Reporter) -> None:
    """It takes as long as the consensus, which another core grows meanwhile."""
    with POOL.here(reporter):
        importlib.import_module("..neural.loop", __package__)


def refine(scene: Scene, settings: Settings, rng: np.random.Generator, reporter: Reporter) -> Array:
    from ..neural.loop import optimise

    return optimise(scene, REFINEMENT.scaled(settings.by_quality(*EFFORT)), settings, rng, reporter)
