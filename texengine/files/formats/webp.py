"""WebP, which is written losslessly unless a quality is given."""

import io
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from ...picture.conversion import to_pil
from ...picture.picture import Picture
from . import pillow
from .common import with_metadata

FILE_HEADER, CHUNK_HEADER, FRAME_HEADER = 12, 8, 16  # bytes, in RIFF
LOSSY_CHUNK, FRAME_CHUNK = b"VP8 ", b"ANMF"
MOST_PLAYS = 65_535


def read(path: Path) -> list[Picture]:
    """Pillow does not say whether the file is lossy."""
    lossy = LOSSY_CHUNK in _chunk_types(path.read_bytes())
    return [with_metadata(frame, lossy=lossy) for frame in pillow.read(path)]


def encode(frames: Sequence[Picture], quality: int | None) -> bytes:
    options: dict[str, Any] = {"lossless": True, "exact": True} if quality is None else {"quality": quality}
    (first, *others), metadata = map(to_pil, frames), frames[0].metadata
    if others and metadata.timing:
        durations = [each.metadata.timing.milliseconds for each in frames if each.metadata.timing]
        plays = min(metadata.timing.plays, MOST_PLAYS)
        options |= {"save_all": True, "append_images": others, "duration": durations, "loop": plays}
    file = io.BytesIO()
    first.save(file, "WebP", icc_profile=frames[0].icc, exif=metadata.exif, xmp=metadata.xmp, **options)
    return file.getvalue()


def _chunk_types(content: bytes) -> Iterator[bytes]:
    """Those within an animation's frames too."""
    start = FILE_HEADER
    while start < len(content):
        yield (kind := content[start : start + 4])
        length = FRAME_HEADER if kind == FRAME_CHUNK else int.from_bytes(content[start + 4 : start + 8], "little")
        start += CHUNK_HEADER + length + length % 2  # padded to an even length
