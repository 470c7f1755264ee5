"""The default fill: several starts, one more that is grown toward their consensus, and the network's retouch."""

import os
import threading
from collections.abc import Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from dataclasses import replace
from functools import partial

import numpy as np

from ..imaging import Array
from ..imaging.pyramid import resize
from ..imaging.render import render
from ..imaging.scene import Scene
from ..imaging.source_map import SourceMap
from ..options import Settings
from ..planning.consensus import advice, broad_colour, consensus
from ..planning.descriptors import rough_picture
from ..planning.growth import Patchwork, Style, grow
from ..planning.planes import find_planes
from ..planning.registration import register
from ..planning.seams import cut
from ..planning.workspace import Workspace
from ..progress import Reporter
from ..recipes import REFINEMENT

USUAL = Style(1.6)
STYLES = (Style(1.8), Style(1.2), Style(2.2, mirrors=True), Style(1.5), Style(1.0), Style(1.6, mirrors=True))
STARTS = (2, 8, 30)  # by quality
EFFORT = (0.5, 1, 2)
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
    count, scene = settings.by_quality(*STARTS), workspace.scene
    starting, growing, refining = reporter.split([count, 2, 8])
    starts, pictures = zip(*_starts(workspace, planes, rng.spawn(count), starting), strict=True)
    checkpoint = partial(_report, growing)
    final = grow(workspace, planes, USUAL, rng, checkpoint, prior=consensus(starts), advice=partial(advice, starts))
    source_map = cut(workspace, final)
    drawn = render(source_map, scene)
    toned = drawn + broad_colour(drawn, pictures, scene.hole)
    refined = refine(replace(scene, canvas=toned, guides=pictures), settings, rng, refining.named("refining"))
    return replace(source_map, retouch=refined - drawn)


def refine(scene: Scene, settings: Settings, rng: np.random.Generator, reporter: Reporter) -> Array:
    from ..neural.loop import optimise

    return optimise(scene, REFINEMENT.scaled(settings.by_quality(*EFFORT)), settings, rng, reporter)


def _starts(
    workspace: Workspace, planes: Sequence[Array], rngs: Sequence[np.random.Generator], reporter: Reporter
) -> list[tuple[Patchwork, Array]]:
    """Each start and its picture. They run on threads, and the caller's own thread reports on them."""
    cancelled, done, shown = threading.Event(), np.zeros(len(rngs)), workspace.canvas

    def checkpoint(index: int, fraction: float, descriptors: Array) -> None:
        nonlocal shown
        if cancelled.is_set():
            raise CancelledError
        done[index] = fraction
        if index == 0:
            shown = descriptors

    def start(index: int) -> tuple[Patchwork, Array]:
        patchwork = grow(workspace, planes, STYLES[index % len(STYLES)], rngs[index], partial(checkpoint, index))
        return patchwork, render(cut(workspace, patchwork), workspace.scene)

    # Beyond a few threads, they only wait for each other's turns in the interpreter.
    with ThreadPoolExecutor(min(4, os.cpu_count() or 1)) as pool:
        futures = [pool.submit(start, index) for index in range(len(rngs))]
        try:
            while wait(futures, timeout=0.1).not_done:
                _report(reporter, float(done.mean()), shown)
        except BaseException:
            cancelled.set()
            pool.shutdown(cancel_futures=True)
            raise
    return [future.result() for future in futures]


def _report(reporter: Reporter, fraction: float, descriptors: Array) -> None:
    reporter(fraction, lambda: rough_picture(descriptors))
