"""PNG, still or animated. Pillow would cut 16-bit colour to 8 bits and drop most chunks, so both are handled here."""

import io
import itertools
import struct
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
from PIL import Image

from ...imaging.regions import Box
from ...picture.conversion import to_pil
from ...picture.depth import full_scale
from ...picture.limits import check_pixel_count
from ...picture.metadata import Chunk, Timing
from ...picture.picture import Picture
from . import animation, png_metadata
from .common import decode, with_metadata
from .orientation import turn_upright

SIGNATURE = b"\x89PNG\r\n\x1a\n"
PIXELS = (b"IHDR", b"PLTE", b"tRNS", b"acTL", b"fcTL", b"IDAT", b"fdAT", b"IEND")
KEYED_TYPES = (0, 2)  # grey and RGB, in which tRNS names one transparent colour
COMPRESSION = 3  # zlib's level
TRIAL_ROWS = 16
FRAME_CONTROL = ">5I2H2B"  # its number, width, height, left and top; its delay as a fraction; disposal and blending
MOST_TICKS = 65_535  # in either part of that fraction


def read(path: Path) -> list[Picture]:
    content = path.read_bytes()
    width, height, depth, colour_type = struct.unpack_from(">IIBB", content, 16)
    check_pixel_count(width, height, str(path))
    chunks = list(_chunks(content))
    count, plays = next((struct.unpack(">II", data) for kind, data in chunks if kind == b"acTL"), (1, 0))
    check_pixel_count(width, height, str(path), frames=count)
    # The decoders see the pixels alone: Pillow refuses a file with much text, and libpng prints warnings.
    pixels = [chunk for chunk in chunks if chunk[0] in PIXELS]
    frames = _decode_frames(pixels, depth, plays, path) if count > 1 else [_decode(pixels, depth, colour_type, path)]
    described = png_metadata.describe(frames[0], chunks)
    return [turn_upright(frame) for frame in animation.with_description_of(described, frames)]


def encode(frames: Sequence[Picture], quality: int | None) -> bytes:
    header, *chunks = _encode_pixels(frames[0])
    palette, pixels = ([chunk for chunk in chunks if chunk[0] in kinds] for kinds in ((b"PLTE", b"tRNS"), (b"IDAT",)))
    if len(frames) > 1:
        pixels = list(_animation_chunks(frames, pixels))
    return _assemble([header, *png_metadata.chunks_of(frames[0]), *palette, *pixels, (b"IEND", b"")])


def _decode(chunks: list[Chunk], depth: int, colour_type: int, path: Path) -> Picture:
    key = dict(chunks).get(b"tRNS") if colour_type in KEYED_TYPES else None
    bare = _assemble([chunk for chunk in chunks if chunk != (b"tRNS", key)])
    if depth == 16:
        import imagecodecs

        picture = Picture(np.atleast_3d(imagecodecs.png_decode(bare)))
    else:
        picture = decode(Image.open(io.BytesIO(bare)), path)
    return picture if key is None else _apply_colour_key(picture, key, depth)


def _decode_frames(chunks: list[Chunk], depth: int, plays: int, path: Path) -> list[Picture]:
    """A picture that comes before the first frame is a preview for older programs, and is left out."""
    if depth == 16:
        import imagecodecs

        frames = [Picture(np.atleast_3d(each)) for each in imagecodecs.apng_decode(_assemble(chunks))]
    else:
        frames = animation.read_frames(Image.open(io.BytesIO(_assemble(chunks))), path, plays)
    delays = [struct.unpack(FRAME_CONTROL, data)[5:7] for kind, data in chunks if kind == b"fcTL"]
    return [
        with_metadata(frame, timing=Timing(1000 * ticks / (per_second or 100), plays))
        for frame, (ticks, per_second) in zip(frames[-len(delays) :], delays, strict=True)
    ]


def _encode_pixels(picture: Picture) -> list[Chunk]:
    if picture.data.dtype == np.uint16:
        import imagecodecs

        return list(_chunks(bytes(imagecodecs.png_encode(np.ascontiguousarray(picture.data), level=COMPRESSION))))
    image = to_pil(picture)
    # A photograph is a third quicker to write, and often smaller, if zlib seeks no repeats. A drawing needs them.
    top = max(0, (image.height - TRIAL_ROWS) // 2)
    strip = image.crop((0, top, image.width, min(image.height, top + TRIAL_ROWS)))
    strategy = min((zlib.Z_DEFAULT_STRATEGY, zlib.Z_RLE), key=lambda each: len(_compressed(strip, each)))
    return list(_chunks(_compressed(image, strategy)))


def _compressed(image: Image.Image, strategy: int) -> bytes:
    image.save(file := io.BytesIO(), "PNG", compress_level=COMPRESSION, compress_type=strategy, icc_profile=None)
    return file.getvalue()


def _animation_chunks(frames: Sequence[Picture], first_pixels: list[Chunk]) -> Iterator[Chunk]:
    """Each later frame replaces the box in which it differs from the one before."""
    timings, numbers = [frame.metadata.timing or Timing(0, 1) for frame in frames], itertools.count()

    def control(box: Box, timing: Timing) -> Chunk:
        seconds = min(timing.milliseconds / 1000, MOST_TICKS)
        delay = Fraction(seconds).limit_denominator(int(MOST_TICKS / max(seconds, 1)))
        fields = next(numbers), *box.shape[::-1], box.left, box.top, delay.numerator, delay.denominator, 0, 0
        return b"fcTL", struct.pack(FRAME_CONTROL, *fields)

    yield b"acTL", struct.pack(">II", len(frames), timings[0].plays)
    yield control(Box(0, 0, *frames[0].shape), timings[0])
    yield from first_pixels
    for (previous, frame), timing in zip(itertools.pairwise(frames), timings[1:], strict=True):
        box = animation.changed_box((frame.data != previous.data).any(2))
        yield control(box, timing)
        for kind, data in _encode_pixels(replace(frame, data=frame.data[box.slices])):
            if kind == b"IDAT":
                yield b"fdAT", struct.pack(">I", next(numbers)) + data


def _apply_colour_key(picture: Picture, key: bytes, depth: int) -> Picture:
    """Make the colour that a tRNS chunk names transparent. Pillow misses it at some depths."""
    colour, white = picture.without_passes().data, 2**depth - 1
    levels = np.frombuffer(key[: len(key) // 2 * 2], ">u2") & white
    if len(levels) != colour.shape[2]:
        return picture
    return Picture.of_colour_key(colour, levels * (full_scale(colour.dtype) // white))


def _chunks(content: bytes) -> Iterator[Chunk]:
    """A chunk with a wrong checksum is skipped, unless the pixels depend on it."""
    start = len(SIGNATURE)
    while start + 8 <= len(content):
        length, kind = struct.unpack_from(">I4s", content, start)
        data, start = content[start + 8 : start + 8 + length], start + 12 + length
        if content[start - 4 : start] == _checksum(kind, data):
            yield kind, data
        elif kind in PIXELS:
            raise OSError(f"the chunk {kind!r} is damaged")
        if kind == b"IEND":
            return


def _assemble(chunks: list[Chunk]) -> bytes:
    parts = [SIGNATURE]
    for kind, data in chunks:
        parts += [struct.pack(">I4s", len(data), kind), data, _checksum(kind, data)]
    return b"".join(parts)


def _checksum(kind: bytes, data: bytes) -> bytes:
    return struct.pack(">I", zlib.crc32(data, zlib.crc32(kind)))
