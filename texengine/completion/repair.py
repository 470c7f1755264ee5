"""Filling the worst regions of a fill again, and keeping the better of the old and the new in each."""

from collections.abc import Callable

import numpy as np
from scipy import ndimage

from ..imaging import Array
from ..imaging.regions import Box
from .candidates import Candidate
from .growth import Grower, OnWave
from .params import CandidateParams
from .prior import Prior

FindFaults = Callable[[Array], Array]  # from a picture to (H, W): how wrong it looks at each pixel

WORST_SIDE = 64  # pixels
REGION_RADIUS = 1.3  # in spacings between sites
REGIONS_APART = 3  # radii between the centres of one round's regions
SITES_PER_REGION = 25  # a round reopens one region for so many sites
MOST_FAULT_LEFT = 0.97  # of a region's fault; a smaller gain is only noise
RETRY_DISCOUNT = 0.8  # of a site's priority, each time that its repair fails


def worst_fault(faults: Array, hole: Array) -> float:
    """The RMS over the part of the hole in the square where its `faults` are greatest."""
    mean_squares = ndimage.uniform_filter(np.square(faults) * hole, WORST_SIDE, mode="constant")
    row, column = divmod(int(mean_squares.argmax()), hole.shape[1])
    square = Box(row, column, row, column).grown(WORST_SIDE // 2).within(hole.shape).slices
    return float(np.sqrt(np.square(faults[square][hole[square]]).mean()))


class Repairer:
    """Holds the best `fill` so far, and its `faults`."""

    def __init__(self, grower: Grower, fill: Candidate, prior: Prior, find_faults: FindFaults) -> None:
        self.grower, self.fill, self.prior, self.find_faults = grower, fill, prior, find_faults
        self.priority = np.ones(len(fill.patchwork.sites))
        self.faults = find_faults(fill.picture)

    def repair(self, params: CandidateParams, on_wave: OnWave) -> None:
        """One round. Its regions lie apart, so one picture serves to judge them all."""
        workspace, old = self.grower.workspace, self.fill.patchwork
        before = self._faults_at_sites(self.faults)
        regions = self._worst_regions(before * self.priority)
        new = self.grower.regrow(old, regions.max(0), params, self.prior, on_wave)
        trial = Candidate.from_patchwork(workspace, new, self.grower.rng)
        trial_faults = self.find_faults(trial.picture)
        improved = regions @ self._faults_at_sites(trial_faults) < MOST_FAULT_LEFT * (regions @ before)
        self.priority[regions[~improved].any(0)] *= RETRY_DISCOUNT
        if improved.all():
            self.fill, self.faults = trial, trial_faults
        elif improved.any():
            merged = self.grower.merge(old, new, regions[improved].any(0), self.prior)
            self.fill = Candidate.from_patchwork(workspace, merged, self.grower.rng)
            self.faults = self.find_faults(self.fill.picture)

    def _faults_at_sites(self, faults: Array) -> Array:
        """The RMS over each patch, since one bad spot is worse than a little fault everywhere."""
        patchwork = self.fill.patchwork
        mean_squares = ndimage.uniform_filter(np.square(faults), 2 * patchwork.spacing + 1)
        return np.sqrt(mean_squares[tuple(patchwork.sites.T)].clip(0))

    def _worst_regions(self, site_faults: Array) -> Array:
        """(regions, sites): which sites belong to each."""
        sites, radius = self.fill.patchwork.sites, REGION_RADIUS * self.fill.patchwork.spacing
        regions: list[Array] = []
        free = np.ones(len(sites), bool)
        while free.any() and len(regions) <= len(sites) // SITES_PER_REGION:
            worst = sites[np.where(free, site_faults, -1).argmax()]
            distance = np.linalg.norm(sites - worst, axis=1)
            regions.append(distance <= radius)
            free &= distance > REGIONS_APART * radius
        return np.array(regions)
