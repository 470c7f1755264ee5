"""Filling the oddest places of a fill again, and keeping whichever is better at each."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ..imaging import Array
from ..imaging.regions import Box
from .candidates import Candidate
from .choosing import Style
from .growth import Checkpoint, Grower, Guidance

Faults = Callable[[Array], Array]  # from a picture to (H, W): how wrong each place of it looks

RADIUS = 1.3  # of a place, in spacings between sites
SITES_FOR_A_PLACE = 25  # a round reopens one place for so many
GAIN = 0.97  # the most of a place's fault that may be left, or the change is only noise


class Place(NamedTuple):
    pixels: Array  # (H, W)
    fault: float  # the RMS over them


def oddest_place(faults: Array, hole: Array, side: int) -> Place:
    """The part of the hole in the square where its `faults` are greatest."""
    sums = ndimage.uniform_filter(np.square(faults) * hole, side, mode="constant")
    row, column = divmod(int(sums.argmax()), hole.shape[1])
    square = np.zeros_like(hole)
    square[Box(row, column, row, column).grown(side // 2).within(hole.shape).slices] = True
    return Place(square & hole, float(np.sqrt(np.square(faults[square & hole]).mean())))


class Repairer:
    def __init__(self, grower: Grower, fill: Candidate, guidance: Guidance, faults: Faults) -> None:
        self.grower, self.fill, self.guidance, self.faults = grower, fill, guidance, faults
        self.patience = np.ones(len(fill.patchwork.sites))  # falls where a repair has failed
        self.found = faults(fill.picture)

    def repair(self, style: Style, checkpoint: Checkpoint) -> None:
        """One round. Its places lie apart, so one picture serves to judge them all."""
        workspace, old = self.grower.workspace, self.fill.patchwork
        before = self._at_sites(self.found)
        places = self._oddest(before * self.patience)
        new = self.grower.regrow(old, places.max(0), style, self.guidance, checkpoint)
        trial = Candidate.of(workspace, new, self.grower.rng)
        found = self.faults(trial.picture)
        better = places @ self._at_sites(found) < GAIN * (places @ before)
        self.patience[places[~better].any(0)] *= 0.8
        if better.all():
            self.fill, self.found = trial, found
        elif better.any():
            merged = self.grower.merged(old, new, places[better].any(0), self.guidance)
            self.fill = Candidate.of(workspace, merged, self.grower.rng)
            self.found = self.faults(self.fill.picture)

    def _at_sites(self, faults: Array) -> Array:
        """The RMS around each, since one bad spot is worse than a little everywhere."""
        patchwork = self.fill.patchwork
        squares = ndimage.uniform_filter(np.square(faults), 2 * patchwork.spacing + 1)
        return np.sqrt(squares[tuple(patchwork.sites.T)].clip(0))

    def _oddest(self, faults: Array) -> Array:
        """(places, sites): which sites belong to each of the worst places."""
        sites, radius = self.fill.patchwork.sites, RADIUS * self.fill.patchwork.spacing
        places: list[Array] = []
        free = np.ones(len(sites), bool)
        while free.any() and len(places) <= len(sites) // SITES_FOR_A_PLACE:
            distance = np.linalg.norm(sites - sites[np.where(free, faults, -1).argmax()], axis=1)
            places.append(distance <= radius)
            free &= distance > 3 * radius
        return np.array(places)
