"""Metadata in a TIFF, where EXIF is no block of its own but shares the directory that describes the pixels."""

import struct
import warnings
from pathlib import Path
from typing import Any

from PIL import ExifTags, Image

from ..metadata import Metadata
from . import exif, iptc

Tag = ExifTags.Base
BYTE_ORDER: Any = "<"
XMP, IPTC, PHOTOSHOP = 700, 33_723, 34_377
GEOTIFF = (33_550, 33_922, 34_264, 34_735, 34_736, 34_737, 42_112, 42_113)
DESCRIPTIVE = (
    *(Tag.DocumentName, Tag.ImageDescription, Tag.Make, Tag.Model, Tag.PageName, Tag.Software, Tag.DateTime),
    *(Tag.Artist, Tag.HostComputer, Tag.WhitePoint, Tag.PrimaryChromaticities, Tag.Copyright, Tag.Rating),
    *(Tag.RatingPercent, Tag.XPTitle, Tag.XPComment, Tag.XPAuthor, Tag.XPKeywords, Tag.XPSubject),
)
LAYOUTS = ('{"shape"', "ImageJ=", "<?xml")  # descriptions by which programs find a stack's pages
BYTES, LONGS, UNDEFINED = 1, 4, 7
PER_INCH = {2: 1, 3: 2.54}  # by the resolution's unit


def dpi(page: Any) -> tuple[float, float] | None:
    unit = PER_INCH.get(page.resolutionunit)
    if unit is None or Tag.XResolution not in page.tags or not all(page.resolution):
        return None
    return page.resolution[0] * unit, page.resolution[1] * unit


def metadata(page: Any, path: Path) -> Metadata:
    with path.open("rb") as file:

        def raw(code: int) -> bytes:
            if code not in page.tags:
                return b""
            file.seek(page.tags[code].valueoffset)
            return file.read(page.tags[code].valuebytecount)

        resources = raw(PHOTOSHOP)
        if not iptc.record(resources):
            resources += iptc.as_resources(raw(IPTC))
        geotiff = tuple((tag.code, tag.dtype, tag.count, tag.value, True) for tag in page.tags if tag.code in GEOTIFF)
        xmp, found = raw(XMP), Image.Exif()
        file.seek(0)
        found.load_from_fp(file)
        block = _descriptive(found)
        return Metadata(exif=block.tobytes() if block else b"", xmp=xmp, iptc=resources, geotiff=geotiff)


def of(about: Metadata) -> list[Any]:
    """Tags for tifffile to write."""
    record = iptc.record(about.iptc)
    record += bytes(-len(record) % 4)  # by custom it is counted in fours
    blocks = ((XMP, BYTES, about.xmp), (IPTC, UNDEFINED, record), (PHOTOSHOP, BYTES, about.iptc))
    return [*about.geotiff, *((code, kind, len(block), block, True) for code, kind, block in blocks if block)]


def add_exif(path: Path, block: bytes) -> None:
    """tifffile writes no sub-directories. So they are appended, with a first directory that has both sets of tags."""
    found = Image.Exif()
    found.load(block)
    tags = _descriptive(found)
    if not tags:
        return
    with path.open("r+b") as file:
        file.seek(4)
        file.seek(struct.unpack("<I", file.read(4))[0])
        entries = [file.read(12) for _ in range(struct.unpack("<H", file.read(2))[0])]

        file.write(bytes(file.seek(0, 2) % 2))
        added = tags.tobytes(offset=file.tell()).removeprefix(exif.PREFIX)[8:]
        entries += [added[start : start + 12] for start in range(2, 2 + 12 * struct.unpack_from("<H", added)[0], 12)]
        file.write(added + bytes(len(added) % 2))

        directory = file.tell()
        entries.sort(key=lambda entry: struct.unpack_from("<H", entry))
        file.write(struct.pack("<H", len(entries)) + b"".join(entries) + bytes(4))
        file.seek(4)
        file.write(struct.pack("<I", directory))


def _descriptive(found: Image.Exif) -> Image.Exif:
    """Those tags that say nothing of how the pixels are stored."""
    tags = Image.Exif()
    tags.endian = BYTE_ORDER
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Pillow remarks on each odd tag
        tags.update({code: found[code] for code in DESCRIPTIVE if code in found})
        for code in (ExifTags.IFD.Exif, ExifTags.IFD.GPSInfo):
            if code in found:
                tags[code] = {key: value for key, value in found.get_ifd(code).items() if key != ExifTags.IFD.Interop}
    if str(tags.get(Tag.ImageDescription, "")).startswith(LAYOUTS):
        del tags[Tag.ImageDescription]
    return tags
