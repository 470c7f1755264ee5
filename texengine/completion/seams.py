"""From overlapping patches to a source map: each pixel takes the patch that agrees best with the vote around it.

With v(l, p) the colour and detail that the patch l has for the pixel p,

    label(p) = argmin over l of (the Gaussian mean around p of |v(l) - vote|²) / tent(l, p)^CENTRING

Seams then run where neighbouring patches agree with each other.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..imaging import Array
from ..imaging.blur import gaussian
from ..imaging.warp import project, shift
from ..plans.source_map import NOWHERE, SourceMap
from .descriptors import COLOUR, COLOUR_AND_DETAIL, COLOUR_WEIGHT
from .growth import Patchwork
from .sites import drawable, patch_box, square_offsets, tent
from .voting import OFFSET_CORRECTION
from .workspace import Workspace

SIGMA = 2.0  # pixels over which a patch's disagreement is averaged
CENTRING = 0.5  # how much a patch is preferred near its own site
BATCH_PIXELS = 30_000  # of patches, which fit in the processor's cache


def cut_seams(workspace: Workspace, patchwork: Patchwork) -> SourceMap:
    hole, sites, radius = workspace.patched, patchwork.sites, patchwork.spacing
    labels, least_cost = np.full(hole.shape, NOWHERE), np.full(hole.shape, np.inf, np.float32)
    boxes = [patch_box(row, column, radius) for row, column in sites.tolist()]
    vote = np.moveaxis(patchwork.vote, -1, 0)[[*range(COLOUR_AND_DETAIL.stop), COLOUR_WEIGHT]]
    padded = np.pad(vote, [(0, 0), (radius, radius), (radius, radius)])
    votes_around = sliding_window_view(padded, boxes[0].shape, axis=(1, 2))
    batches = min(len(sites), len(sites) * 4 * radius**2 // BATCH_PIXELS + 1)
    for batch in np.array_split(np.arange(len(sites)), batches):
        costs = _label_costs(workspace, patchwork, batch, votes_around[:, sites[batch, 0], sites[batch, 1]])
        for label, cost in zip(batch.tolist(), costs, strict=True):
            box = boxes[label].within(hole.shape)
            cost = cost[box.inside(boxes[label]).slices]
            better = hole[box.slices] & (cost < least_cost[box.slices])
            labels[box.slices][better], least_cost[box.slices][better] = label, cost[better]
    return SourceMap(labels, patchwork.sources @ shift(-sites))


def _label_costs(workspace: Workspace, patchwork: Patchwork, batch: Array, votes: Array) -> Array:
    """(patches, side, side). `votes` holds, for their squares, the planes that are compared and then the weight."""
    offsets, sources, shape = square_offsets(patchwork.spacing), patchwork.sources[batch], votes.shape[1:]
    patches = np.moveaxis(workspace.exemplar.nearest(*project(sources, offsets)).reshape(*shape, -1), -1, 0)
    residuals, weight = votes[:-1] - patches[COLOUR_AND_DETAIL], votes[-1] * patches[-1]
    residuals[COLOUR] += OFFSET_CORRECTION * patchwork.colour_offsets[batch].T[..., None, None]
    total, weight = gaussian(np.stack([np.square(residuals).sum(0) * weight, weight]), SIGMA, round(2.5 * SIGMA))
    costs = (total / (weight + 1e-6) + 1e-5) / tent(patchwork.spacing) ** CENTRING
    return np.where(drawable(workspace, sources, offsets).reshape(shape), costs, np.inf)
