"""The real detector and SAM. They are fetched once, so only the slow tests and the host tests may use them."""

import functools
import os
import subprocess

import platformdirs

from support import COMMAND


@functools.cache
def models_folder():
    folder = platformdirs.user_cache_path("texengine-tests")
    online = {name: value for name, value in os.environ.items() if name != "TEXENGINE_OFFLINE"}
    subprocess.run([*COMMAND, "install", "weights", "detr", "sam", "--dir", folder], env=online, check=True)
    return folder
