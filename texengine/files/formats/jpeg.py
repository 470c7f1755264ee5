"""JPEG. It is written with the tables and orientation that it was read with, so an unedited block hardly changes."""

import io
import struct
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from PIL import ExifTags, JpegImagePlugin

from ...errors import note
from ...picture.conversion import to_pil
from ...picture.picture import Picture
from . import exif
from .common import decode, with_metadata
from .orientation import turn_as_stored, turn_upright

DEFAULT_QUALITY = 95  # where there is no JPEG source to follow
SEGMENT_BYTES = 65_533  # the most data in one
XMP_PREFIX_BYTES = 29
LONGEST_EXIF, LONGEST_XMP = SEGMENT_BYTES - len(exif.PREFIX), SEGMENT_BYTES - XMP_PREFIX_BYTES
PHOTOSHOP, EXTENDED_XMP = b"Photoshop 3.0\0", b"http://ns.adobe.com/xmp/extension/"
HUFFMAN, SCAN, APP13, COMMENT = 0xC4, 0xDA, 0xED, 0xFE  # markers
STANDARD_HUFFMAN_BYTES = (208, 416)  # in the standard's example tables, for grey and for colour
FULL_CHROMA, HALF_CHROMA, QUARTER_CHROMA = 0, 1, 2  # Pillow's codes for 4:4:4, 4:2:2 and 4:2:0
SAMPLINGS = {(1, 1): FULL_CHROMA, (2, 1): HALF_CHROMA, (2, 2): QUARTER_CHROMA}  # by luma samples, across and down


def read(path: Path) -> list[Picture]:
    with JpegImagePlugin.JpegImageFile(path) as image:
        picture, segments = decode(image, path), image.applist
        if any(data.startswith((b"MPF\0", EXTENDED_XMP)) for _, data in segments):
            note(f"{path} carries more, such as an HDR gain map. That shows the old picture, so it is left out.")
        if not (image.info.get("jfif_unit") or ExifTags.Base.XResolution in image.getexif()):
            picture = replace(picture, dpi=None)  # Pillow makes one up
        resources = b"".join(data.removeprefix(PHOTOSHOP) for _, data in segments if data.startswith(PHOTOSHOP))
        comments = tuple(data for name, data in segments if name == "COM")
        picture = with_metadata(picture, iptc=resources, comments=comments, jpeg=_encoder_options(image, path))
        return [turn_upright(picture)]


def _encoder_options(image: JpegImagePlugin.JpegImageFile, path: Path) -> dict[str, Any]:
    """Those with which Pillow encodes as this file was encoded. A layer is (id, across, down, table)."""
    luma, chroma = image.layer[0][1:3], image.layer[-1][1:3]
    sampling = SAMPLINGS.get((luma[0] // chroma[0], luma[1] // chroma[1]), FULL_CHROMA)
    tables = [layer[3] for layer in image.layer]
    while len(tables) > 1 and tables[-1] == tables[-2]:  # the last one serves all further channels
        tables.pop()
    return {
        "qtables": [image.quantization[number] for number in tables],
        "subsampling": sampling,
        "progressive": bool(image.info.get("progressive")),
        "optimize": _huffman_bytes(path) not in STANDARD_HUFFMAN_BYTES,
        "keep_rgb": image.mode == "RGB" and image.info.get("adobe_transform") == 0 and sampling == FULL_CHROMA,
    }


def _huffman_bytes(path: Path) -> int:
    """The total size of the Huffman tables before the first scan."""
    total = 0
    with path.open("rb") as file:
        file.seek(2)
        while len(header := file.read(4)) == 4 and header[0] == 0xFF and header[1] != SCAN:
            length = int.from_bytes(header[2:], "big") - 2
            total += length * (header[1] == HUFFMAN)
            file.seek(max(length, 0), 1)
    return total


def encode(frames: Sequence[Picture], quality: int | None) -> bytes:
    (picture,) = frames
    picture = turn_as_stored(picture) if picture.metadata.jpeg else picture
    metadata = picture.metadata
    coding = dict(metadata.jpeg) or {"quality": DEFAULT_QUALITY, "subsampling": FULL_CHROMA}
    if quality is not None:
        coding |= {"quality": quality, "qtables": None}
    room = SEGMENT_BYTES - len(PHOTOSHOP)
    iptc_parts = [metadata.iptc[start : start + room] for start in range(0, len(metadata.iptc), room)]
    extra = [_segment(APP13, PHOTOSHOP + part) for part in iptc_parts]
    extra += [_segment(COMMENT, comment) for comment in metadata.comments]
    to_pil(picture).save(
        file := io.BytesIO(),
        "JPEG",
        icc_profile=picture.icc,
        dpi=picture.dpi or (0, 0),
        exif=metadata.exif and exif.PREFIX + metadata.exif,
        xmp=metadata.xmp,
        extra=b"".join(extra),
        **coding,
    )
    return file.getvalue()


def _segment(marker: int, data: bytes) -> bytes:
    return struct.pack(">BBH", 0xFF, marker, len(data) + 2) + data
