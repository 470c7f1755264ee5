"""Pictures as the page shows them."""

import numpy as np
from PIL import Image

from ..imaging.conversion import to_pil
from ..imaging.fitting import displayed
from ..imaging.picture import Picture
from ..imaging.regions import Box

SIDE = 2048


def for_screen(picture: Picture) -> Image.Image:
    image = to_pil(displayed(picture))
    factor = -(-max(image.size) // SIDE)
    return image.reduce(factor) if factor > 1 else image


def repeated(image: Image.Image, size: tuple[int, int]) -> Image.Image:
    """Copies of it, side by side and at their own scale, until they cover `size`."""
    rows, columns = (np.arange(new) % old for new, old in zip(size[::-1], image.size[::-1], strict=True))
    copies = Image.fromarray(np.asarray(image)[np.ix_(rows, columns)])
    copies.info = image.info
    return copies


def two_by_two(image: Image.Image) -> Image.Image:
    image = image.reduce(2) if max(image.size) > SIDE / 2 else image
    return repeated(image, (2 * image.width, 2 * image.height))


def on_canvas(image: Image.Image, place: Box, size: tuple[int, int]) -> Image.Image:
    """In `place` on a transparent canvas."""
    canvas = Image.new("RGBA", size)
    canvas.paste(image.resize((max(1, place.shape[1]), max(1, place.shape[0]))), (place.left, place.top))
    canvas.info = image.info if image.mode.startswith("RGB") else {}
    return canvas
