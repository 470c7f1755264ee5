"""What a file says about itself beyond its pixels, in a form that any format's writer can use."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from ..imaging import Array

Chunk = tuple[bytes, bytes]  # a PNG chunk's type and data
# The attributes of an EXR that say what its values mean, and those that say where its pixels lie.
EXR_MEANING = ("chromaticities", "colorInteropID", "name", "view", "multiView")
EXR_GEOMETRY = ("dataWindow", "displayWindow", "pixelAspectRatio", "screenWindowCenter", "screenWindowWidth")


class Timing(NamedTuple):
    """Of a frame of an animation."""

    milliseconds: float
    plays: int  # of the whole animation; 0 is without end


class ExrPart(NamedTuple):
    attributes: Mapping[str, Any]
    channels: tuple[tuple[int, str, str], ...]  # each one's place among the picture's channels, its name and its dtype


@dataclass(frozen=True)
class Metadata:
    """Positions in it are those of the upright picture."""

    exif: bytes = b""  # a TIFF header and its directories
    xmp: bytes = b""
    iptc: bytes = b""  # Photoshop's resource blocks, of which the IPTC record is one
    comments: tuple[bytes, ...] = ()  # of a JPEG or a GIF
    text: tuple[Chunk, ...] = ()  # PNG's text chunks
    colour: tuple[Chunk, ...] = ()  # gAMA, cHRM, cICP and their like
    exr: tuple[ExrPart, ...] = ()
    geotiff: tuple[tuple[Any, ...], ...] = ()  # tags, as tifffile writes them
    stack: str = ""  # a TIFF's description of what its pages are, as ImageJ and OME write it
    timing: Timing | None = None

    # How the source was encoded, so that what is not edited can be encoded as it was.
    jpeg: Mapping[str, Any] = field(default_factory=dict)  # Pillow's options
    orientation: int = 1  # EXIF's code for the way it was stored
    gif_colours: Array | None = None  # (N, 3): those that this frame drew with
    lossy: bool = False

    def stripped(self) -> "Metadata":
        """Without all that tells of people, places, times or tools. What is needed to show the pixels stays."""
        parts = self._exr_with_only(*EXR_MEANING, *EXR_GEOMETRY, "compression")
        return replace(self, exif=b"", xmp=b"", iptc=b"", comments=(), text=(), exr=parts, geotiff=(), stack="")

    def for_a_new_picture(self) -> "Metadata":
        """Only what is needed to interpret pixel values: the colour space, the channels' names and the timing."""
        return Metadata(colour=self.colour, exr=self._exr_with_only(*EXR_MEANING), timing=self.timing)

    def _exr_with_only(self, *names: str) -> tuple[ExrPart, ...]:
        return tuple(
            ExrPart({name: value for name, value in attributes.items() if name in names}, channels)
            for attributes, channels in self.exr
        )
