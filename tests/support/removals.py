"""Drawn removals: an object before a known scene, seen through a lens and a JPEG encoder, and the mask made for it."""

import io

import numpy as np
from PIL import Image
from scipy import ndimage

SHAPE = 300, 380
ROWS, COLUMNS = np.indices(SHAPE)
PAINTS = [(215, 210, 195), (60, 120, 75), (200, 140, 60), (55, 65, 140), (150, 45, 70), (35, 35, 45), (110, 175, 200)]
LENS = (0.8, 0.8, 0)


class Removal:
    def __init__(self, kind, seed=0):
        self.rng = np.random.default_rng([seed, len(kind.__name__)])
        self.paints = list(self.rng.permutation(PAINTS))
        self.down, self.across = ROWS - self.rng.uniform(140, 160), COLUMNS - self.rng.uniform(175, 205)
        self.scene = self.surface()
        self.object = self.oval(self.rng.uniform(60, 70), self.rng.uniform(48, 58))
        self.mask = self.object > -6
        kind(self)
        self.truth = ndimage.gaussian_filter(self.scene, LENS)
        share = covered(self.object)[..., None]
        seen = ndimage.gaussian_filter(self.scene + share * (self.surface(10) - self.scene), LENS)
        Image.fromarray(seen.round().clip(0, 255).astype(np.uint8)).save(file := io.BytesIO(), "JPEG", quality=90)
        self.photo = np.array(Image.open(file))

    def noise(self, sigma):
        noise = ndimage.gaussian_filter(self.rng.standard_normal(SHAPE), sigma)
        return noise / noise.std()

    def surface(self, grain=3):
        return self.paints.pop() + (grain * self.noise(1) + 0.02 * self.beyond(self.rng.uniform(0, 6)))[..., None]

    def beyond(self, angle, offset=0):
        """The distance past a line that runs `offset` from the middle."""
        return self.down * np.cos(angle) + self.across * np.sin(angle) - offset

    def oval(self, height, width, aside=0):
        """About the distance inside one."""
        return (1 - np.hypot(self.down / height, (self.across - aside) / width)) * min(height, width)

    def paint(self, inside, surface=None):
        surface = self.surface() if surface is None else surface
        self.scene = self.scene + covered(inside)[..., None] * (surface - self.scene)

    def horizon(self):
        self.paint(self.beyond(self.rng.uniform(-0.15, 0.15), self.rng.uniform(-15, 15)))

    def framed(self, surface, margin):
        self.paint(3 * np.sin(COLUMNS / 3.5) * np.sin(ROWS / 4.5))
        self.paint(5 * self.noise(12) - 2)
        self.object = np.minimum(45 - np.abs(self.down), 70 - np.abs(self.across))
        self.mask = self.object > -6
        self.paint(self.object + 6 + margin, surface)

    def wrong(self, fill):
        """The percentage of the hole where either picture has a colour that the other has nowhere within 3 pixels."""
        pair = [ndimage.gaussian_filter(image.astype(float), (1, 1, 0)) for image in (fill, self.truth)]
        excess = [
            np.maximum(ndimage.minimum_filter(other, (7, 7, 1)) - one, one - ndimage.maximum_filter(other, (7, 7, 1)))
            for one, other in (pair, pair[::-1])
        ]
        return 100 * (np.max(excess, axis=(0, 3)) > 20)[ndimage.binary_erosion(self.mask, iterations=3)].mean()


def covered(inside):
    return (inside + 0.5).clip(0, 1)


def panel(r):
    r.framed(r.surface(grain=1), margin=r.rng.uniform(6, 12))


def mesh(r):
    down, across = r.rng.uniform(13, 17, 2)
    lines = np.minimum(*(np.abs((ROWS / down + way * COLUMNS / across) % 1 - 0.5) for way in (1, -1)))
    r.framed(r.surface(grain=1) * (0.5 + 0.5 * (10 * lines - 0.5).clip(0, 1))[..., None], 2 * max(down, across))


def tight(r):
    r.horizon()
    r.mask = r.object > 0.7


def arc(r):
    radius, angle = r.rng.uniform(85, 120), r.rng.uniform(0, 6.3)
    r.paint(radius - np.hypot(r.down - radius * np.cos(angle), r.across - radius * np.sin(angle)))


def corner(r):
    angle = r.rng.uniform(0, 6.3)
    r.paint(np.minimum(r.beyond(angle, -12), r.beyond(angle + r.rng.uniform(1.2, 1.9), -12)))


def pole(r):
    r.horizon()
    r.paint(r.rng.uniform(3, 6) - np.abs(r.beyond(r.rng.uniform(1.4, 1.75), r.rng.uniform(-15, 15))))


def wires(r):
    r.paint(r.beyond(r.rng.uniform(1.2, 1.9)))
    metal = r.surface(grain=1)
    for height in (-32, 0, 30):
        sag = r.across**2 / r.rng.uniform(900, 2500)
        r.paint(1.5 - np.abs(r.beyond(r.rng.uniform(-0.06, 0.06), height) + sag), metal)


def fan(r):
    angle = r.rng.uniform(-0.3, 0.3)
    for step in (-1, 0, 1):
        r.paint(r.beyond(angle + step * r.rng.uniform(0.08, 0.13), step * 34))
