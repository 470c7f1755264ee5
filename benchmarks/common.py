"""Timing, example pictures and contact sheets."""

import contextlib
import importlib.util
import math
import multiprocessing
import statistics
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor, wait
from pathlib import Path
from typing import TypeVar

import numpy as np
import psutil
from PIL import Image, ImageDraw, ImageFont

from texengine.imaging import Array

ROOT = Path(__file__).parent.parent
EXAMPLES, PICTURES, RESULTS = ROOT / "examples", ROOT / "docs" / "images", ROOT / "build"
WALLPAPERS = Path("/usr/share/backgrounds")
MEMORY_INTERVAL = 0.03  # seconds between readings
CAPTION_HEIGHT, COLUMN_GAP, ROW_GAP = 24, 6, 2  # pixels, in a contact sheet
T = TypeVar("T")


def example(name: str, side: int | None = None) -> Array:
    image = Image.open(EXAMPLES / f"{name}.jpg")
    return np.array(image.resize((side, side), Image.Resampling.LANCZOS) if side else image)


def example_mask(name: str) -> Array:
    return np.array(Image.open(EXAMPLES / f"{name}-mask.png").convert("L")) > 127


def wallpaper(title: str) -> Path:
    """A photograph of Debian's lomiri-wallpapers-16.04."""
    for path in WALLPAPERS.glob(f"{title}_by_*.jpg"):
        return path
    raise SystemExit("The photographs are missing; run `apt install lomiri-wallpapers-16.04`.")


def package_file(package: str, name: str) -> Path:
    spec = importlib.util.find_spec(package)
    if spec is None or spec.origin is None:
        raise SystemExit(f"The package {package} is missing; run `make benchmark-tools`.")
    return Path(spec.origin).parent / name


def large_picture(height: int, width: int) -> Array:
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


def run_named(*parts: Callable[[], None]) -> None:
    """Run the parts that the command line names, or all of them if it names none."""
    for part in parts:
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()


def run_cases(cases: Mapping[str, Callable[[], float]]) -> None:
    """Print the seconds that each case returns, and its peak memory.

    Each runs in a new process, so the memory is that of the case and its helper processes alone.
    Words on the command line pick the cases whose names hold all of them.
    """
    print("| Case | Seconds | Peak GB |")
    for name in (name for name in cases if all(word in name for word in sys.argv[1:])):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            running, peak = pool.submit(cases[name]), 0
            while not wait([running], MEMORY_INTERVAL).done:
                peak = max(peak, _memory_of_children())
        print(f"| {name} | {running.result():.2f} | {peak / 1e9:.1f} |", flush=True)


def _memory_of_children() -> int:
    total = 0
    for child in psutil.Process().children(recursive=True):
        with contextlib.suppress(psutil.Error):  # it has just ended
            total += child.memory_info().rss
    return total


def in_parallel(jobs: Sequence[Callable[[], T]]) -> list[T]:
    """For runs that are not timed: on small pictures, a process for each core is quicker than threads."""
    with ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn"), initializer=_one_thread) as pool:
        return [running.result() for running in [pool.submit(job) for job in jobs]]


def _one_thread() -> None:
    import torch

    torch.set_num_threads(1)


def print_row(*cells: object, digits: int = 3) -> None:
    print(
        "|",
        " | ".join(f"{cell:.{digits}f}" if isinstance(cell, float) else str(cell) for cell in cells),
        "|",
        flush=True,
    )


def save_result(image: Array, folder: str, name: str) -> Array:
    """Save the image as build/FOLDER/NAME.png, and return it."""
    (RESULTS / folder).mkdir(parents=True, exist_ok=True)
    Image.fromarray(image).save(RESULTS / folder / f"{name}.png")
    return image


def save_sheet(cells: Sequence[tuple[str, Array]], columns: int, name: str) -> None:
    """Save captioned pictures in a grid, unscaled, as docs/images/NAME.jpg."""
    height = max(image.shape[0] for _, image in cells) + CAPTION_HEIGHT + ROW_GAP
    widths = [
        max(image.shape[1] for _, image in cells[column::columns]) + COLUMN_GAP
        for column in range(min(columns, len(cells)))
    ]
    rows = math.ceil(len(cells) / columns)
    sheet = Image.new("RGB", (sum(widths) - COLUMN_GAP, rows * height), "white")
    for index, (caption, image) in enumerate(cells):
        left, top = sum(widths[: index % columns]), index // columns * height
        ImageDraw.Draw(sheet).text((left, top + 4), caption, "black", ImageFont.load_default(14))
        sheet.paste(Image.fromarray(image), (left, top + CAPTION_HEIGHT))
    sheet.save(PICTURES / f"{name}.jpg", quality=88, subsampling=0)
