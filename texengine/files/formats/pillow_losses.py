"""What Pillow leaves out of a file, so that a note can say it.

OpenImageIO would read more of a few formats, but it takes a BMP's padding for alpha, and lacks QOI and PCX.
"""

import re
import struct
from pathlib import Path

from PIL import Image

DEPTH, TRANSPARENCY = "its depth beyond 8 bits", "its transparency"
READ_WHOLE = ("TGA", "PCX", "QOI", "WEBP", "PPM", "JPEG2000")  # if deep, the last two have other readers
DDS_HAS_ALPHA, DDS_IS_RGB = 0x1, 0x40
DDS_PIXEL_FLAGS = 80  # their offset. A codec, a depth, and the bit masks of R, G, B and A follow
PSD_TRANSPARENT_INDEX = 1047  # the code of that resource


def find_loss(image: Image.Image, path: Path) -> str | None:
    """What the file has that `image` lacks, in words for the user."""
    if check := _CHECKS.get(image.format or ""):
        return check(image, path.read_bytes())
    return None if image.format in READ_WHOLE else "any depth or transparency that Pillow lacks for its format"


def _dds(image: Image.Image, content: bytes) -> str | None:
    if getattr(image, "pixel_format", "").startswith("BC6"):
        return "its floating-point range and precision"
    flags, _, _, *masks = struct.unpack_from("<7I", content, DDS_PIXEL_FLAGS)
    if flags & DDS_IS_RGB and max(mask.bit_count() for mask in masks) > 8:
        return DEPTH
    return TRANSPARENCY if flags & DDS_HAS_ALPHA and masks[3] and not image.has_transparency_data else None


def _psd(image: Image.Image, content: bytes) -> str | None:
    channels = int.from_bytes(content[12:14], "big")
    if channels > len(image.getbands()):
        return "its transparency or further channels"
    resources = [number for number, *_ in getattr(image, "resources", ())]
    return TRANSPARENCY if image.mode == "P" and PSD_TRANSPARENT_INDEX in resources else None


def _xpm(image: Image.Image, content: bytes) -> str | None:
    if re.search(rb"\sc\s+#[0-9a-fA-F]{9}", content):
        raise NotImplementedError("XPM with more than 8 bits")  # Pillow would give the wrong colours
    return None


def _bmp(image: Image.Image, content: bytes) -> str | None:
    """32-bit pixels have a byte that is padding by the format, but alpha to many programs."""
    start, header_size, bits, compression = struct.unpack_from("<II10xHI", content, 10)
    padding = content[start + 3 : start + 4 * image.width * image.height : 4]
    has_padding = image.mode == "RGB" and header_size > 12 and bits == 32 and compression == 0
    return "the byte that may be its transparency" if has_padding and len(set(padding)) > 1 else None


_CHECKS = {"BMP": _bmp, "DDS": _dds, "PSD": _psd, "XPM": _xpm}
