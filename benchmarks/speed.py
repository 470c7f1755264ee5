"""The time of the whole command, with start-up and files, beside a whole run of PatchMatch.

It uses the examples. Folders on the command line, each with a photo.jpg and a mask.png, are averaged instead.
"""

import statistics
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from PIL import Image

from .common import EXAMPLES, print_row, timed

RUNS = 3  # of each example
PATCHMATCH = """
import numpy as np
from patchmatch.patch_match import inpaint
from PIL import Image
photo, mask = np.array(Image.open("photo.png")), np.array(Image.open("mask.png"))
Image.fromarray(inpaint(photo, mask, patch_size=3)).save("o.png")
"""
INPAINT = ["-m", "texengine", "inpaint", "photo.png", "--mask", "mask.png", "-o", "o.png", "--overwrite"]
COMMANDS = {
    "PatchMatch": ["-c", PATCHMATCH],
    "Draft": [*INPAINT, "--quality", "draft"],
    "With --no-avoid-things": [*INPAINT, "--no-avoid-things"],
    "Default": INPAINT,
}


def seconds_on(photo: Path, mask: Path) -> list[float]:
    """Of each command. The hole is blotted out, since PatchMatch would start from what is in it."""
    image, hole = Image.open(photo).convert("RGB"), Image.open(mask).convert("L")
    image.paste("magenta", mask=hole)
    with tempfile.TemporaryDirectory() as scratch:
        for name, picture in {"photo": image, "mask": hole}.items():
            picture.save(Path(scratch, f"{name}.png"), compress_level=1)
        run = partial(subprocess.run, cwd=scratch, check=True, capture_output=True)
        return [timed(partial(run, [sys.executable, *words]))[0] for words in COMMANDS.values()]


def print_means(name: str, cases: list[tuple[Path, Path]]) -> None:
    theirs, *ours = map(statistics.fmean, zip(*(seconds_on(*case) for case in cases), strict=True))
    print_row(name, f"{theirs:.1f}", *(f"{each:.1f} ({each / theirs:.2f})" for each in ours))


if __name__ == "__main__":
    print_row("Seconds (and over PatchMatch's)", *COMMANDS)
    if folders := [Path(each) for each in sys.argv[1:]]:
        print_means(f"Mean of {len(folders)}", [(each / "photo.jpg", each / "mask.png") for each in folders])
    else:
        for example in ("wall", "fir", "summit"):
            print_means(example, [(EXAMPLES / f"{example}.jpg", EXAMPLES / f"{example}-mask.png")] * RUNS)
