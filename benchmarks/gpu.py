"""What a GPU is worth: each task and method on it, beside the same machine's CPU.

Words on the command line pick among the parts: commands, tasks, things, methods. The results are left in build/gpu.
"""

import subprocess
import sys
import tempfile
from collections.abc import Callable, Mapping
from functools import partial

import numpy as np
import torch

import texengine
from texengine.imaging import Array
from texengine.methods import FILL_METHODS, SYNTHESIS_METHODS

from .common import EXAMPLES, example, example_mask, median_seconds, print_row, run_named, save_result, timed

DEVICES = "auto", "cpu"
RUNS = 3
Work = Callable[..., Array]  # takes the options of a task


def commands() -> None:
    fill = ["inpaint", EXAMPLES / "fir.jpg", "--mask", EXAMPLES / "fir-mask.png"]
    grow = ["synthesize", EXAMPLES / "gravel.jpg", "--tile"]
    cases: dict[str, list[object]] = {
        "A fill, with --no-avoid-things": [*fill, "--no-avoid-things"],
        "A tile of 1024": [*grow, "--size", 1024],
        "A tile of 256, by neural": [*grow, "--method", "neural"],
    }
    print_row("Seconds for a whole command", *DEVICES)
    with tempfile.TemporaryDirectory() as scratch:

        def run(words: list[object], device: str) -> None:
            line = [sys.executable, "-m", "texengine", *words, "--device", device, "--overwrite", "-o", "out.png"]
            subprocess.run([str(word) for word in line], cwd=scratch, check=True, capture_output=True)

        for name, words in cases.items():
            print_row(name, *(median_seconds(partial(run, words, each), RUNS) for each in DEVICES), digits=1)


def tasks() -> None:
    fill = partial(texengine.inpaint, example("summit"), example_mask("summit"), avoid_things=False)
    grow = partial(texengine.synthesize, example("gravel"), tile=True)
    cases: dict[str, Work] = {
        "A fill": fill,
        "A fill at best quality": partial(fill, quality="best"),
        "A tile of 1024": partial(grow, size=1024),
    }
    print_row("Seconds in a running engine", *DEVICES)
    for name, work in cases.items():
        for device in DEVICES:
            save_result(work(device=device), f"gpu/{device}", name)
        print_row(name, *(median_seconds(partial(work, device=each), RUNS) for each in DEVICES), digits=1)


def things() -> None:
    """Each run has a picture of its own, since the engine remembers what it saw in the last."""

    def seconds(device: str, run: int) -> list[float]:
        photo = np.ascontiguousarray(example("boulder")[: -1 - run])
        first, _ = timed(partial(texengine.select, photo, at=(182, 258), device=device))
        later, _ = timed(partial(texengine.select, photo, at=(650, 545), device=device))
        removal, result = timed(partial(texengine.inpaint, photo[:, :-1], at=(650, 545), device=device))
        save_result(result, f"gpu/{device}", "A removal")
        return [first, later, removal]

    medians = [np.median([seconds(device, run) for run in range(RUNS + 1)][1:], 0) for device in DEVICES]
    print_row("Seconds in a running engine", *DEVICES)
    for name, *row in zip(("The first click", "A later click", "A removal by a click"), *medians, strict=True):
        print_row(name, *row, digits=2)


def methods() -> None:
    """Those that PyTorch runs, but for the two that need the ViT's download. Each is timed once, at its defaults."""
    grow = partial(texengine.synthesize, example("gravel"))
    fill = partial(texengine.inpaint, example("wall"), example_mask("wall"), avoid_things=False)
    with_vgg = [name for name, method in SYNTHESIS_METHODS.items() if method.networks == ("required", False)]
    print_row("Seconds", *DEVICES, "GPU's peak, GB")
    _time_once({name: partial(grow, method=name) for name in [*with_vgg, "portilla-simoncelli", "frame", "sgan"]})
    _time_once({f"{name} fill": partial(fill, method=name) for name in FILL_METHODS if name != "hybrid"})


def _time_once(cases: Mapping[str, Work]) -> None:
    for name, work in cases.items():
        work(iterations=2)  # loads the GPU's kernels
        torch.cuda.reset_peak_memory_stats()
        row = []
        for device in DEVICES:
            seconds, result = timed(partial(work, device=device))
            save_result(result, f"gpu/{device}", name)
            row.append(seconds)
        print_row(name, *row, torch.cuda.max_memory_allocated() / 1e9, digits=1)


if __name__ == "__main__":
    print(f"{torch.cuda.get_device_name()}, beside {torch.get_num_threads()} threads; PyTorch {torch.__version__}")
    run_named(commands, tasks, things, methods)
