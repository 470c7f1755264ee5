"""The chunks of a PNG that hold no pixels: its profile, its resolution, its text, and other formats' blocks."""

import contextlib
import struct
import zlib
from collections.abc import Iterator
from dataclasses import replace

from ...picture.metadata import Chunk, Metadata
from ...picture.picture import Picture
from . import iptc, previews

TEXT = (b"tEXt", b"zTXt", b"iTXt")
COLOUR = (b"gAMA", b"cHRM", b"sRGB", b"cICP", b"mDCV", b"cLLI")
XMP = b"XML:com.adobe.xmp"
RAW_PROFILE = b"Raw profile type "  # ImageMagick's and GIMP's way to hold other formats' blocks, in hexadecimal
LONGEST_BLOCK = 2**26  # bytes, once inflated
INCHES_PER_METRE = 1 / 0.0254


def describe(picture: Picture, chunks: list[Chunk]) -> Picture:
    found = dict(chunks)
    # A name and a method come before the profile.
    icc = _inflate(found[b"iCCP"].partition(b"\0")[2][1:]) if b"iCCP" in found else None
    return replace(picture, icc=icc or None, dpi=_dpi(found.get(b"pHYs", b"")), metadata=_read_metadata(chunks))


def text_for_edited(chunks: tuple[Chunk, ...]) -> tuple[Chunk, ...]:
    """The text chunks, with no picture in any."""
    kept = []
    for kind, data in chunks:
        keyword, text = data.partition(b"\0")[0], _text_value(kind, data)
        if keyword.startswith(RAW_PROFILE):
            kept += [] if previews.holds_picture(_from_hexadecimal(text)) else [(kind, data)]
        elif (clean := previews.without_pictures(text)) != text:
            kept.append(_text_chunk(keyword, clean))
        else:
            kept.append((kind, data))
    return tuple(kept)


def _text_chunk(keyword: bytes, text: bytes) -> Chunk:
    """tEXt holds Latin-1 and iTXt UTF-8. A JPEG does not say which it holds, but Latin-1 is seldom valid UTF-8."""
    with contextlib.suppress(UnicodeDecodeError):
        if not text.decode().isascii():
            return b"iTXt", keyword + bytes(5) + text
    return b"tEXt", keyword + b"\0" + text


def _dpi(physical: bytes) -> tuple[float, float] | None:
    if len(physical) != 9 or physical[8] != 1:  # its unit is not the metre
        return None
    across, down = struct.unpack_from(">II", physical)
    return across / INCHES_PER_METRE, down / INCHES_PER_METRE


def _read_metadata(chunks: list[Chunk]) -> Metadata:
    text, blocks = [], {}
    for kind, data in chunks:
        keyword = data.partition(b"\0")[0] if kind in TEXT else None
        if keyword == XMP:
            blocks["xmp"] = _text_value(kind, data)
        elif keyword and keyword.startswith(RAW_PROFILE) and (name := _block_name(keyword)):
            blocks[name] = _from_hexadecimal(_text_value(kind, data))
        elif keyword:
            text.append((kind, data))
    record = blocks.get("8bim") or blocks.get("iptc", b"")
    return Metadata(
        exif=dict(chunks).get(b"eXIf") or blocks.get("exif") or blocks.get("app1", b""),
        xmp=blocks.get("xmp", b""),
        iptc=record[record.index(b"8BIM") :] if b"8BIM" in record[:18] else iptc.as_resources(record),
        text=tuple(text),
        colour=tuple(chunk for chunk in chunks if chunk[0] in COLOUR),
    )


def _block_name(keyword: bytes) -> str | None:
    name = keyword.removeprefix(RAW_PROFILE).decode("latin-1").lower()
    return name if name in ("exif", "app1", "xmp", "iptc", "8bim") else None


def _text_value(kind: bytes, data: bytes) -> bytes:
    rest = data.partition(b"\0")[2]
    if kind == b"iTXt":  # a flag, a method, a language and a translated keyword come first
        text = rest[2:].split(b"\0", 2)[-1]
        return _inflate(text) if rest.startswith(b"\1") else text
    return _inflate(rest[1:]) if kind == b"zTXt" else rest


def _inflate(data: bytes) -> bytes:
    try:
        return zlib.decompressobj().decompress(data, LONGEST_BLOCK)
    except zlib.error:
        return b""


def _from_hexadecimal(profile: bytes) -> bytes:
    """A name and a length come before the digits."""
    try:
        return bytes.fromhex(b"".join(profile.split()[2:]).decode())
    except ValueError:
        return b""


def chunks_of(picture: Picture) -> Iterator[Chunk]:
    metadata = picture.metadata
    if picture.icc:
        yield b"iCCP", b"ICC profile\0\0" + zlib.compress(picture.icc)
    # A PNG may not have both a profile and an sRGB chunk.
    yield from (chunk for chunk in metadata.colour if not (picture.icc and chunk[0] == b"sRGB"))
    if picture.dpi:
        yield b"pHYs", struct.pack(">IIB", *(round(density * INCHES_PER_METRE) for density in picture.dpi), 1)
    if metadata.exif:
        yield b"eXIf", metadata.exif
    if metadata.xmp:
        yield b"iTXt", XMP + bytes(5) + metadata.xmp
    if metadata.iptc:
        profile = f"\niptc\n{len(metadata.iptc):8}\n{metadata.iptc.hex()}\n"
        yield b"zTXt", RAW_PROFILE + b"iptc\0\0" + zlib.compress(profile.encode())
    yield from metadata.text
    yield from (_text_chunk(b"Comment", comment.replace(b"\0", b"")) for comment in metadata.comments)
