"""Covering a hole with overlapping patches, in waves from its best-known edge inward.

Each site's window is much wider than its patch, so a patch must suit all that surrounds it. Later windows see the
patches placed so far, but trust them less than the photograph.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..imaging import Array
from .choosing import Advice, Chooser, Style
from .sites import choose_sites, next_wave, site_spacing
from .voting import VotedCanvas
from .workspace import Workspace


@dataclass(frozen=True)
class Patchwork:
    sites: Array  # (N, 2)
    sources: Array  # (N, 3, 3): from offsets around each site to the exemplar
    tints: Array  # (N, 3): each source's mean colour, less its window's
    spacing: int
    vote: Array  # the canvas's descriptors, with the hole filled


def grow(
    workspace: Workspace,
    planes: Sequence[Array],
    style: Style,
    rng: np.random.Generator,
    checkpoint: Callable[[float, Array], None],
    *,
    prior: Array | None = None,
    advice: Advice | None = None,
) -> Patchwork:
    """`planes` are rectifications to search in. `prior` holds descriptors that the hole is expected to have."""
    spacing = site_spacing(workspace, style.size)
    sites = choose_sites(workspace.scene.hole, spacing, rng)
    canvas = VotedCanvas(workspace, spacing, workspace.sketch if prior is None else prior)
    chooser = Chooser(workspace, planes, style, spacing, sites, rng, advice)
    tints = np.zeros((len(sites), 3), np.float32)
    while not chooser.placed.all():
        wave = next_wave(canvas.support(sites, chooser.placed), sites, spacing, rng)
        sources, tints[wave] = chooser.choose(wave, canvas.descriptors)
        canvas.vote(sites[wave], sources, tints[wave])
        checkpoint(float(chooser.placed.mean()), canvas.descriptors.image)
    return Patchwork(sites, chooser.sources, tints, spacing, canvas.descriptors.image)
