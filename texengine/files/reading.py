"""Reading an image file, in the format that its content shows, whatever its name."""

from collections.abc import Callable
from pathlib import Path

from PIL import Image

from ..errors import TexengineError, note
from ..picture.picture import Picture
from .formats import common, exr, fits, gif, heif, jpeg, jpeg_2000, netpbm, pillow, png, signatures, tiff, webp

READERS: dict[str | None, Callable[[Path], list[Picture]]] = {
    "PNG": png.read,
    "JPEG": jpeg.read,
    "TIFF": tiff.read,
    "WebP": webp.read,
    "GIF": gif.read,
    "EXR": exr.read,
    "HEIC": heif.read_heic,
    "AVIF": heif.read_avif,
    "JPEG 2000": jpeg_2000.read,
    "Netpbm": netpbm.read,
    "FITS": fits.read,
    None: pillow.read,  # no signature matched
}


def read_image(path: Path) -> Picture:
    """For a file that serves as one picture, such as an exemplar."""
    first, *others = read_frames(path)
    if others:
        note(f"{path} holds {len(others) + 1} pictures; the first is used.")
    return first


def read_frames(path: Path) -> list[Picture]:
    """Its one picture, its frames or its pages, as they are displayed, the right way up."""
    try:
        with path.open("rb") as file:
            kind = signatures.identify(file.read(signatures.HEAD_BYTES), path.suffix)
    except OSError as error:
        raise TexengineError(f"{path} cannot be opened ({error.strerror}); check its name and permissions.") from error
    if kind not in READERS:
        raise common.unsupported(path, str(kind))
    try:
        frames = READERS[kind](path)
    except (TexengineError, MemoryError):
        raise
    except ImportError as error:
        raise TexengineError(f"Reading {path} needs a missing library ({error}); install texengine again.") from error
    except NotImplementedError as error:
        raise common.unsupported(path, str(error)) from error
    except Image.DecompressionBombError as error:
        raise TexengineError(f"{path} has too many pixels; crop or shrink it.") from error
    except Exception as error:  # decoders raise many types of error on damaged input
        if kind is None:
            advice = "save it again as PNG, JPEG, TIFF, WebP, BMP or EXR"
            raise TexengineError(f"{path} is damaged or not an image; {advice}.") from error
        raise TexengineError(f"{path} is a damaged or incomplete {kind} file; copy or save it again.") from error
    if kind and signatures.format_of_suffix(path.suffix) not in (kind, None):
        note(f"{path} is really in the {kind} format, and is read as that.")
    return frames
