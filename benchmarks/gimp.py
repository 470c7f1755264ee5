"""What the plug-in adds to the engine's time, for a 200-pixel hole in 24 megapixels, in a real GIMP.

Run `make test-hosts HOSTS=gimp` once to install GIMP, then `PYTHONPATH=tests python -m benchmarks.gimp`.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image

from hosts.gimp_session import Gimp

from .common import median_seconds, photograph

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        scratch, image, mask = Path(name), photograph(4000, 6000), np.zeros((4000, 6000), bool)
        mask[500:700, 800:1000] = True
        Image.fromarray(image).save(scratch / "large.tif")
        # The engine alone gets just the hole's surroundings, so that reading the large file is not counted for it.
        for data, file in ((image, "part.bmp"), (mask, "mask.bmp")):
            Image.fromarray(data[250:950, 550:1250]).save(scratch / file)
        command = [
            sys.executable,
            *["-I", "-m", "texengine", "inpaint", "part.bmp", "--mask", "mask.bmp", "-o", "out.bmp"],
        ]
        alone = median_seconds(lambda: subprocess.run(command, cwd=scratch, check=True), 3)
        gimp = Gimp(scratch)
        try:
            gimp("image, layer = load('large.tif'); select(image, 800, 500, 200, 200)")
            within = median_seconds(lambda: gimp("assert call('fill-selection', image, layer) is None"), 3)
        finally:
            gimp.close()
    print(f"the engine alone {alone:.1f} s, through the plug-in {within:.1f} s: {within - alone:+.1f} s")
