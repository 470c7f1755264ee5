"""The canvas while it fills. Where patches overlap, they vote (Wexler et al. 2007)."""

import numpy as np

from ..imaging import Array
from ..imaging.regions import Box
from ..imaging.warp import Sampler, jacobian, project, shift
from .descriptors import COLOUR, COLOUR_WEIGHT, VALUES, WEIGHT_OF, WEIGHTS, turn
from .sites import WINDOW, square, tent
from .workspace import Workspace

FILLED_TRUST = 0.25  # of a voted pixel; a known one's is 1
TINT_CORRECTION = 0.8  # a full correction carries errors inward
FLAT = 0.03  # a spread of colours that counts as no edge


class VotedCanvas:
    def __init__(self, workspace: Workspace, spacing: int, prior: Array | None) -> None:
        self.workspace, self.radius, self.hole = workspace, spacing, workspace.scene.hole
        self.prior, self.descriptors = prior, Sampler(workspace.canvas)
        if prior is not None:
            self.descriptors.image[self.hole] = prior[self.hole]
        self.trust = Sampler(workspace.scene.known)
        self.votes = np.zeros((*self.hole.shape, 9), np.float32)  # weighted descriptors, then the weight
        self.offsets, self.tent = square(spacing), tent(spacing) ** 2
        self.around = square(3) * np.array([[spacing / WINDOW], [spacing / WINDOW], [1]], np.float32)

    def support(self, sites: Array, placed: Array) -> Array:
        """How much there is to continue around each site, or -1 once it has its patch.

        Edges come first (Criminisi et al. 2004), before flat areas have closed their way.
        """
        around = project(shift(sites[~placed]), self.around)
        seen = self.descriptors.nearest(*around)
        colour, weight = seen[..., COLOUR], seen[..., COLOUR_WEIGHT, None] + 1e-9
        weight /= weight.sum(1, keepdims=True)
        variance = (weight * np.square(colour - (weight * colour).sum(1, keepdims=True))).sum((1, 2))
        support = np.full(len(sites), -1.0)
        support[~placed] = (self.trust.nearest(*around).mean(1) + 1e-6) * (FLAT + np.sqrt(variance))
        return support

    def vote(self, sites: Array, sources: Array, tints: Array) -> None:
        patches = self.workspace.exemplar.nearest(*project(sources, self.offsets))
        turn(patches, jacobian(sources))
        for channel, tint in enumerate(TINT_CORRECTION * tints.T):
            patches[..., channel] -= tint[:, None] * patches[..., -1]
        patches = patches.reshape(len(sites), *self.tent.shape, patches.shape[-1]) * self.tent[..., None]
        for (row, column), patch in zip(sites.tolist(), patches, strict=True):
            whole = Box(row, column, row + 1, column + 1).grown(self.radius)
            box = whole.within(self.hole.shape)
            self.votes[box.slices] += patch[box.inside(whole).slices]
            self._count(box)

    def _count(self, box: Box) -> None:
        votes = np.ascontiguousarray(self.votes[box.slices].transpose(2, 0, 1))
        voted, total = self.hole[box.slices] & (votes[-1] > 0), votes[-1] + np.float32(1e-20)
        trust = FILLED_TRUST * np.minimum(1, 4 * np.sqrt(total))
        if self.prior is None:
            counted = np.concatenate([votes[VALUES] / total, [trust, trust]])
        else:
            prior = np.ascontiguousarray(self.prior[box.slices].transpose(2, 0, 1))
            expected = prior[WEIGHT_OF]
            values = (votes[VALUES] * (trust / total) + prior[VALUES] * expected) / (trust + expected)
            counted = np.concatenate([values, trust + prior[WEIGHTS]])
        np.copyto(self.descriptors.image[box.slices].transpose(2, 0, 1), counted, where=voted)
        np.copyto(self.trust.image[box.slices], trust, where=voted)
