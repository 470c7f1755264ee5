"""The default fill: several starts, one more that is grown toward their consensus, and the network's retouch."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import cycle

import numpy as np

from ..imaging import Array
from ..imaging.pyramid import resize
from ..imaging.render import render
from ..imaging.scene import Scene
from ..imaging.source_map import SourceMap
from ..options import Settings
from ..completion.choosing import Style
from ..completion.consensus import advice, broad_colour, consensus
from ..completion.descriptors import rough_picture
from ..completion.growth import Patchwork, grow
from ..completion.planes import find_planes
from ..completion.registration import register
from ..completion.seams import cut
from ..completion.sites import site_spacing
from ..completion.workspace import Workspace
from ..progress import Reporter
from ..recipes import REFINEMENT

USUAL = Style(1.6)
STYLES = (Style(1.8), Style(1.2), Style(2.2, mirrors=True), Style(1.5), Style(1.0), Style(1.6, mirrors=True))
STARTS = (2, 6, 24)  # by quality
EFFORT = (0.5, 1, 1.5)  # of the network
PATCHES = 120  # in a start of the usual cost
# A hole that is thinner or smaller than this has nothing for starts to disagree on.
SCRATCH, SPECK = 14, 1200  # pixels


def hybrid(scene: Scene, settings: Settings, rng: np.random.Generator, reporter: Reporter) -> SourceMap:
    workspace = Workspace(scene)
    slight = workspace.thickness < SCRATCH or scene.hole.sum() < SPECK
    planes = [] if slight else find_planes(workspace, rng)
    reporter = reporter.framed(partial(resize, shape=scene.hole.shape)).named("placing patches")
    if settings.asks_for_network or not (slight or settings.quality == "draft"):
        source_map = _agreed(workspace, planes, settings, rng, reporter)
    else:
        source_map = cut(workspace, grow(workspace, planes, USUAL, rng, partial(_report, reporter)))
    return register(workspace.at_full_size(source_map), scene, rng)


def _agreed(
    workspace: Workspace, planes: Sequence[Array], settings: Settings, rng: np.random.Generator, reporter: Reporter
) -> SourceMap:
    count, scene = _count_of_starts(workspace, settings), workspace.scene
    starting, growing, refining = reporter.split([count, 1, 6])
    starts: list[Patchwork] = []
    pictures: tuple[Array, ...] = ()
    for style, part in zip(cycle(STYLES), starting.split([1] * count)):
        shown = part.with_preview(pictures[0].copy) if pictures else part  # the preview does not start over
        starts.append(grow(workspace, planes, style, rng, partial(_report, shown)))
        pictures += (render(cut(workspace, starts[-1]), scene),)

    checkpoint = partial(_report, growing)
    final = grow(workspace, planes, USUAL, rng, checkpoint, prior=consensus(starts), advice=partial(advice, starts))
    source_map = cut(workspace, final)
    if not workspace.retouchable:  # it would add colours to a palette, or detail that other maps lack
        return source_map
    drawn = render(source_map, scene)
    toned = drawn + broad_colour(drawn, pictures, scene.hole)
    refined = refine(replace(scene, canvas=toned, guides=pictures), settings, rng, refining.named("refining"))
    return replace(source_map, retouch=refined - drawn)


def _count_of_starts(workspace: Workspace, settings: Settings) -> int:
    """Fewer where each takes long, as when a scrap of texture has to cover a large hole in small patches."""
    patches = workspace.scene.hole.sum() / site_spacing(workspace, USUAL.size) ** 2
    return max(1, round(settings.by_quality(*STARTS) * min(1, PATCHES / patches)))


def refine(scene: Scene, settings: Settings, rng: np.random.Generator, reporter: Reporter) -> Array:
    from ..neural.loop import optimise

    return optimise(scene, REFINEMENT.scaled(settings.by_quality(*EFFORT)), settings, rng, reporter)


def _report(reporter: Reporter, fraction: float, descriptors: Array) -> None:
    reporter(fraction, lambda: rough_picture(descriptors))
