"""How much of a tile has a twin elsewhere in it, with and without turned pieces. Results go to build/repeats."""

import argparse
from functools import partial
from pathlib import Path

import numpy as np
from PIL import Image
from scipy import fft

import texengine
from texengine.imaging import Array

from .common import example, print_row, save_result, timed

SIDE = 1024
WINDOW = 1 / 8  # of the exemplar's shorter side: about one pebble or leaf
QUERIES = 150
TWIN_CORRELATION = 0.9
TEXTURES = ("gravel", "grass", "fig", "brick")


def twin_share(tile: Array, window: int) -> float:
    """The share of random windows that correlate closely with another place of the tile, unturned."""
    factor = max(1, window // 16)
    grey = np.array(Image.fromarray(tile).convert("L").convert("F").reduce(factor))
    grey, side = grey - grey.mean(), window // factor
    spectrum, ones = fft.rfft2(grey), fft.rfft2(np.ones((side, side)), grey.shape).conj()
    sums, squares = (fft.irfft2(each * ones, grey.shape) for each in (spectrum, fft.rfft2(grey**2)))
    norms, twins = np.sqrt((squares - sums**2 / side**2).clip(1e-3)), 0
    for corner in np.random.default_rng(0).integers(0, grey.shape, (QUERIES, 2)):
        query = np.roll(grey, -corner, (0, 1))[:side, :side]
        query = query - query.mean()
        products = fft.irfft2(spectrum * fft.rfft2(query, grey.shape).conj(), grey.shape)
        correlations = np.roll(products / norms / (np.linalg.norm(query) + 1e-6), side - corner, (0, 1))
        correlations[: 2 * side, : 2 * side] = 0  # the window itself, and all that overlap it
        twins += correlations.max() > TWIN_CORRELATION
    return twins / QUERIES


def measure(name: str, exemplar: Array) -> list[float]:
    row = []
    for turn in ("none", "auto"):
        seconds, tile = timed(partial(texengine.synthesize, exemplar, SIDE, tile=True, turn=turn))
        save_result(tile, "repeats", f"{name}-{turn}")
        row += [twin_share(tile, round(WINDOW * min(exemplar.shape[:2]))), seconds]
    return row


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--exemplars", nargs="+", type=Path, help="8-bit pictures to score, and not the examples")
    paths = parser.parse_args().exemplars
    exemplars = {path.stem: np.array(Image.open(path).convert("RGB")) for path in paths or ()}
    print_row("Exemplar", "Twins, unturned", "Seconds", "Twins, default", "Seconds")
    for name, exemplar in (exemplars or {name: example(name) for name in TEXTURES}).items():
        print_row(name, *measure(name, exemplar))
