"""The tools that texengine is compared with."""

import numpy as np
from PIL import Image

from texengine.imaging import Array
from texengine.imaging.regions import side_by_side


def patchmatch_fill(image: Array, hole: Array) -> Array:
    from patchmatch.patch_match import inpaint

    return inpaint(image, 255 * hole.astype(np.uint8), patch_size=3)  # a radius


def resynthesizer_fill(image: Array, hole: Array) -> Array:
    from resynthesizer.resynthesizer import getDefaultParams, resynthesize

    parameters = getDefaultParams()
    parameters.isMakeSeamlesslyTileableHorizontally = parameters.isMakeSeamlesslyTileableVertically = 0
    return np.array(resynthesize(Image.fromarray(image), Image.fromarray(hole), parameters))


def resynthesizer_texture(exemplar: Array, side: int) -> Array:
    """Its library only fills, so it is given the exemplar beside a hole of the size that is wanted."""
    canvas = side_by_side([exemplar, np.zeros((side, side, 3), np.uint8)])
    hole = ~side_by_side([np.ones(exemplar.shape[:2], bool), np.zeros((side, side), bool)])
    return resynthesizer_fill(canvas, hole)[:side, -side:]
