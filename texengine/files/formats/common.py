"""The steps and messages that readers share."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from PIL import Image

from ...errors import TexengineError
from ...picture.conversion import as_picture
from ...picture.limits import check_pixel_count
from ...picture.picture import Picture


def decode(image: Image.Image, path: Path) -> Picture:
    """The pixels of a file that Pillow has opened, not yet turned upright, with their EXIF and XMP."""
    check_pixel_count(*image.size, str(path))
    image.load()
    return with_metadata(as_picture(image), exif=image.info.get("exif", b""), xmp=image.info.get("xmp", b""))


def with_metadata(picture: Picture, **fields: Any) -> Picture:
    return replace(picture, metadata=replace(picture.metadata, **fields))


def unsupported(path: Path, kind: str) -> TexengineError:
    return TexengineError(f"{path} is a kind of file that texengine does not read ({kind}); export it as PNG or TIFF.")
