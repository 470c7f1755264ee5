"""FITS, which is only read. Pillow and OpenImageIO would ignore the offset that makes its integers unsigned."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ...imaging import Array
from ...picture.limits import check_pixel_count
from ...picture.picture import Picture
from .common import unsupported


def read(path: Path) -> list[Picture]:
    """The first image in the file. Three planes are a colour picture, and any other number are pages."""
    from astropy.io import fits

    with fits.open(path, memmap=False, do_not_scale_image_data=True) as units:
        unit = next((each for each in units if each.is_image and len(each.shape) >= 2), None)
        if unit is None or unit.header["BITPIX"] == 64:
            raise unsupported(path, "FITS that is a table, or of 64-bit integers")
        header, (height, width), planes = unit.header, unit.shape[-2:], int(np.prod(unit.shape[:-2]))
        pages = 1 if planes == 3 else planes
        check_pixel_count(width, height, str(path), frames=pages)
        stored = np.moveaxis(unit.data.reshape(planes, height, width), 0, -1)
    if header.get("ROWORDER") != "TOP-DOWN":
        stored = stored[::-1]
    zero, scale = header.get("BZERO", 0), header.get("BSCALE", 1)
    picture = Picture.of_numbers(_scaled(np.ascontiguousarray(stored, stored.dtype.newbyteorder("=")), zero, scale))
    nodata = float(zero + scale * header["BLANK"]) if "BLANK" in header else None
    return [replace(picture, data=data, nodata=nodata) for data in np.split(picture.data, pages, axis=2)]


def _scaled(stored: Array, zero: float, scale: float) -> Array:
    """Astropy's own scaling would round to float32, and turn integers that have a BLANK into floats."""
    if (zero, scale) == (0, 1):
        return stored
    if stored.dtype.kind == "i" and (zero, scale) == (-np.iinfo(stored.dtype).min, 1):
        return (stored.astype(np.int64) + int(zero)).astype(f"u{stored.itemsize}")
    return zero + scale * stored.astype(np.float64)
