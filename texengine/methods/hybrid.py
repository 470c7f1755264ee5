"""The default fill: candidates compete under a critic, and one more is grown toward their best parts.

Where the critic finds that one odd, another takes its place. The network retouches the oddest place left.
A hole whose first two candidates agree needs none of that, and one among many cannot afford it.
"""

import importlib
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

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
from ..completion.scale import is_slight
from ..completion.sites import site_spacing
from ..imaging import Array
from ..imaging.pyramid import resize
from ..imaging.scene import Scene
from ..imaging.source_map import SourceMap
from ..options import Settings
from ..parallel.pool import POOL, usable_cores
from ..parallel.threads import side_by_side
from ..progress import Reporter
from ..recipes import REFINEMENT

if TYPE_CHECKING:
    from ..neural.critic import Critic

COUNTS, REPAIRS, EFFORT = (1, 6, 24), (0, 0, 10), (0.5, 1, 1.5)  # by quality; the last is the network's
RETOUCHED = (64, 64, 96)  # the side of that place at the working scale, by quality
FAVOUR = 0.9  # of its faults count against the consensus, which is the likeliest where none is at fault
FEWEST = 3  # candidates that are worth a critic; a hole that is allowed fewer gets a draft
PATCHES = 120  # in a candidate of the usual cost


def hybrid(scene: Scene, settings: Settings, rng: np.random.Generator, reporter: Reporter) -> SourceMap:
    reporter = reporter.framed(partial(resize, shape=scene.hole.shape)).named("placing patches")
    cores, count = usable_cores(settings.cores), round(settings.by_quality(*COUNTS) * settings.effort)
    if not settings.asks_for_network and (count < FEWEST or is_slight(scene)):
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
        self._enter(count - 2, competing.with_preview(first.picture.copy), _load_network)
        with POOL.here(judging):
            critic = self._critic()
        fill = self._consensus(critic.of_candidates, growing)
        if rounds:
            fill = self._repaired(fill, critic, rounds, repairing.named("repairing"))
        with POOL.here(fusing):
            faults = np.stack([FAVOUR * critic.faults(fill.picture), *critic.of_candidates])
            source_map = fuse([fill, *self.candidates], faults, hole)
        if not workspace.retouchable:  # it would add colours to a palette, or detail that other maps lack
            return source_map
        with POOL.here(refining):
            return self._retouched(source_map, critic, refining.named("refining"))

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

    def _critic(self) -> "Critic":
        from ..neural.critic import Critic

        pictures = [each.picture for each in self.candidates]
        return Critic(self.workspace.whole, self.workspace.thickness, pictures, self.settings)

    def _consensus(self, faults: Array, reporter: Reporter) -> Candidate:
        patchworks, sketch = [each.patchwork for each in self.candidates], self.workspace.sketch
        hole = self.workspace.scene.hole
        prior = consensus(patchworks, shares(faults, hole), hole)
        if sketch is not None:  # the candidates have strayed from it a little, and that must not add up
            prior = np.where(sketch[..., COLOUR_WEIGHT, None] > 0, sketch, prior)
        (rng,) = self._generators(1)
        return POOL.run(self.cores, reporter, consensus_candidate, self.groundwork, patchworks, prior, rng)

    def _repaired(self, fill: Candidate, critic: "Critic", rounds: int, reporter: Reporter) -> Candidate:
        guidance = advised(self.workspace, [each.patchwork for each in self.candidates], self.rng)
        with POOL.here(reporter):
            fill = Candidate.of(self.workspace, fill.patchwork, self.rng)  # seamed like the trials that it must beat
            repairer = Repairer(self.groundwork.grower(self.rng), fill, guidance, critic.faults)
            for number, part in enumerate(reporter.split([1] * rounds)):
                shown = part.with_preview(repairer.fill.picture.copy)
                repairer.repair(FINAL._replace(mirrors=number % 2 == 1), checkpoint(shown))
            return Candidate.of(self.workspace, repairer.fill.patchwork, self.rng, finely=True)

    def _retouched(self, source_map: SourceMap, critic: "Critic", reporter: Reporter) -> SourceMap:
        scene, drawn = self.workspace.scene, self.workspace.picture(source_map)
        soundest = np.argsort(critic.of_candidates[:, scene.hole].mean(1))[: 2 * len(self.candidates) // 3 + 1]
        scene = replace(scene, canvas=drawn, guides=tuple(self.candidates[index].picture for index in soundest))
        if not self.settings.asks_for_network:  # where nothing is wrong, it would only leave ripples
            flawed = oddest_square(critic.faults(drawn), scene.hole, self.settings.by_quality(*RETOUCHED))
            scene = replace(scene, hole=flawed, blank=~(scene.known | scene.hole))
        return replace(source_map, retouch=refine(scene, self.settings, self.rng, reporter) - drawn)


def _load_network(reporter: Reporter) -> None:
    """Importing torch takes as long as several candidates, which other cores grow meanwhile."""
    with POOL.here(reporter):
        importlib.import_module("..neural.loop", __package__)


def refine(scene: Scene, settings: Settings, rng: np.random.Generator, reporter: Reporter) -> Array:
    from ..neural.loop import optimise

    return optimise(scene, REFINEMENT.scaled(settings.by_quality(*EFFORT)), settings, rng, reporter)
