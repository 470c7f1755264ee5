"""OpenEXR. Channels go by name, and the colour is always multiplied by alpha."""

import contextlib
import io
import os
import re
import sys
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import STDERR
from ...imaging import Array
from ...imaging.regions import Box
from ...picture.limits import check_pixel_count
from ...picture.metadata import ExrPart, Metadata
from ...picture.passes import Pass
from ...picture.picture import Picture
from .common import unsupported

# Passes with these names hold identifiers.
LABEL_NAMES = re.compile(r"crypto|index|(\b|_|object|material)id(\b|_)", re.IGNORECASE)
# The writer chooses how the pixels are laid out.
LAYOUT_ATTRIBUTES = ("channels", "type", "tiles", "lineOrder", "chunkCount", "version", "dwaCompressionLevel")
LOSSLESS = ("NO_COMPRESSION", "RLE_COMPRESSION", "ZIPS_COMPRESSION", "ZIP_COMPRESSION", "PIZ_COMPRESSION")


def read(path: Path) -> list[Picture]:
    """The channels of any further parts become passes, so they are filled from the same sources as the first."""
    import OpenEXR

    with _silence_output():
        for part in OpenEXR.File(str(path), header_only=True).parts:
            _check_header(part.header, path)
        file = OpenEXR.File(str(path), separate_channels=True)
    window = _data_window(file.parts[0].header)
    # Each channel goes by its part's number and its name. Outside its data window, a part is 0.
    planes: dict[tuple[int, str], Array] = {}
    for number, part in enumerate(file.parts):
        _check_header(part.header, path)
        own = _data_window(part.header)
        if Box.enclosing([window, own]) != window:
            raise unsupported(path, "EXR with a part that reaches beyond its first")
        planes |= {(number, name): window.inside(own).cut_from(each.pixels) for name, each in part.channels.items()}

    colours, alpha = _find_colour_and_alpha(list(file.parts[0].channels))
    shown = [(0, name) for name in colours + alpha]
    keys = shown + [key for key in planes if key not in shown]
    passes = []
    for number, name in keys[len(shown) :]:
        full_name = f"{file.parts[number].header['name']}.{name}" if number else name
        passes.append(Pass(full_name, planes[number, name].dtype.kind == "u" or bool(LABEL_NAMES.search(full_name))))
    # With 32-bit labels among them, the common type is float64, which holds them all exactly.
    data = np.stack([planes[key] for key in keys], axis=-1, dtype=np.result_type(np.float16, *planes.values()))
    parts = tuple(
        ExrPart(
            _attributes(part.header) | {"dataWindow": file.parts[0].header["dataWindow"]},
            tuple((place, key[1], planes[key].dtype.name) for place, key in enumerate(keys) if key[0] == number),
        )
        for number, part in enumerate(file.parts)
    )
    return [Picture(data, linear=True, premultiplied=bool(alpha), passes=tuple(passes), metadata=Metadata(exr=parts))]


def _check_header(header: Mapping[str, Any], path: Path) -> None:
    check_pixel_count(*_data_window(header).shape[::-1], str(path))
    if "deep" in str(header["type"]):
        raise unsupported(path, "deep EXR")
    if any(channel.xSampling * channel.ySampling > 1 for channel in header["channels"]):
        raise unsupported(path, "EXR with subsampled chroma")


def _data_window(header: Mapping[str, Any]) -> Box:
    (left, top), (right, bottom) = (map(int, corner) for corner in header["dataWindow"])
    return Box(top, left, bottom + 1, right + 1)


def _attributes(header: Mapping[str, Any]) -> dict[str, Any]:
    """Those that still hold for the result. A preview, under any name, would show what was removed."""
    import OpenEXR

    dropped = LAYOUT_ATTRIBUTES if header["compression"].name in LOSSLESS else (*LAYOUT_ATTRIBUTES, "compression")
    return {
        name: value
        for name, value in header.items()
        if name not in dropped and not isinstance(value, OpenEXR.PreviewImage)
    }


def _find_colour_and_alpha(names: list[str]) -> tuple[list[str], list[str]]:
    """Their names: in the unnamed layer, or else in the layer that looks like the beauty pass."""
    layers = dict.fromkeys(name[: name.rfind(".") + 1] for name in names)
    ordered = sorted(layers, key=lambda layer: (layer != "", not re.search("combined|beauty|rgba", layer.lower())))
    by_lower_case = {name.lower(): name for name in names}
    for parts, alpha in (("rgb", "a"), (("red", "green", "blue"), "alpha"), ("y", "a")):
        for layer in ordered:
            *colours, opacity = (by_lower_case.get(layer.lower() + part, "") for part in (*parts, alpha))
            is_vector = parts == "y" and layer.lower() + "x" in by_lower_case  # its Y is an axis, and not luminance
            if all(colours) and not is_vector:
                return colours, [opacity] if opacity else []
    return names[:3] if len(names) == 3 else names[:1], []


def encode(frames: Sequence[Picture], quality: int | None) -> bytes:
    import OpenEXR

    (picture,) = frames
    parts = []
    for attributes, channels in _parts_of(picture):
        planes = {name: np.ascontiguousarray(picture.data[..., place], dtype) for place, name, dtype in channels}
        header = {"compression": OpenEXR.ZIP_COMPRESSION, **attributes, "type": OpenEXR.scanlineimage}
        parts.append(OpenEXR.Part(header, planes))
    try:
        OpenEXR.File(parts).write(file := io.BytesIO())
    except RuntimeError as error:
        raise OSError(error) from error
    return file.getvalue()


def _parts_of(picture: Picture) -> tuple[ExrPart, ...]:
    """Those that it was read with, unless it has other channels now."""
    parts = picture.metadata.exr
    if sum(len(part.channels) for part in parts) == picture.data.shape[2]:
        return parts
    names = [*("Y" if picture.colours == 1 else "RGB"), *"A" * picture.has_alpha]
    names += [extra.name for extra in picture.passes]
    dtype = "float16" if picture.data.dtype == np.float16 else "float32"
    channels = tuple((place, name, dtype) for place, name in enumerate(names))
    return (ExrPart(parts[0].attributes if parts else {}, channels),)


@contextlib.contextmanager
def _silence_output() -> Iterator[None]:
    """The library prints a line for each damaged block, and then raises all the same."""
    with STDERR:
        sys.stderr.flush()
        stderr = os.dup(2)
        try:
            with Path(os.devnull).open("wb") as null:
                os.dup2(null.fileno(), 2)
            with contextlib.redirect_stdout(io.StringIO()):
                yield
        finally:
            os.dup2(stderr, 2)
            os.close(stderr)
