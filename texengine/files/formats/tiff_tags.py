"""Metadata in a TIFF, where EXIF is no block of its own but shares the directory that describes the pixels."""

import io
import os
import struct
from collections.abc import Sequence
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from PIL import ExifTags, Image

from ...errors import note
from ...picture import nodata
from ...picture.metadata import Metadata
from . import exif, iptc

Tag = ExifTags.Base
BYTE_ORDER: Any = "<"
XMP, IPTC, PHOTOSHOP = 700, 33_723, 34_377
GEOTIFF = (33_550, 33_922, 34_264, 34_735, 34_736, 34_737, 42_112, nodata.TAG)
DESCRIPTIVE = (
    *(Tag.DocumentName, Tag.ImageDescription, Tag.Make, Tag.Model, Tag.PageName, Tag.Software, Tag.DateTime),
    *(Tag.Artist, Tag.HostComputer, Tag.WhitePoint, Tag.PrimaryChromaticities, Tag.Copyright, Tag.Rating),
    *(Tag.RatingPercent, Tag.XPTitle, Tag.XPComment, Tag.XPAuthor, Tag.XPKeywords, Tag.XPSubject),
)
STACK_DESCRIPTIONS = ('{"shape"', "ImageJ=", "<?xml")  # prefixes by which programs find a stack's pages
BYTES, TEXT, LONGS = 1, 2, 4  # TIFF's codes for these types
PER_INCH = {2: 1, 3: 2.54}  # by the resolution's unit


class FieldSizes(NamedTuple):
    """In bytes. The header is as long as two offsets."""

    offset: int
    entry_count: int
    entry: int


CLASSIC, BIG = FieldSizes(4, 2, 12), FieldSizes(8, 8, 20)


def read_dpi(page: Any) -> tuple[float, float] | None:
    unit = PER_INCH.get(page.resolutionunit)
    if unit is None or Tag.XResolution not in page.tags or not all(0 < density < 1e6 for density in page.resolution):
        return None
    return page.resolution[0] * unit, page.resolution[1] * unit


def read_metadata(page: Any, path: Path) -> Metadata:
    with path.open("rb") as file:

        def raw(code: int) -> bytes:
            if code not in page.tags:
                return b""
            file.seek(page.tags[code].valueoffset)
            return file.read(page.tags[code].valuebytecount)

        resources = raw(PHOTOSHOP)
        if not iptc.extract_record(resources):
            resources += iptc.as_resources(raw(IPTC))
        geotiff = tuple((tag.code, tag.dtype, tag.count, tag.value, True) for tag in page.tags if tag.code in GEOTIFF)
        xmp, found = raw(XMP), Image.Exif()
        found.endian, found.bigtiff = page.parent.byteorder, page.parent.is_bigtiff
        found.load_from_fp(file, page.offset)
        return Metadata(exif=_descriptive_tags(found), xmp=xmp, iptc=resources, geotiff=geotiff)


def extra_tags(metadata: Metadata, nodata_value: float | None) -> list[Any]:
    """For tifffile to write. Each is (code, type, count, value, whether for the first page only)."""
    record = iptc.extract_record(metadata.iptc)
    record += bytes(-len(record) % 4)  # by custom it is counted in fours
    blocks = (
        (XMP, BYTES, len(metadata.xmp), metadata.xmp),
        (PHOTOSHOP, BYTES, len(metadata.iptc), metadata.iptc),
        (IPTC, LONGS, len(record) // 4, record),
    )
    geotiff = list(metadata.geotiff)
    if nodata_value is not None and all(tag[0] != nodata.TAG for tag in geotiff):
        geotiff.append((nodata.TAG, TEXT, 0, f"{nodata_value:.17g}", True))
    return geotiff + [(code, kind, count, value, True) for code, kind, count, value in blocks if value]


def add_exif(file: BinaryIO, blocks: Sequence[bytes], is_big: bool) -> None:
    """Give each page its block of EXIF.

    tifffile writes no sub-directories. So they are appended, and then the page's directory anew with both sets of tags.
    """
    sizes = BIG if is_big else CLASSIC
    link = sizes.offset  # where the offset of the page's directory is held; the header has the first
    for block in blocks:
        file.seek(link)
        file.seek(_read_number(file, sizes.offset))
        entries = _read_entries(file, sizes)
        next_link, next_page = file.tell(), file.read(sizes.offset)

        found = Image.Exif()
        found.load(block)
        file.write(bytes(file.seek(0, os.SEEK_END) % 2))  # offsets must be even
        if added := _descriptive_tags(found, file.tell(), is_big)[2 * sizes.offset :]:
            file.write(added + bytes(len(added) % 2))
            by_tag = {entry[:2]: entry for entry in _read_entries(io.BytesIO(added), sizes) + entries}
            entries = sorted(by_tag.values(), key=lambda entry: struct.unpack_from("<H", entry))
            directory = file.tell()
            file.write(len(entries).to_bytes(sizes.entry_count, "little") + b"".join(entries))
            next_link = file.tell()
            file.write(next_page)
            file.seek(link)
            file.write(directory.to_bytes(sizes.offset, "little"))
        link = next_link


def _read_number(file: BinaryIO, size: int) -> int:
    return int.from_bytes(file.read(size), "little")


def _read_entries(file: BinaryIO, sizes: FieldSizes) -> list[bytes]:
    """Of the directory at the file's position."""
    return [file.read(sizes.entry) for _ in range(_read_number(file, sizes.entry_count))]


def _descriptive_tags(found: Image.Exif, offset: int = exif.HEADER_BYTES, is_big: bool = False) -> bytes:
    """A header, then those tags that say nothing of how the pixels are stored, for a file that has them at `offset`."""
    tags = Image.Exif()
    tags.endian, tags.bigtiff = BYTE_ORDER, is_big
    try:
        tags.update({code: found[code] for code in DESCRIPTIVE if code in found})
        for code in (ExifTags.IFD.Exif, ExifTags.IFD.GPSInfo):
            if code in found:
                tags[code] = {key: value for key, value in found.get_ifd(code).items() if key != ExifTags.IFD.Interop}
        if str(tags.get(Tag.ImageDescription, "")).startswith(STACK_DESCRIPTIONS):
            del tags[Tag.ImageDescription]
        return tags.tobytes(offset).removeprefix(exif.PREFIX) if tags else b""
    except Exception:  # Pillow raises many types of error on a malformed tag, which must not cost the picture
        note("The EXIF is damaged, and is left out.")
        return b""
