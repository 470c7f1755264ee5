"""The picture of a result repeated 3x3, in which a seam or a repeat is easy to see."""

from pathlib import Path

import numpy as np

from ..content.packed_maps import visible_part
from ..content.resampling import resized
from ..files.fitting import fit_for_browser
from ..picture.picture import Picture

MAX_SIDE = 2048  # pixels, of one repeat


def repeats_name(target: Path) -> Path:
    return target.with_name(f"{target.stem}-3x3.png")


def repeated_3x3(result: Picture) -> Picture:
    """For any viewer: in 8 bits, and opaque if the alpha holds data."""
    shown = fit_for_browser(visible_part(result, "data" if result.alpha_is_data else "transparency"))
    height, width = (max(1, round(side * min(1, MAX_SIDE / max(result.shape)))) for side in result.shape)
    return Picture(np.tile(resized(shown, (height, width), wrap=True).data, (3, 3, 1)), icc=shown.icc)
