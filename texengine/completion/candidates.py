"""A whole fill at the working scale: its patches, its plan and its picture."""

from dataclasses import dataclass

import numpy as np

from ..imaging import Array
from ..imaging.source_map import SourceMap
from .expansion import expand
from .gaps import cover_gaps
from .growth import Patchwork
from .seams import cut
from .workspace import Workspace


def planned(workspace: Workspace, patchwork: Patchwork, rng: np.random.Generator, *, finely: bool = False) -> SourceMap:
    """Which patch each cell takes. `finely` spends a good while more on the seams, as a guide always does."""
    source_map = cut(workspace, patchwork)
    if finely or workspace.sketch is not None:
        source_map = expand(workspace, patchwork, source_map)
    return cover_gaps(workspace, source_map, patchwork.vote, rng)


@dataclass(frozen=True)
class Candidate:
    patchwork: Patchwork
    source_map: SourceMap
    picture: Array

    @classmethod
    def of(
        cls, workspace: Workspace, patchwork: Patchwork, rng: np.random.Generator, *, finely: bool = False
    ) -> "Candidate":
        source_map = planned(workspace, patchwork, rng, finely=finely)
        return cls(patchwork, source_map, workspace.picture(source_map, roughly=True))
