"""How long GIMP's user waits, in a real GIMP with a layer of 12 or 24 megapixels.

Run `make test-hosts HOSTS=gimp` once to install GIMP, then `PYTHONPATH=tests python -m benchmarks.gimp`.
"""

import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
from PIL import Image

from hosts.gimp_helpers import FILL, await_log, drag, engine_of, log, open_dialog, press
from hosts.gimp_session import Gimp
from support import EXAMPLES, wait_for
from support.models import models_folder

from .common import large_picture, median_seconds, timed

RUNS = 7
MIDDLE = 292, 252  # of the preview, in the dialog
REMOVE, BOULDERS = "^Remove Objects$", ((592, 478), (222, 254))  # in that window


def repeated_fill(gimp: Gimp) -> None:
    def fill() -> None:
        gimp("assert call('fill-selection', image, layer, avoid_things=False) is None")

    def import_torch() -> None:
        subprocess.run([sys.executable, "-c", "import torch"], check=True)

    gimp("select(image, 800, 500, 60, 60)")
    first, _ = timed(fill)
    fills, imports = zip(*((timed(fill)[0], timed(import_torch)[0]) for _ in range(RUNS)), strict=True)
    repeated, importing = statistics.median(fills), statistics.median(imports)
    print(f"60 pixels: first {first:.2f} s, repeated {repeated:.2f} s, importing torch {importing:.2f} s")


def first_preview(gimp: Gimp) -> float:
    """From the call to the draft on the screen, with no engine running."""
    if engine := engine_of(gimp):
        engine.kill()
    (gimp.profile / "texengine.log").unlink()
    began, outcome = time.perf_counter(), gimp.begin("call('fill-selection', image, layer, 'INTERACTIVE')")
    wait_for(lambda: "Shown" in log(gimp), 60)
    seconds = time.perf_counter() - began
    press(gimp, FILL, "Escape")
    outcome()
    return seconds


def redo(gimp: Gimp) -> tuple[float, float]:
    """The seconds of a fill in the dialog, and of one click of the Redo brush, as the plug-in logs them."""
    outcome = open_dialog(gimp, "fill-selection", FILL)
    await_log(gimp, "Seed 0: the result")
    press(gimp, FILL, "alt+d")
    drag(gimp, FILL, MIDDLE)  # the brush's 40 pixels are 120 of the layer's, at the scale that fits
    await_log(gimp, "redo 1: the result")
    draft, whole, part = map(float, re.findall(r"after ([\d.]+) s", log(gimp)))
    press(gimp, FILL, "Escape")
    outcome()
    return whole - draft, part


def remove_objects(gimp: Gimp) -> None:
    """On a meadow of 12 megapixels with boulders of 390 and 350 pixels. Seconds from each click to the screen."""
    meadow = Image.open(EXAMPLES / "boulder.jpg").resize((4242, 2828))
    if engine := engine_of(gimp):
        engine.kill()
    for run in range(4):  # the first starts the engine
        meadow.putpixel((0, 0), (run, 0, 0))  # or the engine would remember its outlines
        meadow.save(gimp.scratch / "meadow.png", compress_level=1)
        gimp("image, layer = load('meadow.png')")
        opening, outcome = timed(lambda: open_dialog(gimp, "remove-objects", REMOVE))
        ready, _ = timed(lambda: wait_for(lambda: "the look" in log(gimp), 120))
        print(f"Remove Objects, run {run}: open after {opening:.1f} s, ready {ready:.1f} s later")
        for step, place in enumerate(BOULDERS, 1):
            drag(gimp, REMOVE, place)
            began, times = time.perf_counter(), []
            for kind in ("outline", "draft", "result"):
                wait_for(partial(is_shown, gimp, f"Step {step}: the {kind}"), 120)
                times.append(f"{kind} {time.perf_counter() - began:.1f} s")
            print(f"Click {step}:", ", ".join(times))
        press(gimp, REMOVE, "alt+o")
        outcome()


def is_shown(gimp: Gimp, words: str) -> bool:
    return "Shown" in log(gimp).partition(words)[2]


if __name__ == "__main__":
    os.environ["TEXENGINE_CACHE"] = str(models_folder())  # GIMP is given an empty home
    with tempfile.TemporaryDirectory() as name:
        scratch, mask = Path(name), np.zeros((4000, 6000), bool)
        mask[500:1100, 800:1400] = True
        Image.fromarray(large_picture(*mask.shape)).save(scratch / "large.jpg", quality=92)
        Image.fromarray(mask).save(scratch / "mask.png")
        gimp = Gimp(scratch, window=True)
        try:
            gimp("image, layer = load('large.jpg')")
            repeated_fill(gimp)
            gimp("select(image, 800, 500, 600, 600)")
            preview = statistics.median(first_preview(gimp) for _ in range(3))
            redo(gimp)  # so that the engine has loaded its libraries
            whole, part = np.median([redo(gimp) for _ in range(3)], axis=0)
            print(f"600 pixels: the fill {whole:.2f} s, redoing 120 of them {part:.2f} s: {part / whole:.2f}x")
            remove_objects(gimp)
        finally:
            gimp.close()
        line = "-m texengine inpaint large.jpg --mask mask.png -o out.jpg --overwrite --quality draft"
        draft = median_seconds(lambda: subprocess.run([sys.executable, *line.split()], cwd=scratch, check=True), 3)
    print(f"600 pixels: first preview {preview:.2f} s, the command's draft {draft:.2f} s: {preview / draft:.2f}x")
