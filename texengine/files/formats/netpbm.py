"""Netpbm, which is only read. Pillow would cut its colour down to 8 bits."""

from pathlib import Path

import numpy as np

from ...picture.limits import check_pixel_count
from ...picture.picture import Picture
from . import pillow


def read(path: Path) -> list[Picture]:
    from netpbmfile import NetpbmFile

    with NetpbmFile(path) as file:
        if file.maxval <= 255:
            return pillow.read(path)
        check_pixel_count(file.width, file.height, str(path))
        # The library takes whatever follows the first picture for more of them, even a further header.
        levels = file.asarray().reshape(-1, file.height, file.width, file.depth)[0]
        return [Picture.of_levels(levels.astype(np.uint16), file.maxval)]
