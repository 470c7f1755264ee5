"""The patch start: grow patches into a hole, from its best-known edge inward.

A wide window around each site is matched on colour and on local contrast, because colour alone prefers blur.
Only the window's core is pasted, with a smooth colour correction and a minimum-error cut. Patches grow with
the hole, and the first search runs at a resolution that shrinks with them.
"""

import numpy as np
from scipy import ndimage

from ..imaging import Array
from ..imaging.membrane import membrane
from ..imaging.morphology import dilate, erode, thickness
from ..imaging.pyramid import block_mean
from ..imaging.regions import Box
from ..imaging.scene import Scene
from ..progress import Reporter
from .cut import cut_out
from .search import PatchSearch, choose

WINDOW = 2.9  # window side over core side
CONTRAST_WEIGHT = 5.6
FILLED_TRUST = 0.25  # a pasted pixel's weight in later matches; an original's is 1
DISTANCE_COST = 0.03  # per core radius: near sources share the site's light and perspective
REUSE_COST = 0.04  # against visible repeats
CORRECTION = 0.8  # a full correction smears strong edges
TOLERANCE = 0.03
LARGE_CORE = 18  # from here, a join is longer than the network can hide, and gets more care


def grow_patches(scene: Scene, rng: np.random.Generator, reporter: Reporter, *, size: float = 1.0) -> Array:
    """The canvas with its free pixels filled. `size` scales the patches."""
    core = _core_radius(scene, size)
    if not core:  # the exemplar is only specks
        return membrane(scene.canvas, scene.known) if scene.known.any() else scene.mean_canvas()
    growth = _Growth(scene, core, rng)
    area = growth.remaining
    while growth.remaining:
        growth.paste(growth.next_site())
        reporter(1 - growth.remaining / area, growth.picture)
    return np.where(scene.hole[..., None], growth.picture(), scene.canvas)


def _core_radius(scene: Scene, size: float) -> int:
    """To suit the hole, but small enough to leave a choice of sources. 0 if nothing fits."""
    across = min(scene.hole.shape) if scene.hole.all() else thickness(scene.hole)
    core = round(size * max(min(10, 6 + across / 8), min(across / 10, 96)))
    while core > 2 and erode(scene.sample, core, outside=False).sum() < max(1, scene.sample.sum() // 4):
        core = core * 3 // 4
    return core if erode(scene.sample, core, outside=False).any() else 0


def _describe(image: Array, known: Array, core: int) -> Array:
    """Colour, and the mean size of vertical and of horizontal steps nearby."""
    colour = np.where(known[..., None], image, np.float32(0))
    grey = colour @ np.full(3, 1 / 3, np.float32)
    pairs = known & np.roll(known, 1, 0) & np.roll(known, 1, 1)
    pairs[0] = pairs[:, 0] = False
    steps = np.stack([np.abs(grey - np.roll(grey, 1, axis)) for axis in (0, 1)], axis=2)
    return np.concatenate([colour, CONTRAST_WEIGHT * _local_mean(steps, pairs, core // 4)], axis=2)


def _local_mean(values: Array, known: Array, radius: int) -> Array:
    """The mean of nearby known values, under a triangular window."""
    sums = np.concatenate([values * known[..., None], known[..., None]], axis=2, dtype=np.float32)
    for _ in range(2):
        sums = ndimage.uniform_filter(sums, (2 * radius + 1, 2 * radius + 1, 1), mode="constant")
    return sums[..., :-1] / np.maximum(sums[..., -1:], 1e-4)


def _fading_step(gap: Array, rim: Array, reach: float) -> Array:
    """The gap at the nearest pixels of the rim, smoother and fainter the further they are."""
    distance = ndimage.distance_transform_edt(~rim).astype(np.float32)[..., None]
    return membrane(_local_mean(gap, rim, 1), rim) * np.exp(-distance / reach)


def _coarse(values: Array, weight: Array, step: int) -> tuple[Array, Array]:
    share = block_mean(weight, step)
    return block_mean(values * weight[..., None], step) / np.maximum(share, 1e-9)[..., None], share


def _padded(array: Array, margin: int) -> Array:
    return np.pad(array, [(margin, margin)] * 2 + [(0, 0)] * (array.ndim - 2))


class _Sources:
    """The exemplar, ready to be searched coarsely and then to the pixel. Windows may overhang what is valid."""

    def __init__(self, features: Array, valid: Array, core: int, radius: int, step: int) -> None:
        self.core, self.radius, self.step = core, radius, step
        self.margin = radius - core + step
        self.features, self.valid = _padded(features, self.margin), _padded(valid, self.margin)
        coarse, share = _coarse(self.features, self.valid, step)
        self.search = PatchSearch(coarse, share > 0.99)
        # Both are indexed, like distances, by a window's top left corner.
        self.fits = erode(self.valid, core, outside=False)[radius:, radius:]
        rows, columns = (side - 2 * radius // step + 1 for side in share.shape)
        self.cost = np.where(block_mean(self.fits, step)[:rows, :columns] > 0, 1, np.inf).astype(np.float32)

    def find(self, window: Array, weight: Array, place: Box | None, rng: np.random.Generator) -> Box:
        """The best source for `window`, which lies at `place` on the exemplar if it lies on it at all."""
        step, side = self.step, 2 * self.radius
        distances = (self.search.distances(*_coarse(window, weight, step)) + 1e-6) * self.cost
        if place is not None:
            dy = np.arange(distances.shape[0], dtype=np.float32) * step - self.margin - place.top
            dx = np.arange(distances.shape[1], dtype=np.float32) * step - self.margin - place.left
            distances *= 1 + DISTANCE_COST / self.core * np.sqrt(dy[:, None] ** 2 + dx**2)
        i, j = choose(distances, TOLERANCE, rng)
        self.cost[Box(i, j, i + 1, j + 1).grown(self.core // step).within(self.cost.shape).slices] += REUSE_COST

        around = Box(i * step, j * step, i * step + side, j * step + side).grown(step - 1).within(self.valid.shape)
        exact = PatchSearch(self.features[around.slices], self.valid[around.slices]).distances(window, weight)
        exact[~self.fits[around.slices][: exact.shape[0], : exact.shape[1]]] = np.inf
        return Box(0, 0, side, side).moved(around.top, around.left).moved(*divmod(int(exact.argmin()), exact.shape[1]))


class _Growth:
    """The canvas while it fills."""

    def __init__(self, scene: Scene, core: int, rng: np.random.Generator) -> None:
        step = max(2, round(core / 5.5))
        self.core, self.rng, self.origin = core, rng, scene.origin
        self.radius = radius = round(core * WINDOW / step) * step
        features = _describe(scene.exemplar, scene.sample, core)
        self.sources = _Sources(features, scene.sample, core, radius, step)
        if scene.exemplar is not scene.canvas or not np.array_equal(scene.sample, scene.known):
            features = _describe(scene.canvas, scene.known, core)
        self.features = _padded(features, radius)
        self.trust = _padded(scene.known, radius).astype(np.float32)
        self.free = _padded(scene.hole, radius)
        self.empty = self.free.copy()
        self.remaining = int(self.free.sum())
        self.bounds = Box.around(self.free)
        self.jitter = 1 + 0.1 * rng.random(self.free.shape, np.float32)
        self.priority = np.full(self.free.shape, -1, np.float32)
        self._prioritise(self.bounds)

        offsets = np.arange(-radius, radius, dtype=np.float32) + 0.5
        wide, narrow = (np.exp(-2 * (offsets / width) ** 2) for width in (radius, 1.2 * core))
        self.bell = np.outer(wide, wide) + 2 * np.outer(narrow, narrow)
        self.in_core = np.outer(np.abs(offsets) < core, np.abs(offsets) < core)

    def picture(self) -> Array:
        return self.features[self.radius : -self.radius, self.radius : -self.radius, :3].clip(0, 1)

    def next_site(self) -> Box:
        y, x = divmod(int(self.priority[self.bounds.slices].argmax()), self.bounds.shape[1])
        return Box(y, x, y, x).moved(self.bounds.top, self.bounds.left)

    def paste(self, site: Box) -> None:
        here, core = site.grown(self.radius), site.grown(self.core)
        window, trust = self.features[here.slices], self.trust[here.slices]
        free, empty = self.free[here.slices], self.empty[here.slices]
        place = None if self.origin is None else here.moved(-self.radius, -self.radius).moved(*self.origin)
        there = self.sources.find(window, trust * self.bell, place, self.rng).slices
        gap = self.sources.features[there] - window

        near = core.grown(self.core // 2 + 1).inside(here).slices
        rim = ((trust > 0) & self.sources.valid[there] & ~(self.in_core & free))[near]
        if rim.any():
            gap[near][..., :3] -= CORRECTION * membrane(_local_mean(gap[near][..., :3], rim, self.core // 7 or 1), rim)
            if self.core >= LARGE_CORE:
                gap[near][..., :3] -= _fading_step(gap[near][..., :3], rim, self.core / 6)

        inner = core.inside(here).slices
        opacity = np.zeros_like(trust)
        error = np.square(gap[inner][..., :3]).sum(2) * (free & ~empty)[inner]
        opacity[inner] = cut_out(error, (max(1, self.core * 7 // 10),) * 4)
        new = empty & self.in_core
        if self.core >= LARGE_CORE:  # a cut that runs into empty pixels would leave an older patch's straight edge
            opacity = np.maximum(opacity, 1 - ndimage.distance_transform_edt(~new) / (self.core / 3), dtype=np.float32)
        opacity = ndimage.gaussian_filter(opacity, 0.7) * free * self.in_core
        opacity[new], trust[new], empty[new] = 1, FILLED_TRUST, False
        window += opacity[..., None] * gap
        self.remaining -= int(new.sum())
        self._prioritise(core.grown(self.core))

    def _prioritise(self, box: Box) -> None:
        """Highest at the empty pixels that border the most known ones."""
        area = box.grown(self.core).within(self.free.shape)
        trust = self.trust[area.slices]
        support = (ndimage.uniform_filter(trust, 2 * self.core + 1) * dilate(trust > 0, 1))[box.inside(area).slices]
        self.priority[box.slices] = np.where(self.empty[box.slices], (support + 1e-3) * self.jitter[box.slices], -1)
