"""How time and peak memory grow with the photograph and the hole. Each case has its own process.

Words on the command line pick the cases whose names hold them.
"""

from functools import partial

import numpy as np

import texengine
from texengine.imaging.regions import Box

from .common import large_picture, run_cases, save_result, timed

SMALL, LARGE = (1265, 1897), (4000, 6000)


def time_fill(shape: tuple[int, int], side: int, count: int = 1, quality: str = "standard") -> float:
    image, mask = large_picture(*shape), np.zeros(shape, bool)
    middle = np.subtract(shape, side) // 2
    corners = np.random.default_rng(0).integers(0, 2 * middle, (count, 2)) if count > 1 else [middle]
    for top, left in corners:
        mask[top : top + side, left : left + side] = True
    texengine.inpaint(image[:64, :64], np.tri(64, k=-16), iterations=1)  # loads torch and the weights
    seconds, result = timed(lambda: texengine.inpaint(image, mask, quality=quality, avoid_things=False))
    if count == 1:
        save_result(result[Box.around(mask).grown(200).slices], "scale", f"hole-{side}-{quality}")
    return seconds


CASES = {
    "200-pixel hole, 2.4 megapixels": partial(time_fill, SMALL, 200),
    "200-pixel hole, 2.4 megapixels, best": partial(time_fill, SMALL, 200, quality="best"),
    "200-pixel hole, 24 megapixels": partial(time_fill, LARGE, 200),
    "twenty 200-pixel holes, 24 megapixels": partial(time_fill, LARGE, 200, 20),
    "600-pixel hole, 24 megapixels": partial(time_fill, LARGE, 600),
    "2000-pixel hole, 24 megapixels": partial(time_fill, LARGE, 2000),
    "one 12-pixel speck, 24 megapixels": partial(time_fill, LARGE, 12),
    "fifty 12-pixel specks, 24 megapixels": partial(time_fill, LARGE, 12, 50),
}

if __name__ == "__main__":
    run_cases(CASES)
