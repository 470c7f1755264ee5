"""The pictures of docs/troubleshooting.md: for each symptom an input, a flawed result and a mended one.

Every run has the default quality and seed. The two runs of a symptom differ only in the argument that mends it.
Words on the command line pick among the pictures: copied, line, guide, repeat.
"""

import numpy as np
from PIL import Image, ImageDraw
from scipy import ndimage

import texengine
from texengine.imaging import Array

from .common import EXAMPLES, run_named, save_sheet, wallpaper

SIDE = 320  # of each result, in pixels
YELLOW, CYAN = (255, 230, 0), (0, 220, 255)
Corners = tuple[int, int, int, int]  # left, top, right, bottom


def square(image: Image.Image, left: int, top: int, side: int = SIDE) -> Array:
    return np.array(image.crop((left, top, left + side, top + side)))


def ellipses(side: int, *boxes: Corners) -> Array:
    mask = Image.new("1", (side, side))
    for box in boxes:
        ImageDraw.Draw(mask).ellipse(box, fill=1)
    return np.array(mask)


def outlined(image: Array, mask: Array, colour: tuple[int, int, int]) -> Array:
    """The image with a line just inside the mask's edge."""
    edge = mask & ~ndimage.binary_erosion(mask, iterations=2)
    return np.where(edge[..., None], np.array(colour, np.uint8), image)


def copied() -> None:
    wood = square(Image.open(EXAMPLES / "fir.jpg").reduce(2), 290, 30)
    mask = square(Image.open(EXAMPLES / "fir-mask.png").convert("L").reduce(2), 290, 30) > 0
    other_fir = ellipses(SIDE, (205, 10, 305, 135))
    cells = [
        ("Input: mask in yellow, avoid mask in cyan", outlined(outlined(wood, mask, YELLOW), other_fir, CYAN)),
        ("Default", texengine.inpaint(wood, mask)),
        ("With --avoid", texengine.inpaint(wood, mask, avoid=other_fir)),
    ]
    save_sheet(cells, 3, "symptom-copied")


def line() -> None:
    porch = square(Image.open(wallpaper("friends")).reduce(4), 100, 220)
    mask = ellipses(SIDE, (128, 112, 255, 275), (145, 210, 210, 295))
    guide = Image.new("RGBA", (SIDE, SIDE))
    sketch = ImageDraw.Draw(guide)
    sketch.rectangle((167, 105, 179, 300), (97, 88, 75))  # the corner post
    sketch.rectangle((180, 105, 260, 146), (201, 202, 204))  # the white wall
    sketch.rectangle((180, 147, 260, 214), (131, 98, 70))  # the upper board
    sketch.rectangle((180, 222, 260, 300), (127, 100, 66))  # the lower board
    sketched = Image.alpha_composite(Image.fromarray(porch).convert("RGBA"), guide).convert("RGB")
    cells = [
        ("Input, with the mask in yellow", outlined(porch, mask, YELLOW)),
        ("Default", texengine.inpaint(porch, mask)),
        ("The guide, laid over the input", np.array(sketched)),
        ("With --guide", texengine.inpaint(porch, mask, guide=guide)),
    ]
    save_sheet(cells, 2, "symptom-line")


def guide() -> None:
    """For docs/guides.md."""
    porch = square(Image.open(wallpaper("friends")).reduce(2), 130, 900)
    mask, small = ellipses(SIDE, (70, 60, 250, 260)), Image.fromarray(porch).reduce(4)
    cells = [
        ("Input, with the mask in yellow", outlined(porch, mask, YELLOW)),
        ("Default", texengine.inpaint(porch, mask)),
        ("The guide, enlarged", np.array(small.resize((SIDE, SIDE), Image.Resampling.BICUBIC))),
        ("With --guide", texengine.inpaint(porch, mask, guide=small)),
    ]
    save_sheet(cells, 2, "guide")


def repeat() -> None:
    side = SIDE // 2
    meadow = square(Image.open(wallpaper("picosdeeuropa")).reduce(3), 780, 650, side)
    stone = ellipses(side, (35, 62, 112, 135))
    cells = [
        ("Exemplar; the sample is outside the yellow", outlined(meadow, stone, YELLOW)),
        ("Default", texengine.synthesize(meadow, SIDE)),
        ("With --sample", texengine.synthesize(meadow, SIDE, sample=~stone)),
    ]
    save_sheet(cells, 3, "symptom-repeat")


if __name__ == "__main__":
    run_named(copied, line, guide, repeat)
