"""HEIC and AVIF: two codecs in one container. Both are only read."""

import re
import struct
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from ...imaging import Array
from ...picture.limits import check_pixel_count
from ...picture.metadata import Chunk, Metadata
from ...picture.picture import Picture
from . import animation
from .common import decode, unsupported, with_metadata
from .orientation import declared_orientation, describe_as_upright, turn_upright

UNSPECIFIED, BT709, SRGB_CURVE = 2, 1, 13  # codes of ITU-T H.273
BT601_CURVE = 6
SRGB_LIKE_CURVES = (BT709, UNSPECIFIED, BT601_CURVE, SRGB_CURVE)


def read_heic(path: Path) -> list[Picture]:
    """Its primary picture, which is the one that viewers show."""
    import pillow_heif

    content = path.read_bytes()
    header = _meta_box(content)
    _check_sizes(header, path)
    if header and b"hvcC" not in content:
        raise unsupported(path, "HEIF with a codec other than HEVC")
    if any(kind == b"mdat" and end > len(content) for kind, _, end in _boxes(content)):
        raise EOFError  # if only metadata is cut off, libheif drops that silently
    file = pillow_heif.open_heif(content, convert_hdr_to_8bit=False, hdr_to_16bit=False)
    image: Any = file[file.primary_index]
    # libheif has turned it upright. The orientation in its EXIF only repeats what the container says.
    data, info = np.atleast_3d(np.array(image)), image.info
    codes = info.get("nclx_profile", {})
    primaries, curve = codes.get("color_primaries", UNSPECIFIED), codes.get("transfer_characteristics", UNSPECIFIED)
    metadata = Metadata(
        exif=info.get("exif") or b"",
        xmp=info.get("xmp") or b"",
        colour=_colour_chunks(primaries, curve),
        lossy=True,
    )
    data = _expand_to_16_bits(data, info["bit_depth"]) if data.dtype == np.uint16 else data
    picture = Picture(data, icc=info.get("icc_profile"), premultiplied=image.premultiplied_alpha, metadata=metadata)
    return [describe_as_upright(picture, declared_orientation(metadata))]


def read_avif(path: Path) -> list[Picture]:
    content = path.read_bytes()
    header = _meta_box(content)
    _check_sizes(header, path)
    with Image.open(path) as image:
        first = decode(image, path)
        frames = animation.read_frames(image, path, plays=0) if getattr(image, "is_animated", False) else [first]
    if (depth := _av1_depth(header)) > 8:  # Pillow stops at 8 bits
        import imagecodecs

        deep = imagecodecs.avif_decode(content).reshape(len(frames), *first.shape, -1)
        if deep.dtype == np.uint16:
            frames = [replace(frame, data=_expand_to_16_bits(deep[n], depth)) for n, frame in enumerate(frames)]
    if not first.icc and (codes := re.search(rb"colrnclx(....)", header, re.DOTALL)):
        first = with_metadata(first, colour=_colour_chunks(*struct.unpack(">HH", codes[1])))
    return [turn_upright(frame) for frame in animation.with_description_of(first, frames)]


def _boxes(content: bytes) -> Iterator[tuple[bytes, int, int]]:
    """The kind of each box at the top level, with where it starts and where it claims to end."""
    start = 0
    while start + 16 <= len(content):
        size, kind, large_size = struct.unpack_from(">I4sQ", content, start)
        end = start + max(large_size if size == 1 else size, 8)
        yield kind, start, end
        start = end


def _meta_box(content: bytes) -> bytes:
    """The `meta` box, which holds every picture's properties, or nothing if the file ends within it."""
    whole = (content[start:end] for kind, start, end in _boxes(content) if kind == b"meta" and end <= len(content))
    return next(whole, b"")


def _check_sizes(header: bytes, path: Path) -> None:
    """Before decoding, since the decoders have limits of their own, and call a file beyond them invalid."""
    for size in re.findall(rb"\0\0\0\x14ispe\0\0\0\0(.{8})", header, re.DOTALL):
        width, height = struct.unpack(">II", size)
        check_pixel_count(width, height, str(path))


def _av1_depth(header: bytes) -> int:
    high_bitdepth, twelve_bit = 0x40, 0x20  # flags in the av1C box
    flags = [found[0] for found in re.findall(rb"av1C\x81.(.)", header, re.DOTALL)]
    return max((12 if flag & twelve_bit else 10 for flag in flags if flag & high_bitdepth), default=8)


def _expand_to_16_bits(data: Array, depth: int) -> Array:
    """The top bits are repeated below, so that white stays white."""
    return data << (16 - depth) | data >> (2 * depth - 16)


def _colour_chunks(primaries: int, curve: int) -> tuple[Chunk, ...]:
    """The PNG chunk that names the same colour space, unless that is the sRGB which every reader assumes."""
    if primaries in (BT709, UNSPECIFIED) and curve in SRGB_LIKE_CURVES:
        return ()
    codes = BT709 if primaries == UNSPECIFIED else primaries, SRGB_CURVE if curve == UNSPECIFIED else curve
    return ((b"cICP", bytes([*codes, 0, 1])),)  # the last two say RGB, and full range
