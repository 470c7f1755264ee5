"""Integrating gradients over a hole: a weighted, screened Poisson equation (Bhat et al. 2008).

It finds the u that equals the known pixels and minimises

    sum over links (p, q) of weight (u[q] - u[p] - step)^2  +  sum over pixels p of hold (u[p] - start[p])^2

doi:10.1007/978-3-540-88688-4_9
"""

from typing import Any, NamedTuple

import numpy as np

from . import Array

# The two ends of every link between neighbours: first down, then across.
LINKS: tuple[tuple[Any, Any], ...] = ((np.s_[:-1], np.s_[1:]), (np.s_[:, :-1], np.s_[:, 1:]))
LARGEST_DENSE = 90  # unknowns; a sparse solver takes longer to set up than a dense one to finish


class Steps(NamedTuple):
    """What is wanted along one direction of `LINKS`."""

    size: Array  # (..., C): the second end less the first
    weight: Array


def integrate(start: Array, hole: Array, known: Array, steps: list[Steps], hold: Array) -> Array:
    """`start` (H, W, C), changed in the `hole` so that it has the `steps` and meets the `known` pixels.

    `hold` (H, W) is the weight that keeps each pixel of the hole near its start.
    """
    count = int(hole.sum())
    number = np.full(hole.shape, count)
    number[hole] = np.arange(count)
    present = hole | known
    firsts, seconds, weights, residuals = [], [], [], []
    for (first, second), step in zip(LINKS, steps, strict=True):
        linked = present[first] & present[second] & (hole[first] | hole[second])
        firsts.append(number[first][linked])
        seconds.append(number[second][linked])
        weights.append(step.weight[linked])
        residuals.append(step.size[linked] - (start[second][linked] - start[first][linked]))
    result = start.copy()
    result[hole] += fit_differences(*map(np.concatenate, (firsts, seconds, residuals, weights)), hold=hold[hole])
    return result


def fit_differences(firsts: Array, seconds: Array, wanted: Array, weights: Array, *, hold: Array) -> Array:
    """The u (N, C) that minimises  sum of weights (u[seconds] - u[firsts] - wanted)^2  +  sum of hold u^2.

    N is the length of `hold`. An index of N stands for a value that is fixed at 0.
    """
    count, weights = len(hold), weights.astype(float)

    def sums_at(ends: Array, values: Array) -> Array:
        return np.bincount(ends, values, count + 1)[:count]

    inner, own = (firsts < count) & (seconds < count), np.arange(count)
    diagonal = hold + sums_at(firsts, weights) + sums_at(seconds, weights)
    rows, columns = (np.concatenate([own, a[inner], b[inner]]) for a, b in ((firsts, seconds), (seconds, firsts)))
    entries = np.concatenate([diagonal, -weights[inner], -weights[inner]])
    pulls = [sums_at(seconds, pull) - sums_at(firsts, pull) for pull in wanted.T * weights]
    return _solve_symmetric(rows, columns, entries, np.stack(pulls, axis=1))


def _solve_symmetric(rows: Array, columns: Array, entries: Array, right_side: Array) -> Array:
    """The matrix's `entries` at one place add up."""
    count = len(right_side)
    if count <= LARGEST_DENSE:
        matrix = np.bincount(rows * count + columns, entries, count**2).reshape(count, count)
        return np.linalg.solve(matrix, right_side)
    from scipy.sparse import csc_matrix  # slow to import, and `--help` does not need it
    from scipy.sparse.linalg import splu

    sparse = csc_matrix((entries, (rows, columns)), (count, count))
    # A grid's supernodes are small, so the default panels would be mostly empty.
    factors = splu(sparse, "MMD_AT_PLUS_A", diag_pivot_thresh=0, relax=4, panel_size=4, options={"SymmetricMode": True})
    return factors.solve(right_side)
