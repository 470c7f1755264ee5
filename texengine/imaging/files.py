"""Reading image files. Pillow reads up to 8 bits; it would cut 16-bit colour short, so OpenImageIO reads the rest."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from PIL import ExifTags, Image

from ..errors import TexengineError
from . import Array
from .limits import check_pixel_count
from .masks import without_noise
from .picture import Picture, as_picture

# Raw OpenImageIO values: no premultiplying, no CMYK to RGB.
RAW = ("oiio:UnassociatedAlpha", "oiio:RawColor")
EXR_MAGIC, TIFF_MAGIC = b"\x76\x2f\x31\x01", (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
PER_INCH = {"in": 1, "inch": 1, "cm": 2.54, "m": 0.0254}


def read_image(path: Path) -> Picture:
    """The picture as it is displayed, the right way up."""
    try:
        with path.open("rb") as file:
            head = file.read(32)
    except OSError as error:
        raise TexengineError(f"{path} cannot be opened ({error.strerror}); check its name and permissions.") from error
    try:
        if head.startswith(b"\x89PNG\r\n\x1a\n") and head[12:16] == b"IHDR":  # libpng calls a huge file damaged
            check_pixel_count(int.from_bytes(head[16:20], "big"), int.from_bytes(head[20:24], "big"), str(path))
        return _read_deep(path) if _is_deep(path, head) else _read_shallow(path)
    except (TexengineError, MemoryError):
        raise
    except Exception as error:  # decoders raise all sorts on damaged input
        raise TexengineError(
            f"{path} is damaged or not an image; save it again as PNG, JPEG, TIFF, WebP, BMP or EXR."
        ) from error


def read_mask(path: Path) -> Picture:
    return without_noise(read_image(path))


def _is_deep(path: Path, head: bytes) -> bool:
    if head.startswith(b"\x89PNG"):
        return head[24] == 16
    if head.startswith(TIFF_MAGIC):
        try:
            with Image.open(path) as image:
                return bool(np.max(image.getexif().get(ExifTags.Base.BitsPerSample, 1)) > 8)
        except Image.UnidentifiedImageError:
            return True
    return head.startswith(EXR_MAGIC)


def _read_shallow(path: Path) -> Picture:
    with Image.open(path) as image:
        check_pixel_count(*image.size, str(path))
        image.load()  # Pillow turns a TIFF upright here, and drops its tag
        picture, exif = as_picture(image), image.getexif()
        orientation = exif.pop(ExifTags.Base.Orientation, 1)
        return _upright(replace(picture, exif=exif.tobytes() if exif and image.format != "TIFF" else None), orientation)


def _read_deep(path: Path) -> Picture:
    import OpenImageIO as oiio

    config = oiio.ImageSpec()
    for name in RAW:
        config.attribute(name, 1)
    reader = oiio.ImageInput.open(str(path), config)
    if reader is None:
        raise OSError(oiio.geterror())
    try:
        spec = reader.spec()
        check_pixel_count(spec.width, spec.height, str(path))
        cmyk = spec.getattribute("tiff:PhotometricInterpretation") == 5
        if spec.nchannels > 4 + cmyk:
            raise TexengineError(f"{path} has {spec.nchannels} channels; save just its colour and alpha.")
        kind = str(spec.format)
        data = reader.read_image(kind if kind in ("uint8", "uint16", "half", "double") else "float")
        if data is None:
            raise OSError(reader.geterror())
        icc, unit = spec.getattribute("ICCProfile"), PER_INCH.get(spec.get_string_attribute("ResolutionUnit"))
        x, y = (spec.get_float_attribute(f"{axis}Resolution") for axis in "XY")
        dpi = (x * unit, y * unit) if unit and x and y else None
        icc = None if icc is None else bytes(icc)
        picture = Picture(np.atleast_3d(data), cmyk, icc, dpi, linear=reader.format_name() == "openexr")
        return _upright(picture, spec.get_int_attribute("Orientation", 1))
    finally:
        reader.close()


def _upright(picture: Picture, orientation: int) -> Picture:
    data: Array = picture.data
    if orientation in (5, 6, 7, 8):
        data, picture = data.swapaxes(0, 1), replace(picture, dpi=picture.dpi and picture.dpi[::-1])
    if orientation in (2, 3, 6, 7):
        data = data[:, ::-1]
    if orientation in (3, 4, 7, 8):
        data = data[::-1]
    return replace(picture, data=np.ascontiguousarray(data))
