"""FITS, which is only read. Pillow would ignore the offset that makes its integers unsigned."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ...picture.limits import check_pixel_count
from ...picture.picture import Picture
from .common import unsupported

BLOCK, CARD = 2880, 80  # bytes
TYPES = {8: ">u1", 16: ">i2", 32: ">i4", -32: ">f4", -64: ">f8"}  # by BITPIX

Header = dict[str, str]


def read(path: Path) -> list[Picture]:
    """Three planes are a colour picture. Any other number are pages."""
    content = path.read_bytes()
    header, start = _read_header(content, 0)
    if header["NAXIS"] == "0":  # the picture is in the first extension
        header, start = _read_header(content, start)
    sides = [int(header[f"NAXIS{axis + 1}"]) for axis in range(int(header["NAXIS"]))]
    if header.get("XTENSION", "IMAGE") != "IMAGE" or len(sides) < 2 or int(header["BITPIX"]) not in TYPES:
        raise unsupported(path, "FITS that is compressed, a table or of 64-bit integers")
    width, height, planes = sides[0], sides[1], int(np.prod(sides[2:]))
    pages = 1 if planes == 3 else planes
    check_pixel_count(width, height, str(path), frames=pages)
    stored = np.frombuffer(content, TYPES[int(header["BITPIX"])], planes * height * width, start)
    stored = np.moveaxis(stored.reshape(planes, height, width), 0, -1)
    if header.get("ROWORDER") != "TOP-DOWN":
        stored = stored[::-1]
    stored = np.ascontiguousarray(stored, stored.dtype.newbyteorder("="))

    zero, scale = _parse_number(header.get("BZERO", "0")), _parse_number(header.get("BSCALE", "1"))
    if (zero, scale) == (0, 1):
        values = stored
    elif stored.dtype.kind == "i" and (zero, scale) == (-np.iinfo(stored.dtype).min, 1):
        # This offset is how FITS stores unsigned integers.
        values = (stored.astype(np.int64) + int(zero)).astype(f"u{stored.itemsize}")
    else:
        values = zero + scale * stored.astype(np.float64)
    picture = Picture.of_numbers(values)
    nodata = zero + scale * _parse_number(header["BLANK"]) if "BLANK" in header else None
    return [replace(picture, data=data, nodata=nodata) for data in np.split(picture.data, pages, axis=2)]


def _read_header(content: bytes, start: int) -> tuple[Header, int]:
    """The keywords from `start` on, and where their data begins."""
    header: Header = {}
    for at in range(start, len(content), CARD):
        card = content[at : at + CARD].decode("latin-1")
        if card.strip() == "END":
            return header, (at // BLOCK + 1) * BLOCK
        if card[8:9] == "=":
            header[card[:8].strip()] = card[9:].partition("/")[0].strip(" '")
    raise OSError("the header has no end")


def _parse_number(text: str) -> float:
    return float(text.upper().replace("D", "E"))  # Fortran's exponent
