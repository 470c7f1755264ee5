"""The real detector and SAM. They are fetched once, so only the slow tests and the host tests may use them."""

import functools
import os
import subprocess

from support import COMMAND
from support.vgg import vgg_file


@functools.cache
def models_folder():
    """It also holds VGG-19."""
    folder = vgg_file().parent
    online = {name: value for name, value in os.environ.items() if name != "TEXENGINE_OFFLINE"}
    subprocess.run([*COMMAND, "install", "weights", "detr", "sam", "--dir", folder], env=online, check=True)
    return folder
