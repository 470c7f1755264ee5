"""Taking each part of a fill from the candidate that the critic prefers there, as in a photomontage.

With c(p) the candidate that is chosen for the pixel p, and v(c, p) its colour there, alpha expansion minimises

    sum over p of FAULT_WEIGHT fault(c(p), p)  +  sum over neighbours p, q with c(p) != c(q) of seam(p) + seam(q),

where seam(x) = SEAM_COST + |v(c(p), x) - v(c(q), x)|. After Agarwala et al. 2004, doi:10.1145/1015706.1015718.
"""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from ..imaging import Array
from ..imaging.graph_cut import binary_labels
from ..imaging.poisson import LINKS
from ..imaging.pyramid import block_mean, repeated
from ..imaging.regions import Box
from ..plans.source_map import NOWHERE, SourceMap
from .candidates import Candidate

FAULT_WEIGHT = 0.2
SEAM_COST = 0.01  # even where two candidates agree, so that no small region changes hands for nothing
FIRST_DISCOUNT = 0.9  # on the faults of the first candidate, which is the likeliest where none is at fault
BLOCK = 2  # the side of the blocks of pixels that are chosen together


def fuse(candidates: Sequence[Candidate], faults: Array, hole: Array) -> SourceMap:
    """By the candidates' `faults` (N, H, W).

    The first candidate stays wherever no other is worth its seams, which include those along the rim.
    """
    box = Box.around(hole).grown(BLOCK).within(hole.shape).slices
    unary = np.stack([FAULT_WEIGHT * BLOCK * block_mean(each[box], BLOCK) for each in faults])
    unary[0] *= FIRST_DISCOUNT
    pairwise = _seam_costs([candidate.picture[box] for candidate in candidates])
    chosen_blocks = _choose_candidates(unary, pairwise, block_mean(hole[box], BLOCK) > 0)
    chosen = repeated(chosen_blocks, BLOCK, hole[box].shape)

    labels, first_label = np.full(hole.shape, NOWHERE), 0
    for number, candidate in enumerate(candidates):
        own_labels = candidate.source_map.labels[box]
        taken = (chosen == number) & (own_labels != NOWHERE)
        labels[box][taken] = first_label + own_labels[taken]
        first_label += len(candidate.source_map.transforms)
    transforms = np.concatenate([candidate.source_map.transforms for candidate in candidates])
    return SourceMap(labels, transforms)


def _seam_costs(pictures: list[Array]) -> Array:
    """(N, N, rows, columns): between each two pictures, in each block."""
    count, shape = len(pictures), block_mean(pictures[0][..., 0], BLOCK).shape
    costs = np.zeros((count, count, *shape), np.float32)
    for i, j in combinations(range(count), 2):
        costs[i, j] = costs[j, i] = SEAM_COST + block_mean(np.linalg.norm(pictures[i] - pictures[j], axis=2), BLOCK)
    return costs


def _choose_candidates(unary: Array, pairwise: Array, free: Array) -> Array:
    """All blocks start with the first. Each other, the least faulty first, takes the blocks that lower the cost."""
    others = 1 + np.argsort(unary[1:, free].sum(1))
    chosen: Array = np.zeros(free.shape, int)
    rows, columns = np.meshgrid(*map(np.arange, free.shape), indexing="ij")

    def link_costs(one: Array, other: Array, link: tuple[slice, slice]) -> Array:
        first, second = (pairwise[one, other, rows[end], columns[end]] for end in link)
        return first + second

    for offered in others:
        old = [link_costs(chosen[link[0]], chosen[link[1]], link) for link in LINKS]
        # Either end may be the one that is taken; the cut needs one cost for both.
        new = [np.mean([link_costs(chosen[end], offered, link) for end in link], axis=0) for link in LINKS]
        chosen[binary_labels(free, unary[offered] - unary[chosen, rows, columns], old, new)] = offered
    return chosen
