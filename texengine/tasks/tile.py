"""Making an existing image wrap."""

from dataclasses import replace

import numpy as np
from typing_extensions import Unpack

from ..errors import TexengineError
from ..imaging.conversion import ImageT, as_picture, as_type_of
from ..inputs import whole_number
from ..options import Options, Settings
from ..progress import Reporter
from .filling import fill


def tile(image: ImageT, *, band: int | None = None, method: str = "hybrid", **options: Unpack[Options]) -> ImageT:
    """Make the image repeat without a seam, by refilling `band` pixels at each edge. The rest is unchanged.

    The band is a twelfth of the shorter side by default, and may be up to a quarter of it.
    """
    picture = as_picture(image)
    side = min(picture.shape)
    if side < 8:
        raise TexengineError(f"The image is only {side} pixels across; give one of at least 8x8, or use synthesize.")
    band = max(2, side // 12) if band is None else whole_number("band", band, 1, side // 4)
    # Rolled by half, the four edges meet in a cross.
    down, right = picture.shape[0] // 2, picture.shape[1] // 2
    cross = np.zeros(picture.shape, np.uint8)
    cross[down - band : down + band] = cross[:, right - band : right + band] = 255
    rolled = replace(picture, data=np.roll(picture.data, (down, right), (0, 1)))
    reporter = Reporter.of(options).framed(lambda rgb: np.roll(rgb, (-down, -right), (0, 1)))
    data = fill(rolled, cross, method, Settings.parse(options), reporter, wrap=True)
    return as_type_of(image, picture, np.roll(data, (-down, -right), (0, 1)))
