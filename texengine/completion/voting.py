"""The canvas while it fills. Where patches overlap, they vote.

With y(i, p) the descriptors that the patch i has for the pixel p, less most of its colour offset, and t(i, p) the
square of its tent weight there,

    vote(p)       = sum of t y / sum of t
    confidence(p) = FILLED_CONFIDENCE min(1, 4 sqrt(sum of t))

The canvas holds the mean of the vote and the prior, weighted by the confidence and by the prior's own weight.
After Wexler, Shechtman and Irani 2007, doi:10.1109/TPAMI.2007.60.
"""

import numpy as np

from ..imaging import Array
from ..imaging.regions import Box
from ..imaging.warp import Sampler, jacobian, project
from .descriptors import VALUES, WEIGHT_OF, WEIGHTS, transform_contrast
from .sites import patch_box, square_offsets, tent
from .workspace import Workspace

FILLED_CONFIDENCE = 0.25  # a known pixel's is 1
OFFSET_CORRECTION = 0.8  # the share of a patch's colour offset that is removed; all of it would carry errors inward


class VotedCanvas:
    def __init__(self, workspace: Workspace, spacing: int, prior: Array | None) -> None:
        self.workspace, self.spacing, self.prior = workspace, spacing, prior
        self.hole = workspace.patched
        self.descriptors = Sampler(workspace.canvas)
        if prior is not None:
            self.descriptors.image[self.hole] = prior[self.hole]
        self.confidence = Sampler(workspace.scene.known)
        self.sums = np.zeros((*self.hole.shape, VALUES.stop + 1), np.float32)  # weighted descriptors, then the weight
        self.offsets, self.weight = square_offsets(spacing), tent(spacing) ** 2

    def vote(self, sites: Array, sources: Array, colour_offsets: Array) -> None:
        patches = self.workspace.exemplar.nearest(*project(sources, self.offsets))
        transform_contrast(patches, jacobian(sources))
        for channel, correction in enumerate(OFFSET_CORRECTION * colour_offsets.T):
            patches[..., channel] -= correction[:, None] * patches[..., -1]
        patches = patches.reshape(len(sites), *self.weight.shape, patches.shape[-1]) * self.weight[..., None]
        for (row, column), patch in zip(sites.tolist(), patches, strict=True):
            whole = patch_box(row, column, self.spacing)
            box = whole.within(self.hole.shape)
            self.sums[box.slices] += patch[box.inside(whole).slices]
            self._update(box)

    def _update(self, box: Box) -> None:
        sums = np.ascontiguousarray(self.sums[box.slices].transpose(2, 0, 1))
        voted = self.hole[box.slices] & (sums[-1] > 0)
        weight = sums[-1] + np.float32(1e-20)
        confidence = FILLED_CONFIDENCE * np.minimum(1, 4 * np.sqrt(weight))
        if self.prior is None:
            planes = np.concatenate([sums[VALUES] / weight, [confidence, confidence]])
        else:
            prior = np.ascontiguousarray(self.prior[box.slices].transpose(2, 0, 1))
            prior_weight = prior[WEIGHT_OF]
            values = (sums[VALUES] * (confidence / weight) + prior[VALUES] * prior_weight) / (confidence + prior_weight)
            planes = np.concatenate([values, confidence + prior[WEIGHTS]])
        np.copyto(self.descriptors.image[box.slices].transpose(2, 0, 1), planes, where=voted)
        np.copyto(self.confidence.image[box.slices], confidence, where=voted)
