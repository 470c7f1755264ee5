"""A stand-in for natural images, on which filters are scaled to unit mean activation."""

import numpy as np
from PIL import Image, ImageDraw

from ..imaging import Array


def dead_leaves(side: int = 128) -> Array:
    """Overlapping ellipses with scale-invariant sizes, which share the low-order statistics of photographs."""
    rng = np.random.default_rng(0)
    count, large = 5000, 2 * side
    radii = (3 / np.sqrt(rng.uniform(0.004, 1, (count, 1)))) * np.exp(rng.normal(0, 0.5, (count, 2)))
    centres = rng.uniform(0, large, (count, 2))
    colours = (rng.uniform(10, 235, (count, 1)) + rng.normal(0, 22, (count, 3))).clip(0, 255).astype(int)
    image = Image.new("RGB", (large, large), "grey")
    draw = ImageDraw.Draw(image)
    for box, colour in zip(np.hstack([centres - radii, centres + radii]).tolist(), colours.tolist(), strict=True):
        draw.ellipse(box, tuple(colour))
    return np.asarray(image.reduce(2), np.float32) / 255
