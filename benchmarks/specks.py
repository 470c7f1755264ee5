"""The time of the whole command, with start-up and files, for 1 to 10,000 specks on 12 megapixels."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from PIL import Image

from .common import large_picture, median_seconds

SHAPE, SIDE = (3000, 4000), 12

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        Image.fromarray(large_picture(*SHAPE)).save(Path(name) / "photo.jpg", quality=92)
        command = [sys.executable, "-m", "texengine", "inpaint", "photo.jpg", "--mask", "mask.png", "-o", "out.jpg"]
        command.append("--overwrite")
        print("| Specks | Seconds |")
        for count, runs in ((1, 3), (50, 3), (1000, 3), (10_000, 1)):
            mask = np.zeros(SHAPE, bool)
            for top, left in np.random.default_rng(0).integers(0, np.subtract(SHAPE, SIDE), (count, 2)):
                mask[top : top + SIDE, left : left + SIDE] = True
            Image.fromarray(mask).save(Path(name) / "mask.png")
            run = partial(subprocess.run, command, cwd=name, check=True, capture_output=True)
            seconds = median_seconds(run, runs)
            print(f"| {count} | {seconds:.1f} |")
