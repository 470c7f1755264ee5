"""Netpbm, which is only read. Pillow would cut its colour down to 8 bits."""

import re
from pathlib import Path

import numpy as np

from ...picture.limits import check_pixel_count
from ...picture.picture import Picture
from . import pillow

COMMENT = rb"#[^\r\n]*"
FIELD = rb"(?:\s|" + COMMENT + rb"[\r\n])+(\d+)"
HEADER = re.compile(rb"P([2356])" + 3 * FIELD + rb"(?:" + COMMENT + rb")?\s")  # kind, width, height and white
PLAIN_KINDS, RGB_KINDS = (2, 3), (3, 6)  # by the digit after the P. A plain file has its values in decimal


def read(path: Path) -> list[Picture]:
    content = path.read_bytes()
    header = HEADER.match(content)
    if header is None or int(header[4]) <= 255:
        return pillow.read(path)
    kind, width, height, white = map(int, header.groups())
    check_pixel_count(width, height, str(path))
    channels = 3 if kind in RGB_KINDS else 1
    count, body = height * width * channels, content[header.end() :]
    if kind in PLAIN_KINDS:
        values = np.array(re.sub(COMMENT, b"", body).split()[:count], np.uint16)
    else:
        values = np.frombuffer(body, ">u2", count).astype(np.uint16)
    return [Picture.of_levels(values.reshape(height, width, channels), white)]
