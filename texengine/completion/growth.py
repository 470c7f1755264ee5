"""Covering a hole with overlapping patches, in waves from its best-known edge inward.

Each site's window is much wider than its patch, so a patch must suit all that surrounds it. Later windows see the
patches placed so far, but trust them less than the photograph.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..imaging import Array
from .choosing import Advice, Chooser, Style
from .planes import Perspective
from .rays import AlongRays
from .sites import choose_sites, next_wave, site_spacing
from .voting import VotedCanvas
from .workspace import Workspace

Checkpoint = Callable[[float, Array], None]  # is told the share that is done, and the canvas's descriptors


@dataclass(frozen=True)
class Patchwork:
    sites: Array  # (N, 2)
    sources: Array  # (N, 3, 3): from offsets around each site to the exemplar
    tints: Array  # (N, 3): each source's mean colour, less its window's
    spacing: int
    vote: Array  # the canvas's descriptors, with the hole filled


class Guidance(NamedTuple):
    prior: Array | None = None  # descriptors that the hole is expected to have
    advice: Sequence[Advice] = ()


class Grower:
    def __init__(self, workspace: Workspace, perspective: Perspective, rng: np.random.Generator) -> None:
        self.workspace, self.planes, self.rng = workspace, perspective.planes, rng
        points = perspective.vanishing_points
        self.advice: list[Advice] = [AlongRays(workspace, points, rng)] if points else []

    def grow(self, style: Style, guidance: Guidance, checkpoint: Checkpoint) -> Patchwork:
        spacing = site_spacing(self.workspace, style.size)
        sites = choose_sites(self.workspace.scene.hole, spacing, self.rng)
        chooser = self._chooser(style, spacing, sites, guidance)
        canvas = VotedCanvas(self.workspace, spacing, guidance.prior)
        return self._completed(chooser, canvas, np.zeros((len(sites), 3), np.float32), checkpoint)

    def regrow(
        self, old: Patchwork, reopened: Array, style: Style, guidance: Guidance, checkpoint: Checkpoint
    ) -> Patchwork:
        """With other sources for the `reopened` sites, if others suit them nearly as well."""
        chooser = self._chooser(style, old.spacing, old.sites, guidance)
        chooser.resume(old.sources, ~reopened)
        canvas = VotedCanvas(self.workspace, old.spacing, guidance.prior)
        canvas.vote(old.sites[~reopened], old.sources[~reopened], old.tints[~reopened])
        return self._completed(chooser, canvas, old.tints.copy(), checkpoint)

    def merged(self, old: Patchwork, new: Patchwork, taken: Array, guidance: Guidance) -> Patchwork:
        """`old`, with the sources that `new` has at the `taken` sites."""
        sources = np.where(taken[:, None, None], new.sources, old.sources)
        tints = np.where(taken[:, None], new.tints, old.tints)
        canvas = VotedCanvas(self.workspace, old.spacing, guidance.prior)
        canvas.vote(old.sites, sources, tints)
        return replace(old, sources=sources, tints=tints, vote=canvas.descriptors.image)

    def _chooser(self, style: Style, spacing: int, sites: Array, guidance: Guidance) -> Chooser:
        return Chooser(self.workspace, self.planes, style, spacing, sites, self.rng, [*self.advice, *guidance.advice])

    def _completed(self, chooser: Chooser, canvas: VotedCanvas, tints: Array, checkpoint: Checkpoint) -> Patchwork:
        sites, spacing = chooser.sites, chooser.spacing
        while not chooser.placed.all():
            wave = next_wave(canvas.support(sites, chooser.placed), sites, spacing, self.rng)
            sources, tints[wave] = chooser.choose(wave, canvas.descriptors)
            canvas.vote(sites[wave], sources, tints[wave])
            checkpoint(float(chooser.placed.mean()), canvas.descriptors.image)
        return Patchwork(sites, chooser.sources, tints, spacing, canvas.descriptors.image)
