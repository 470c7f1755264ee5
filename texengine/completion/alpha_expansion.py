"""Moving the seams to where patches agree, by one round of alpha expansion.

With v(l, p) the colour and detail that the patch l has for the pixel p, the labels minimise

    sum over p of FIDELITY |v(l(p), p) - vote(p)|  +  sum over neighbours p, q of difference(p) + difference(q),

where difference(x) = |v(l(p), x) - v(l(q), x)|. The known pixels are one more patch, which stays where it is.

The moves are those of Boykov, Veksler and Zabih 2001, doi:10.1109/34.969114.
The cost of a seam is that of Kwatra et al. 2003, doi:10.1145/882262.882264.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..imaging import Array, Shape
from ..imaging.graph_cut import binary_labels
from ..imaging.poisson import LINKS
from ..imaging.warp import moved, project
from ..plans.source_map import NOWHERE, SourceMap
from .descriptors import COLOUR, COLOUR_AND_DETAIL
from .growth import Patchwork
from .guide_edges import guide_edges
from .sites import drawable, patch_box, square_offsets
from .voting import OFFSET_CORRECTION
from .workspace import Workspace

REACH, GUIDED_REACH = 1.35, 2  # of a patch from its site, in spacings
BLOCK = 3  # the side of the squares of pixels that change hands together. Single pixels only take longer.
FIDELITY = 0.06
GUIDED_FIDELITY = 1.5  # is added along an edge of the user's guide, which there takes the vote's place


def optimise_seams(workspace: Workspace, patchwork: Patchwork, source_map: SourceMap) -> SourceMap:
    """Each patch in turn takes the pixels around its site that lower the cost."""
    labelling = _Labelling(workspace, patchwork, source_map)
    for batch in _far_apart(patchwork.sites, 2 * labelling.radius, source_map.labels.shape):
        labelling.expand(np.array(batch))
    return replace(source_map, labels=labelling.labels)


def _far_apart(sites: Array, distance: int, shape: Shape) -> Iterator[list[int]]:
    """Their indices, in groups whose patches do not overlap. One cut serves a group, since setting it up is slow."""
    waiting = list(range(len(sites)))
    while waiting:
        is_near, group, later = np.zeros(shape, bool), [], []
        for index in waiting:
            row, column = sites[index].tolist()
            if is_near[row, column]:
                later.append(index)
            else:
                group.append(index)
                is_near[patch_box(row, column, distance).within(shape).slices] = True
        yield group
        waiting = later


class _Labelling:
    """The labels so far, with the value that they give each pixel and the cost that they give each link."""

    def __init__(self, workspace: Workspace, patchwork: Patchwork, source_map: SourceMap) -> None:
        self.workspace, self.patchwork, self.transforms = workspace, patchwork, source_map.transforms
        self.labels, self.labelled = source_map.labels.copy(), source_map.labels != NOWHERE
        self.has_value = self.labelled | workspace.scene.known
        self.radius = round((REACH if workspace.guide is None else GUIDED_REACH) * patchwork.spacing)
        self.block = BLOCK if workspace.guide is None else 1
        self.offsets = square_offsets(self.radius)
        self.values = workspace.canvas[..., COLOUR_AND_DETAIL].copy()
        self.values[self.labelled] = self._read(self.labels[self.labelled], np.argwhere(self.labelled))[0]
        self.target = patchwork.vote[..., COLOUR_AND_DETAIL]
        self.fidelity = np.full(self.labels.shape, FIDELITY, np.float32)
        if workspace.scene.guide is not None and workspace.guide is not None:
            edges = guide_edges(workspace.scene.guide)
            self.target = self.target + edges[..., None] * (workspace.guide[..., COLOUR_AND_DETAIL] - self.target)
            self.fidelity += GUIDED_FIDELITY * edges
        self.seam_costs = [self._seam_costs(step, *link) for step, link in zip(((1, 0), (0, 1)), LINKS, strict=True)]

    def _read(self, labels: Array, pixels: Array) -> tuple[Array, Array]:
        """The value that each of the patches `labels` has at its own one of `pixels`, and whether it has any."""
        values = self.workspace.exemplar.nearest(*moved(self.transforms[labels], pixels).T)
        values[:, COLOUR] -= OFFSET_CORRECTION * self.patchwork.colour_offsets[labels]
        return values[:, COLOUR_AND_DETAIL], (values[:, -1] > 0) & (labels != NOWHERE)

    def _seam_costs(self, step: tuple[int, int], first: slice, second: slice) -> Array:
        """(H, W): of the link from each pixel to its neighbour one `step` on."""
        costs = np.zeros(self.labels.shape, np.float32)
        seam = np.argwhere((self.labels[first] != self.labels[second]) & self.has_value[first] & self.has_value[second])
        total, count = np.zeros(len(seam)), np.zeros(len(seam))
        for own, other in ((seam, seam + step), (seam + step, seam)):
            values, valid = self._read(self.labels[tuple(other.T)], own)
            total += _norm(values - self.values[tuple(own.T)]) * valid
            count += valid
        costs[tuple(seam.T)] = 2 * total / np.maximum(count, 1)
        return costs

    def expand(self, labels: Array) -> None:
        """The squares around these patches' sites are stacked one above the other, as if they were one picture."""
        side, sources = 2 * self.radius + 1, self.patchwork.sources[labels]
        places = self.patchwork.sites[labels, :, None] + self.offsets[:2].astype(int)
        rows, columns = (axis.reshape(-1, side) for axis in np.moveaxis(places, 1, 0))
        squares = rows.clip(0, self.labels.shape[0] - 1), columns.clip(0, self.labels.shape[1] - 1)
        in_canvas = (rows == squares[0]) & (columns == squares[1])
        patches = self.workspace.exemplar.nearest(*project(sources, self.offsets))
        patches[..., COLOUR] -= OFFSET_CORRECTION * self.patchwork.colour_offsets[labels, None]
        patches = patches.reshape(*rows.shape, -1)
        free = drawable(self.workspace, sources, self.offsets).reshape(-1, side, side)
        free[:, [0, -1]] = free[:, :, [0, -1]] = False  # so that every new seam lies inside its square
        free = free.reshape(rows.shape) & self.labelled[squares] & in_canvas
        if not free.any():
            return

        offered, current, target = patches[..., COLOUR_AND_DETAIL], self.values[squares], self.target[squares]
        difference, in_sample = _norm(offered - current), patches[..., -1] > 0
        has_value, old_seams, new_seams = self.has_value[squares] & in_canvas, [], []
        for (first, second), seam_costs in zip(LINKS, self.seam_costs, strict=True):
            # Where the patch has nothing at one end of a link, the other end counts twice.
            at_first = np.where(in_sample[first], difference[first], difference[second])
            at_second = np.where(in_sample[second], difference[second], difference[first])
            old_seams.append((seam_costs[squares] * in_canvas)[first])
            new_seams.append((at_first + at_second) * (has_value[first] & has_value[second]))
        unary = self.fidelity[squares] * (_norm(offered - target) - _norm(current - target))
        taken = binary_labels(free, unary, old_seams, new_seams, self.block)

        for (first, second), seam_costs, new in zip(LINKS, self.seam_costs, new_seams, strict=True):
            changed, is_seam = (taken[first] | taken[second]) & in_canvas[first], taken[first] != taken[second]
            seam_costs[rows[first][changed], columns[first][changed]] = (new * is_seam)[changed]
        pixels = rows[taken], columns[taken]
        self.labels[pixels], self.values[pixels] = labels[np.nonzero(taken)[0] // side], offered[taken]


def _norm(vectors: Array) -> Array:
    return np.sqrt(np.einsum("...c,...c", vectors, vectors))
