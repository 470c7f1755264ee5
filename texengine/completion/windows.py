"""The part of the canvas around a site that its patch must match. It is read at a few hundred pixels, the probes."""

import numpy as np

from ..imaging import Array
from ..imaging.warp import Sampler, homogeneous, project, shift
from .descriptors import BRIGHTNESS, COLOUR, COLOUR_WEIGHT, DETAIL, VALUES, WEIGHT_OF, WEIGHTS
from .workspace import Workspace

PROBES = 400  # pixels compared in each window
ROUGH_STEP = 2  # every second probe is enough to rank planes, and to shortlist and align sources


def radial_weight(distance: Array) -> Array:
    """A pixel's weight, by its distance from the window's centre in radii."""
    return np.exp(-2 * np.square(distance)) + 2 * np.exp(-11 * np.square(distance))


def probe_pattern(radius: float) -> Array:
    """(3, PROBES): whole offsets on a golden-angle spiral, whose density is proportional to `radial_weight`."""
    distances = np.linspace(0, 1.1, 200)
    cumulative = np.cumsum(radial_weight(distances) * distances)
    distance = radius * np.interp((np.arange(PROBES) + 0.5) / PROBES, cumulative / cumulative[-1], distances)
    angle = np.arange(PROBES) * np.pi * (3 - 5**0.5)
    return homogeneous(np.rint(distance * np.sin(angle)), np.rint(distance * np.cos(angle)))


class Windows:
    """The descriptors that `canvas` holds around several sites. Each window's colour weights sum to 1."""

    def __init__(self, workspace: Workspace, canvas: Sampler, sites: Array, probes: Array) -> None:
        self.workspace, self.sites, self.probes = workspace, sites, probes
        values = canvas.nearest(*project(shift(sites), probes))
        planes = np.ascontiguousarray(values.transpose(2, 0, 1))[:, :, None]  # (channels, sites, 1, probes)
        weights = planes[WEIGHTS] / (planes[COLOUR_WEIGHT].sum(-1, keepdims=True) + np.float32(1e-9))
        self.weight = weights[0]
        self.colour = planes[COLOUR]
        self.grey = planes[BRIGHTNESS] + planes[DETAIL]

        weighted = planes[VALUES] * weights[WEIGHT_OF - COLOUR_WEIGHT]
        energy = (weighted * planes[VALUES]).sum(0)
        weighted_grey = self.weight * self.grey
        # Every sum in `patch_cost.match_cost` is that of a source's channel, or its square, times one of these.
        self.factors = np.stack([*weighted, *weights, energy, weighted_grey, weighted_grey * self.grey], axis=-2)
