"""What knowing things costs: the times of clicks, and of the default fill with and without the search for bystanders.

Words on the command line pick among the parts: clicks, fills, processes.
"""

import resource
import subprocess
import sys
import tempfile
from functools import partial

import numpy as np

import texengine
from texengine.imaging import Array

from .common import EXAMPLES, example, median_seconds, print_row, run_named, timed


def _large_photograph() -> Array:
    """24 megapixels of meadow, with two dogs of about 1000 pixels and a boulder of 80."""
    boulder = example("boulder")
    photo = np.pad(boulder[420:, 50:550], ((0, 4000 - 247), (0, 5500), (0, 0)), "symmetric")
    photo[:3200, :3200] = example("dogs", 3200)
    photo[2000:2160, 4500:4670] = boulder[490:650, 570:740]
    return photo


def clicks() -> None:
    texengine.select(example("cat"), things="cat")  # loads the networks
    small, large = example("boulder"), _large_photograph()
    cases = {
        "The first click in 0.7 megapixels": (small, (650, 545)),
        "A later one": (small, (182, 258)),
        "The first click in 24 megapixels": (large, (1100, 650)),
        "A later one, on a large thing": (large, (1600, 1800)),
        "A later one, on a small thing": (large, (4580, 2065)),
    }
    print_row("Click", "Seconds")
    for name, (photo, point) in cases.items():
        print_row(name, timed(partial(texengine.select, photo, at=point))[0], digits=2)
    texengine.inpaint(large, at=(1600, 1800))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    print(f"Peak memory of this process, after those and a removal: {peak:.1f} GB")


def fills() -> None:
    cases = {"No thing is near": (example("boulder"), (650, 545)), "A dog is near": (example("dogs"), (220, 130))}
    print_row("Warm fill", "Switched off", "On")
    for name, (photo, point) in cases.items():
        fill = partial(texengine.inpaint, photo, texengine.select(photo, at=point))
        fill()
        print_row(name, *(median_seconds(partial(fill, avoid_things=on), 3) for on in (False, True)), digits=1)


def processes() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        run = partial(subprocess.run, cwd=scratch, check=True)
        command = [sys.executable, "-m", "texengine"]
        photo, output = str(EXAMPLES / "boulder.jpg"), ["--overwrite", "-o", "out.png"]
        run([*command, "select", photo, "--at", "650,545", "-o", "mask.png"])
        print_row("A whole inpaint command", "Seconds")
        for flags in ("--mask mask.png --no-avoid-things", "--mask mask.png", "--at 650,545"):
            print_row(
                flags, median_seconds(partial(run, [*command, "inpaint", photo, *flags.split(), *output]), 3), digits=1
            )


if __name__ == "__main__":
    run_named(clicks, fills, processes)
