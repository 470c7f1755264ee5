"""The best division of a grid into two, as a minimum cut (Kolmogorov and Zabih 2004).

doi:10.1109/TPAMI.2004.1262177
"""

from collections.abc import Sequence

import numpy as np

from . import Array
from .poisson import LINKS
from .pyramid import block_mean, repeated

LEVELS = 2000  # the solver takes whole numbers, so costs are scaled until the greatest is this


def binary_labels(free: Array, taking: Array, neither: Sequence[Array], one: Sequence[Array], block: int = 1) -> Array:
    """Which of the `free` pixels to take, for the least cost. `taking` (H, W) is that of each.

    For each direction of `LINKS`, a link costs `neither` if neither end is taken, `one` if one is, and else nothing.
    The free pixels of each `block` x `block` square are taken together, which makes the graph that much smaller.
    """
    from scipy.sparse import csgraph, csr_matrix  # slow to import, and `--help` does not need it

    node, count = _nodes(free, block)
    unary, tails, heads, weights = taking.astype(float), [], [], []
    for (first, second), kept, cut in zip(LINKS, neither, one, strict=True):
        both = free[first] & free[second]
        change = np.where(both, -kept / 2, cut - kept)
        unary[first] += change
        unary[second] += change
        between = both & (node[first] != node[second])
        tails += [node[first][between], node[second][between]]
        heads += [node[second][between], node[first][between]]
        weights += [(cut - kept / 2).clip(0)[between]] * 2
    # The nodes on the source's side of the cut are taken, so a node's edge from the source is what taking it saves.
    source, sink, nodes = count, count + 1, np.arange(count)
    unary = np.bincount(node[free], unary[free], count)
    tails.append(np.where(unary < 0, source, nodes))
    heads.append(np.where(unary < 0, nodes, sink))
    capacities = np.concatenate([*weights, np.abs(unary)])
    capacities = np.rint(capacities * LEVELS / (capacities.max() + 1e-12)).astype(np.int32)
    graph = csr_matrix((capacities, (np.concatenate(tails), np.concatenate(heads))), shape=(count + 2,) * 2)
    residual = graph - csgraph.maximum_flow(graph, source, sink).flow
    reached = np.zeros(count + 2, bool)
    reached[csgraph.breadth_first_order(residual > 0, source, return_predecessors=False)] = True
    return free & reached[node]


def _nodes(free: Array, block: int) -> tuple[Array, int]:
    """Each free pixel's node, and their count."""
    has_node = block_mean(free, block) > 0
    return repeated(np.cumsum(has_node).reshape(has_node.shape) - 1, block, free.shape), int(has_node.sum())
