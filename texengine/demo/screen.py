"""Pictures as the page shows them."""

import numpy as np
from PIL import Image

from ..content.packed_maps import visible_part
from ..files.fitting import fit_for_browser
from ..imaging import Array
from ..imaging.regions import Box
from ..picture.conversion import to_pil
from ..picture.depth import to_unit
from ..picture.picture import Picture

SCREEN_SIDE = 2048  # the most pixels along a side of a picture on the page


def for_screen(picture: Picture, side: int = SCREEN_SIDE) -> Image.Image:
    return _downscale(to_pil(fit_for_browser(visible_part(picture) if picture.has_alpha else picture)), side)


def as_overlay(coverage: Array) -> Image.Image:
    """An image whose alpha is the mask's coverage. The page colours it."""
    levels = coverage if coverage.dtype == np.uint8 else np.rint(to_unit(coverage) * 255).astype(np.uint8)
    alpha = _downscale(Image.fromarray(levels), SCREEN_SIDE)
    return Image.merge("LA", (Image.new("L", alpha.size), alpha))


def _downscale(image: Image.Image, side: int) -> Image.Image:
    factor = -(-max(image.size) // side)
    return image.reduce(factor) if factor > 1 else image


def repeat_to_size(image: Image.Image, size: tuple[int, int]) -> Image.Image:
    """Copies of it, side by side and at their own scale, until they cover `size`."""
    rows, columns = (np.arange(new) % old for new, old in zip(size[::-1], image.size[::-1], strict=True))
    copies = Image.fromarray(np.asarray(image)[np.ix_(rows, columns)])
    copies.info = image.info
    return copies


def repeat_2x2(image: Image.Image) -> Image.Image:
    image = image.reduce(2) if max(image.size) > SCREEN_SIDE / 2 else image
    return repeat_to_size(image, (2 * image.width, 2 * image.height))


def on_canvas(image: Image.Image, place: Box, size: tuple[int, int]) -> Image.Image:
    """The image, scaled into `place` on a transparent canvas of this size."""
    canvas = Image.new("RGBA", size)
    canvas.paste(image.resize((max(1, place.shape[1]), max(1, place.shape[0]))), (place.left, place.top))
    canvas.info = image.info if image.mode.startswith("RGB") else {}
    return canvas
