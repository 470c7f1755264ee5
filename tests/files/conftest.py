import warnings
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from support.samples import HOLE
from texengine import TexengineWarning
from texengine.files.reading import read_image


@pytest.fixture
def fill(run):
    """Fills mask.png's hole in a file, checks that the hole changed, and returns all that the command printed."""
    Image.fromarray(HOLE).save("mask.png")

    def fill(name, result="out.tif", flags=""):
        status, said = run(f"inpaint {name} --mask mask.png -o {result} --quality draft --overwrite {flags}")
        assert status == 0, said
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", TexengineWarning)
            before, after = read_image(Path(name)), read_image(Path(result))
        change, hole = np.abs(after.rgb().astype(float) - before.rgb()), np.array(Image.open("mask.png"))
        assert change[hole].mean() > 1.5 * change[~hole].mean()  # a lossy format changes every pixel a little
        return said

    return fill
