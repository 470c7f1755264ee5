"""JPEG 2000, which is only read. Pillow would cut its colour down to 8 bits.

imagecodecs decodes it, but does not say how many bits a value has. OpenImageIO refuses grey with alpha.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np
from PIL import Image

from ...picture.limits import check_pixel_count
from ...picture.picture import Picture
from . import pillow

CODESTREAM = b"\xff\x4f\xff\x51"  # the markers SOC and SIZ, with which it starts
FIRST_DEPTH = 42  # the offset from there of the first component's Ssiz: a sign bit, then the depth less one


def read(path: Path) -> list[Picture]:
    content = path.read_bytes()
    depth = content[content.index(CODESTREAM) + FIRST_DEPTH]
    bits, is_signed = (depth & 0x7F) + 1, depth > 0x7F
    if bits <= 8 and not is_signed:
        return pillow.read(path)
    import imagecodecs

    with Image.open(path) as image:
        check_pixel_count(*image.size, str(path))
        cmyk, icc = image.mode == "CMYK", image.info.get("icc_profile")
    values = np.atleast_3d(imagecodecs.jpeg2k_decode(content))
    picture = Picture.of_integers(values) if is_signed or bits > 16 else Picture.of_levels(values, 2**bits - 1)
    return [replace(picture, cmyk=cmyk, icc=icc)]
