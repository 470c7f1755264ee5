"""Sources that lie on the same ray from a vanishing point as their site.

Planks, kerbs and rows of windows all run toward such a point. Scaling about it maps each of them onto itself, so these
sources carry them across a hole of any width, where matching patch to patch would drift.
"""

from collections.abc import Sequence

import numpy as np

from ..imaging import Array
from ..imaging.warp import shift
from .workspace import Workspace

TRIES = 24  # places along each ray
PROPOSALS = 4  # for each site and vanishing point
CLEARANCE = 10  # pixels of sample around a source


class AlongRays:
    """`points` are homogeneous, in the exemplar's rows and columns."""

    def __init__(self, workspace: Workspace, points: Sequence[Array], rng: np.random.Generator) -> None:
        self.workspace, self.points, self.rng = workspace, np.array(points), rng

    def __call__(self, sites: Array) -> Array:
        places = (sites + self.workspace.origin)[:, None, None]
        nearness = self.points[:, None, 2:]
        rays = self.points[:, None, :2] - nearness * places
        length = np.linalg.norm(rays, axis=-1, keepdims=True) + 1e-9
        reach = 2 * self.workspace.thickness + 3 * CLEARANCE
        steps = reach * (np.linspace(-1, 1, TRIES)[:, None] + self.rng.uniform(0, 2 / TRIES, (*rays.shape[:2], 1, 1)))
        centres, scales = places + steps * rays / length, (1 - steps * nearness / length)[..., 0]
        clear = self.workspace.clearance.nearest(centres[..., 0], centres[..., 1]) >= CLEARANCE
        nearest = np.argsort(np.abs(steps[..., 0]) + reach * 2 * ~(clear & (scales > 0.4)), axis=-1)[..., :PROPOSALS]
        sources = shift(np.take_along_axis(centres, nearest[..., None], 2))
        sources[..., 0, 0] = sources[..., 1, 1] = scale = np.take_along_axis(scales, nearest, 2).clip(0.4)
        copied = np.abs(scale - 1) < 0.01  # exactly, which keeps the grain
        return np.where(copied[..., None, None], sources.round(), sources).reshape(len(sites), -1, 3, 3)
