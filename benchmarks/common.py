"""Timing, example pictures and contact sheets."""

import statistics
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from texengine.imaging import Array

ROOT = Path(__file__).parent.parent
PICTURES, RESULTS = ROOT / "docs" / "images", ROOT / "build"
T = TypeVar("T")


def example(name: str, side: int | None = None) -> Array:
    image = Image.open(ROOT / "examples" / f"{name}.jpg")
    return np.array(image.resize((side, side), Image.Resampling.LANCZOS) if side else image)


def photograph(height: int, width: int) -> Array:
    """A large picture with features of every size: one texture enlarged, under the grain of another."""
    coarse = np.array(Image.fromarray(example("crag")).resize((2000, 2000), Image.Resampling.BICUBIC), np.float32)
    grain = np.pad(example("grass"), [(0, 2000 - 256)] * 2 + [(0, 0)], "symmetric").astype(np.float32)
    part = (coarse + grain - grain.mean((0, 1))).clip(0, 255).astype(np.uint8)[:height, :width]
    return np.pad(part, [(0, height - part.shape[0]), (0, width - part.shape[1]), (0, 0)], "symmetric")


def timed(work: Callable[[], T]) -> tuple[float, T]:
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def median_seconds(work: Callable[[], object], runs: int) -> float:
    return statistics.median(timed(work)[0] for _ in range(runs))


def keep(image: Array, folder: str, name: str) -> Array:
    """Save a result without loss, for scoring."""
    (RESULTS / folder).mkdir(parents=True, exist_ok=True)
    Image.fromarray(image).save(RESULTS / folder / f"{name}.png")
    return image


def save_sheet(cells: Sequence[tuple[str, Array]], columns: int, name: str) -> None:
    """Captioned pictures in a grid, into docs/images."""
    height, width = (max(image.shape[axis] for _, image in cells) + gap for axis, gap in ((0, 26), (1, 6)))
    sheet = Image.new("RGB", (columns * width - 6, -(-len(cells) // columns) * height), "white")
    for index, (caption, image) in enumerate(cells):
        left, top = index % columns * width, index // columns * height
        ImageDraw.Draw(sheet).text((left, top + 4), caption, "black", ImageFont.load_default(14))
        sheet.paste(Image.fromarray(image), (left, top + 24))
    sheet.save(PICTURES / f"{name}.jpg", quality=88, subsampling=0)
