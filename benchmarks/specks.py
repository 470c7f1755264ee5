"""What fifty specks of dust cost over one, as a user waits for it: the whole command, on 12 megapixels."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from PIL import Image

from .common import median_seconds, photograph

SHAPE, SIDE = (3000, 4000), 12

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        Image.fromarray(photograph(*SHAPE)).save(Path(name) / "photo.jpg", quality=92)
        command = [sys.executable, "-m", "texengine", "inpaint", "photo.jpg", "--mask", "mask.png", "-o", "out.jpg"]
        for count in (1, 50):
            mask = np.zeros(SHAPE, bool)
            for top, left in np.random.default_rng(0).integers(0, np.subtract(SHAPE, SIDE), (count, 2)):
                mask[top : top + SIDE, left : left + SIDE] = True
            Image.fromarray(mask).save(Path(name) / "mask.png")
            seconds = median_seconds(partial(subprocess.run, command, cwd=name, check=True, capture_output=True), 3)
            print(f"| {count} | {seconds:.1f} |")
