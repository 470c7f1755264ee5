"""Photoshop's resource blocks, in which JPEG, TIFF and PNG carry the IPTC record."""

import struct
from collections.abc import Iterator

from .previews import holds_picture

RECORD = 0x404
STALE = (0x409, 0x40C, 0x422, 0x424)  # two kinds of thumbnail, and copies of EXIF and XMP
DATASET, PREVIEW = 0x1C, (2, 202)  # the byte that begins a dataset, and the numbers of the preview's


def for_edited(resources: bytes) -> bytes:
    """Without the blocks that would describe the picture as it was."""
    return b"".join(
        as_resources(_without_preview(data)) if code == RECORD else block
        for code, block, data in _blocks(resources)
        if code == RECORD or not (code in STALE or holds_picture(data))
    )


def extract_record(resources: bytes) -> bytes:
    return next((data for code, _, data in _blocks(resources) if code == RECORD), b"")


def as_resources(record: bytes) -> bytes:
    if not record:
        return b""
    return b"8BIM" + struct.pack(">HHI", RECORD, 0, len(record)) + record + bytes(len(record) % 2)


def _without_preview(record: bytes) -> bytes:
    kept, start = [], 0
    while start + 5 <= len(record) and record[start] == DATASET:
        *numbers, length = struct.unpack_from(">xBBH", record, start)
        end = start + 5 + length
        if length >= 0x8000:  # the rest of it counts the bytes that hold the real length
            end -= 0x8000
            end += int.from_bytes(record[start + 5 : end], "big")
        if tuple(numbers) != PREVIEW:
            kept.append(record[start:end])
        start = end
    return b"".join([*kept, record[start:]])


def _blocks(resources: bytes) -> Iterator[tuple[int, bytes, bytes]]:
    """Each block's code, its bytes, and its data alone. A name and the data are each padded to an even length."""
    start = 0
    while resources.startswith(b"8BIM", start) and start + 12 <= len(resources):
        code, name_length = struct.unpack_from(">HB", resources, start + 4)
        data_start = start + 12 + name_length // 2 * 2
        length = int.from_bytes(resources[data_start - 4 : data_start], "big")
        end = data_start + length + length % 2
        yield code, resources[start:end], resources[data_start : data_start + length]
        start = end
