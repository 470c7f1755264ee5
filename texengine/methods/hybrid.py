"""The default fill: candidates compete under a critic, and one more is grown toward their best parts.

Where the critic finds that one odd, another takes its place. The network retouches the oddest place left.
"""

from dataclasses import replace
from functools import partial
from itertools import cycle
from typing import NamedTuple

import numpy as np

from ..completion.candidates import Candidate, planned
from ..completion.choosing import Style
from ..completion.consensus import advice, consensus, shares
from ..completion.descriptors import COLOUR_WEIGHT, rough_picture
from ..completion.fusion import fuse
from ..completion.growth import Grower, Guidance, Patchwork
from ..completion.guidance import guidance_for
from ..completion.planes import find_perspective
from ..completion.registration import register
from ..completion.repair import Faults, Repairer, oddest_square
from ..completion.sites import site_spacing
from ..completion.workspace import Workspace
from ..imaging import Array
from ..imaging.pyramid import resize
from ..imaging.scene import Scene
from ..imaging.source_map import SourceMap
from ..options import Settings
from ..progress import Reporter
from ..recipes import REFINEMENT


class CandidateParams(NamedTuple):
    style: Style
    doubtful_curves: bool = False  # are followed too


DRAFT, FINAL = Style(1.6), Style(1.25)
CANDIDATES = (
    CandidateParams(Style(1.3, caution=0.6)),
    CandidateParams(Style(1.5), doubtful_curves=True),
    CandidateParams(Style(2.0, caution=0)),
    CandidateParams(Style(1.0)),
    CandidateParams(Style(1.2, caution=0.6), doubtful_curves=True),
    CandidateParams(Style(1.6, mirrors=True, caution=0)),
    CandidateParams(Style(2.2)),
    CandidateParams(Style(1.3, mirrors=True), doubtful_curves=True),
)
COUNTS, REPAIRS, EFFORT = (2, 6, 24), (0, 0, 10), (0.5, 1, 1.5)  # by quality; the last is the network's
RETOUCHED = (64, 64, 96)  # the side of that place at the working scale, by quality
FAVOUR = 0.9  # of its faults count against the consensus, which is the likeliest where none is at fault
PATCHES = 120  # in a candidate of the usual cost


def hybrid(scene: Scene, settings: Settings, rng: np.random.Generator, reporter: Reporter) -> SourceMap:
    workspace = Workspace(scene)
    grower = Grower(workspace, find_perspective(workspace, rng), rng)
    reporter = reporter.framed(partial(resize, shape=scene.hole.shape)).named("placing patches")
    if settings.asks_for_network or not (workspace.slight or settings.quality == "draft"):
        source_map = _judged(grower, settings, reporter)
    else:
        guidance = guidance_for(workspace, workspace.layout.curves, rng)
        source_map = planned(workspace, grower.grow(DRAFT, guidance, partial(_report, reporter)), rng)
    return register(workspace.at_full_size(source_map), scene, rng)


def _judged(grower: Grower, settings: Settings, reporter: Reporter) -> SourceMap:
    workspace, rng = grower.workspace, grower.rng
    count, rounds = (_affordable(workspace, settings.by_quality(*counts)) for counts in (COUNTS, REPAIRS))
    competing, growing, repairing, refining = reporter.split([count, 1.5, rounds, 3])
    candidates = _candidates(grower, max(1, count), competing)
    patchworks, pictures = [each.patchwork for each in candidates], tuple(each.picture for each in candidates)
    faults, found = _critic(workspace, pictures, settings)

    layout = guidance_for(workspace, workspace.layout.curves, rng)
    layout = layout._replace(advice=[partial(advice, patchworks), *layout.advice])
    prior = consensus(patchworks, shares(found, workspace.scene.hole))
    if workspace.sketch is not None:  # the candidates have strayed from it a little, and that must not add up
        prior = np.where(workspace.sketch[..., COLOUR_WEIGHT, None] > 0, workspace.sketch, prior)
    patchwork = grower.grow(FINAL, layout._replace(prior=prior), partial(_report, growing))
    if rounds:
        patchwork = _repaired(grower, patchwork, layout, faults, rounds, repairing.named("repairing"))
    fill = Candidate.of(workspace, patchwork, rng, finely=True)
    source_map = fuse([fill, *candidates], np.stack([FAVOUR * faults(fill.picture), *found]), workspace.scene.hole)
    if not workspace.retouchable:  # it would add colours to a palette, or detail that other maps lack
        return source_map
    drawn = workspace.picture(source_map)
    soundest = np.argsort(found[:, workspace.scene.hole].mean(1))[: 2 * len(pictures) // 3 + 1]
    scene = replace(workspace.scene, canvas=drawn, guides=tuple(pictures[index] for index in soundest))
    if not settings.asks_for_network:  # where nothing is wrong, it would only leave ripples
        flawed = oddest_square(faults(drawn), scene.hole, settings.by_quality(*RETOUCHED))
        scene = replace(scene, hole=flawed, blank=~(scene.known | scene.hole))
    return replace(source_map, retouch=refine(scene, settings, rng, refining.named("refining")) - drawn)


def _affordable(workspace: Workspace, count: int) -> int:
    """Fewer where each takes long, as when a scrap of texture has to cover a large hole in small patches."""
    patches = workspace.scene.hole.sum() / site_spacing(workspace, DRAFT.size) ** 2
    return round(count * min(1, PATCHES / patches))


def _candidates(grower: Grower, count: int, reporter: Reporter) -> list[Candidate]:
    workspace, layout = grower.workspace, grower.workspace.layout
    candidates: list[Candidate] = []
    for params, part in zip(cycle(CANDIDATES), reporter.split([1] * count)):
        shown = part.with_preview(candidates[0].picture.copy) if candidates else part  # it does not start over
        curves = layout.curves + layout.doubtful if params.doubtful_curves else layout.curves
        patchwork = grower.grow(params.style, guidance_for(workspace, curves, grower.rng), partial(_report, shown))
        candidates.append(Candidate.of(workspace, patchwork, grower.rng))
    return candidates


def _critic(workspace: Workspace, pictures: tuple[Array, ...], settings: Settings) -> tuple[Faults, Array]:
    """How to find the faults of any picture, and those (N, H, W) of the candidates' own."""
    from ..neural.critic import Critic

    critic = Critic(workspace.whole, workspace.thickness, pictures, settings)
    return critic.faults, critic.of_candidates


def _repaired(
    grower: Grower, patchwork: Patchwork, guidance: Guidance, faults: Faults, rounds: int, reporter: Reporter
) -> Patchwork:
    repairer = Repairer(grower, Candidate.of(grower.workspace, patchwork, grower.rng), guidance, faults)
    for number, part in enumerate(reporter.split([1] * rounds)):
        shown = part.with_preview(repairer.fill.picture.copy)
        repairer.repair(FINAL._replace(mirrors=number % 2 == 1), partial(_report, shown))
    return repairer.fill.patchwork


def refine(scene: Scene, settings: Settings, rng: np.random.Generator, reporter: Reporter) -> Array:
    from ..neural.loop import optimise

    return optimise(scene, REFINEMENT.scaled(settings.by_quality(*EFFORT)), settings, rng, reporter)


def _report(reporter: Reporter, fraction: float, descriptors: Array) -> None:
    reporter(fraction, lambda: rough_picture(descriptors))
