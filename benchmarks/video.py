"""A logo on a video: what steady frames cost after the first, how much they flicker, and whether memory grows."""

from functools import partial

import numpy as np
import psutil

import texengine
from texengine.imaging import Array

from .common import example, print_row, timed

SHAPE, LOGO, FRAMES = (720, 1280), np.s_[590:660, 1060:1200], 60
NOISE = 1.5  # the standard deviation of each frame's noise, in 8-bit levels


def with_noise(view: Array, rng: np.random.Generator) -> Array:
    return (view + rng.normal(0.5, NOISE, view.shape)).clip(0, 255).astype(np.uint8)  # the 0.5 makes it round


def flicker_of_noise() -> float:
    """The mean change between two frames that differ only in their noise."""
    scene, rng = example("crag"), np.random.default_rng(0)
    return float(np.abs(with_noise(scene, rng).astype(np.int16) - with_noise(scene, rng)).mean())


def measure(pan: int, quality: str, steady: bool) -> list[float]:
    """Seconds for the first frame and for a later one, the flicker, and the MB gained from the sixth frame on."""
    scene = np.pad(example("crag"), ((0, SHAPE[0]), (0, SHAPE[1] + pan * FRAMES), (0, 0)), "symmetric")
    mask, rng = np.zeros(SHAPE, bool), np.random.default_rng(0)
    mask[LOGO] = True
    fill = partial(
        texengine.inpaint, mask=mask, quality=quality, avoid_things=False, steady=steady and texengine.Steady()
    )
    seconds, fills, memory = [], [], []
    for number in range(FRAMES if steady else 6):
        view = scene[: SHAPE[0], pan * number : pan * number + SHAPE[1]]
        time, result = timed(partial(fill, with_noise(view, rng)))
        seconds.append(time)
        fills.append(result[LOGO].astype(np.int16))
        memory.append(psutil.Process().memory_info().rss / 1e6)
    steps = [np.abs(old[:, pan:] - new[:, : -pan or None]).mean() for old, new in zip(fills, fills[1:], strict=False)]
    return [seconds[0], float(np.mean(seconds[1:])), float(np.mean(steps)), memory[-1] - memory[5]]


if __name__ == "__main__":
    texengine.inpaint(example("crag"), np.pad(np.ones((64, 64), bool), 96))  # starts the helpers
    print_row("Case", "First frame, s", "Later frames, s", "Flicker", "MB gained")
    for name, case in {
        "Still": (0, "standard", True),
        "Panning by 2 pixels": (2, "standard", True),
        "Still, draft": (0, "draft", True),
        "Still, without steady": (0, "standard", False),
    }.items():
        print_row(name, *measure(*case), digits=2)
    print(f"The noise alone gives a flicker of {flicker_of_noise():.1f}")
