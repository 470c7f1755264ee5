"""Equirectangular panoramas, and flat views of them.

A direction is a unit vector (x, y, z), with z up. A place is a row and a column, whole at a pixel's centre.
"""

from dataclasses import dataclass

import numpy as np

from . import Array, Shape

WIDEST_GNOMONIC = np.radians(55)  # a hole's radius; around a wider one, a plane would have to be too large
LARGEST_VIEW = 4096  # pixels a side
LEAST_CONTEXT = 192  # pixels around a hole


@dataclass(frozen=True)
class Sphere:
    shape: Shape  # of the picture
    whole: tuple[float, float]  # the size that it would have if it showed all of the sphere
    top: float = 0  # the rows that it lacks above

    @property
    def wraps(self) -> bool:
        return self.shape[1] > self.whole[1] - 1

    def latitudes(self, rows: Array) -> Array:
        return np.pi / 2 - (rows + self.top + 0.5) * np.pi / self.whole[0]

    def directions(self, places: Array) -> Array:
        latitude, longitude = self.latitudes(places[..., 0]), (places[..., 1] + 0.5) * 2 * np.pi / self.whole[1]
        # The pixels of the first and the last row all touch a pole, and stand for that one point.
        latitude = np.where(np.pi / 2 - np.abs(latitude) < 2 / self.whole[0], np.sign(latitude) * np.pi / 2, latitude)
        level = np.cos(latitude)
        return np.stack([level * np.cos(longitude), level * np.sin(longitude), np.sin(latitude)], axis=-1)

    def places(self, directions: Array) -> Array:
        x, y, z = np.moveaxis(directions, -1, 0)
        rows = np.arctan2(np.hypot(x, y), z) * (self.whole[0] / np.pi) - self.top - 0.5
        columns = np.arctan2(y, x) % (2 * np.pi) * (self.whole[1] / (2 * np.pi)) - 0.5
        return np.stack([rows, columns], axis=-1)


@dataclass(frozen=True)
class View:
    """What a camera at the centre sees. It is gnomonic, which keeps lines straight, or else stereographic."""

    sphere: Sphere
    axes: tuple[tuple[float, ...], ...]  # the directions of down, right and ahead
    focal_length: float  # in pixels
    side: int
    behind: float  # how far behind the sphere's centre the rays meet: 0 is gnomonic, and 1 stereographic

    @classmethod
    def facing(cls, sphere: Sphere, ahead: Array, radius: float) -> "View":
        """For a hole of this angular `radius`. At its rim, the view is about as sharp as the panorama."""
        longitude = np.arctan2(ahead[1], ahead[0]) if np.hypot(*ahead[:2]) > 1e-3 else 0
        right = np.array([-np.sin(longitude), np.cos(longitude), 0])
        axes = np.stack([np.cross(right, ahead), right, ahead])
        behind = float(radius > WIDEST_GNOMONIC)
        focal_length = max(sphere.whole[0], sphere.whole[1] / 2) / np.pi * (behind + np.cos(radius))
        rim = focal_length * np.sin(radius) / (behind + np.cos(radius))
        side = 2 * (rim + max(1.25 * rim, min(LEAST_CONTEXT, 2 * focal_length)))
        shrink = min(1, LARGEST_VIEW / side)
        return cls(sphere, tuple(map(tuple, axes.tolist())), focal_length * shrink, int(side * shrink), behind)

    @property
    def shape(self) -> Shape:
        return self.side, self.side

    def to_panorama(self, places: Array) -> Array:
        plane = (places - np.float32((self.side - 1) / 2)) / np.float32(self.focal_length)
        ahead = (1 - self.behind * np.square(plane).sum(-1, keepdims=True)) / (1 + self.behind)
        return self.sphere.places(np.concatenate([plane, ahead], axis=-1) @ np.array(self.axes, np.float32))

    def from_panorama(self, places: Array) -> Array:
        seen = self.sphere.directions(places) @ np.transpose(self.axes)
        return np.asarray(self.focal_length * seen[..., :2] / (self.behind + seen[..., 2:]) + (self.side - 1) / 2)
