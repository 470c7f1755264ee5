"""How time and peak memory grow with the photograph, the hole and the result. Each case has its own process.

Words on the command line pick the cases whose names hold them.
"""

import multiprocessing
import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

import texengine
from texengine.imaging.regions import Box

from .common import example, keep, photograph, timed

SMALL, LARGE = (1265, 1897), (4000, 6000)


def fill(shape: tuple[int, int], side: int, count: int = 1) -> float:
    image, mask = photograph(*shape), np.zeros(shape, bool)
    middle = np.subtract(shape, side) // 2
    corners = np.random.default_rng(0).integers(0, 2 * middle, (count, 2)) if count > 1 else [middle]
    for top, left in corners:
        mask[top : top + side, left : left + side] = True
    texengine.inpaint(image[:64, :64], np.tri(64), iterations=1)  # loads torch and the weights
    seconds, result = timed(lambda: texengine.inpaint(image, mask))
    if count == 1:
        keep(result[Box.around(mask).grown(200).slices], "scale", f"hole-{side}")
    return seconds


def grow(width: int, height: int) -> float:
    texengine.synthesize(example("gravel"), 32, iterations=1)
    seconds, result = timed(lambda: texengine.synthesize(example("gravel"), (width, height), iterations=6))
    keep(result, "scale", f"gravel-{width}x{height}")
    return seconds


CASES = {
    "200-pixel hole, 2.4 megapixels": partial(fill, SMALL, 200),
    "200-pixel hole, 24 megapixels": partial(fill, LARGE, 200),
    "600-pixel hole, 24 megapixels": partial(fill, LARGE, 600),
    "2000-pixel hole, 24 megapixels": partial(fill, LARGE, 2000),
    "one 12-pixel speck, 24 megapixels": partial(fill, LARGE, 12),
    "fifty 12-pixel specks, 24 megapixels": partial(fill, LARGE, 12, 50),
    "synthesis at 6 iterations, 512x512": partial(grow, 512, 512),
    "synthesis at 6 iterations, 1024x1024": partial(grow, 1024, 1024),
    "synthesis at 6 iterations, 2048x1024": partial(grow, 2048, 1024),
}


def measure(name: str) -> str:
    seconds = CASES[name]()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return f"| {name} | {seconds:.2f} | {peak / 1e9:.1f} |"


if __name__ == "__main__":
    print("| Case | Seconds | Peak GB |")
    for name in (name for name in CASES if all(word in name for word in sys.argv[1:])):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            print(pool.submit(measure, name).result(), flush=True)
