"""From overlapping patches to a source map: each pixel takes the patch that agrees best with the vote around it.

Seams then run where neighbouring patches agree with each other.
"""

import numpy as np
from scipy import ndimage

from ..imaging import Array
from ..imaging.regions import Box
from ..imaging.source_map import NOWHERE, SourceMap
from ..imaging.warp import project, shift
from .descriptors import COLOUR, COLOUR_WEIGHT, DETAIL
from .growth import Patchwork
from .sites import drawable, square, tent
from .voting import TINT_CORRECTION
from .workspace import Workspace

SMOOTHING = 2.0  # pixels over which a patch's disagreement is averaged
CENTRING = 0.5  # how much a patch is preferred near its own site


def cut(workspace: Workspace, patchwork: Patchwork) -> SourceMap:
    hole, radius = workspace.scene.hole, patchwork.spacing
    offsets, preference = square(radius), tent(radius) ** CENTRING
    labels, least = np.full(hole.shape, NOWHERE), np.full(hole.shape, np.inf, np.float32)
    for label, (row, column) in enumerate(patchwork.sites.tolist()):
        whole = Box(row, column, row + 1, column + 1).grown(radius)
        source = patchwork.sources[label]
        patch = workspace.exemplar.nearest(*project(source, offsets)).reshape(*whole.shape, -1)
        patch[..., COLOUR] -= TINT_CORRECTION * patchwork.tints[label]
        cost = _disagreement(patch, whole.cut_from(patchwork.vote)) / preference
        cost[~drawable(workspace, source, offsets).reshape(whole.shape)] = np.inf

        box = whole.within(hole.shape)
        cost = cost[box.inside(whole).slices]
        better = hole[box.slices] & (cost < least[box.slices])
        labels[box.slices][better], least[box.slices][better] = label, cost[better]
    return SourceMap(labels, patchwork.sources @ shift(-patchwork.sites))


def _disagreement(patch: Array, vote: Array) -> Array:
    gap = patch[..., : DETAIL + 1] - vote[..., : DETAIL + 1]
    weight = vote[..., COLOUR_WEIGHT] * patch[..., -1]
    sums = np.stack([np.einsum("...c,...c", gap, gap) * weight, weight])
    total, weight = ndimage.gaussian_filter(sums, (0, SMOOTHING, SMOOTHING), truncate=2.5)
    return total / (weight + 1e-6) + 1e-5
