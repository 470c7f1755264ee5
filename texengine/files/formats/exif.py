"""Editing an EXIF block in place. Writing it anew would move the maker's notes, whose offsets nobody documents."""

import struct
from collections.abc import Iterator
from typing import NamedTuple

from ...imaging import Shape
from . import previews

PREFIX = b"Exif\0\0"
ORIENTATION, EXIF_DIRECTORY, WIDTH, HEIGHT = 0x112, 0x8769, 0xA002, 0xA003
# A thumbnail's offset and length: as a JPEG, and as strips of pixels.
THUMBNAILS = ((0x201, 0x202), (0x111, 0x117))
SHORT, LONG = 3, 4  # TIFF's codes for these types
HEADER_BYTES, ENTRY_BYTES = 8, 12
ORIENTATION_ALONE = b"II*\0" + struct.pack("<IHHHIII", HEADER_BYTES, 1, ORIENTATION, SHORT, 1, 1, 0)


class Entry(NamedTuple):
    position: int
    value: int  # if it is one whole number; otherwise its offset


class Directories:
    """An EXIF block, which is a TIFF header and its image file directories (IFDs)."""

    def __init__(self, block: bytes) -> None:
        if not block.startswith((b"II*\0", b"MM\0*")):
            raise struct.error("no TIFF header")
        self.block = bytearray(block)
        self.order = "<" if block.startswith(b"II") else ">"
        (self.first,) = self.unpack("I", 4)

    def unpack(self, layout: str, position: int) -> tuple[int, ...]:
        return struct.unpack_from(self.order + layout, self.block, position)

    def positions(self, directory: int) -> range:
        """The position of each entry. The offset of the next directory lies at the range's stop."""
        (count,), start = self.unpack("H", directory), directory + 2
        return range(start, start + ENTRY_BYTES * count, ENTRY_BYTES)

    def entries(self, directory: int) -> dict[int, Entry]:
        entries = {}
        for position in self.positions(directory):
            tag, kind = self.unpack("HH", position)
            entries[tag] = Entry(position, self.unpack("H" if kind == SHORT else "I", position + 8)[0])
        return entries

    def integers(self, entry: Entry) -> tuple[int, ...]:
        """All of its values, or none if they lie beyond the block."""
        kind, count, offset = self.unpack("HII", entry.position + 2)
        layout = f"{count}{'H' if kind == SHORT else 'I'}"
        size = struct.calcsize(self.order + layout)
        start = offset if size > 4 else entry.position + 8
        return self.unpack(layout, start) if start + size <= len(self.block) else ()

    def write_integer(self, tag: int, entry: Entry, value: int) -> None:
        layout, kind = ("HHIHxx", SHORT) if value < 2**16 else ("HHII", LONG)
        struct.pack_into(self.order + layout, self.block, entry.position, tag, kind, 1, value)

    def zero(self, start: int, length: int) -> None:
        self.block[start : start + length] = bytes(len(self.block[start : start + length]))


def orientation(block: bytes) -> int | None:
    try:
        exif = Directories(block.removeprefix(PREFIX))
        return exif.entries(exif.first)[ORIENTATION].value
    except (struct.error, KeyError):
        return None


def for_edited(block: bytes, shape: Shape, orientation: int = 1) -> bytes:
    """The block for pixels that are stored so, with no preview. Empty if it is too broken to be sure of that."""
    try:
        exif = Directories(block.removeprefix(PREFIX))
        entries = exif.entries(exif.first)
    except struct.error:
        return b""
    if ORIENTATION in entries:
        exif.write_integer(ORIENTATION, entries[ORIENTATION], orientation)
    details = _entries_if_readable(exif, entries[EXIF_DIRECTORY].value) if EXIF_DIRECTORY in entries else {}
    sides = {HEIGHT: shape[0], WIDTH: shape[1]}
    for tag, entry in details.items():
        if tag in sides:
            exif.write_integer(tag, entry, sides[tag])

    pictures = sorted(_previews(exif), reverse=True)
    exif.zero(exif.positions(exif.first).stop, 4)  # the link to the thumbnail's directory
    for start, length in pictures:
        exif.zero(start, length)
    last_start = pictures[0][0] if pictures else 0
    if last_start >= HEADER_BYTES and not any(exif.block[last_start:]):  # nothing follows it, so no offset changes
        del exif.block[last_start:]
    return bytes(exif.block)


def _previews(exif: Directories) -> Iterator[tuple[int, int]]:
    """The start and length of the thumbnail, and of any JPEGs in the maker's notes."""
    link = exif.positions(exif.first).stop
    second = _entries_if_readable(exif, exif.unpack("I", link)[0]) if link + 4 <= len(exif.block) else {}
    for offset, length in THUMBNAILS:
        if offset in second and length in second:
            parts = zip(exif.integers(second[offset]), exif.integers(second[length]), strict=False)
            yield from (part for part in parts if part[0] >= link)
    for found in previews.JPEG.finditer(bytes(exif.block)):
        yield found.start(), len(found[0])


def _entries_if_readable(exif: Directories, directory: int) -> dict[int, Entry]:
    try:
        return exif.entries(directory) if directory else {}
    except struct.error:
        return {}
