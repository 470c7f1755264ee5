"""Writing image files atomically, and saying what the chosen format cannot hold."""

import io
import os
import secrets
import tempfile
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from ..errors import TexengineError
from . import Array, Shape
from .files import RAW
from .picture import Picture, from_unit, to_pil, to_unit
from .tone import linear_from_srgb, srgb_from_linear


@dataclass(frozen=True)
class Format:
    name: str
    dtypes: tuple[str, ...] = ("uint8",)  # the deepest last
    alpha: bool = True
    grey: bool = True
    cmyk: bool = False
    icc: bool = True
    dpi: bool = True
    longest: int = 2**31 - 1
    save: dict[str, Any] = field(default_factory=dict)


JPEG = Format("JPEG", alpha=False, cmyk=True, longest=65_500, save={"quality": 95, "subsampling": 0})
TIFF = Format(
    "TIFF", ("uint8", "uint16", "float16", "float32", "float64"), cmyk=True, save={"compression": "tiff_adobe_deflate"}
)
EXR = Format("EXR", ("float16", "float32"), icc=False, dpi=False)
FORMATS = {
    ".png": Format("PNG", ("uint8", "uint16"), save={"compress_level": 3}),
    ".jpg": JPEG,
    ".jpeg": JPEG,
    ".tif": TIFF,
    ".tiff": TIFF,
    ".webp": Format("WebP", grey=False, dpi=False, longest=16_383, save={"lossless": True, "exact": True}),
    ".bmp": Format("BMP", alpha=False, icc=False),
    ".exr": EXR,
}


def check_output(path: Path, shape: Shape = (1, 1)) -> Format:
    """Find out, before the work, whether a result of `shape` can be saved at `path`."""
    if path.is_dir():
        raise TexengineError(f"{path} is a folder; give a file name such as {path / 'out.png'}.")
    form = FORMATS.get(path.suffix.lower())
    if form is None:
        raise TexengineError(f"The name {path} does not say which format to write; end it in {', '.join(FORMATS)}.")
    if max(shape) > form.longest:
        raise TexengineError(f"{form.name} holds at most {form.longest} pixels a side; save as PNG or TIFF.")
    try:
        tempfile.TemporaryFile(dir=path.parent).close()
    except OSError as error:
        raise TexengineError(
            f"Nothing can be written in {path.parent} ({error.strerror}); create it or choose another folder."
        ) from error
    return form


def write_image(path: Path, picture: Picture) -> list[str]:
    """Save `picture`, whole or not at all. Returns what was lost."""
    form = check_output(path, picture.shape)
    picture, losses = _fit(picture, form)
    path = Path(os.path.realpath(path))  # write through a link, not over it
    partial = path.with_name(f".texengine-{secrets.token_hex(4)}.{form.name.lower()}")
    try:
        if picture.data.dtype == np.uint8 and not (picture.cmyk and picture.has_alpha):
            extras = {"icc_profile": picture.icc, "dpi": picture.dpi, "exif": None if form is TIFF else picture.exif}
            to_pil(picture).save(
                partial, form.name, **form.save, **{key: value for key, value in extras.items() if value}
            )
        elif form is TIFF:
            _write_deep_tiff(partial, picture)
        else:
            _write_deep(partial, picture)
        if path.exists():
            partial.chmod(path.stat().st_mode)
        partial.replace(path)
    except (OSError, ValueError) as error:
        raise TexengineError(
            f"{path} could not be written ({error}); free some space or choose another name."
        ) from error
    finally:
        partial.unlink(missing_ok=True)
    return losses


def displayed(picture: Picture) -> Picture:
    """The picture as a browser can show it."""
    return _fit(picture, Format("screen"))[0]


def _fit(picture: Picture, form: Format) -> tuple[Picture, list[str]]:
    losses = ["exact pixel values"] if form is JPEG else []
    data, dtype = picture.data, picture.data.dtype
    if picture.cmyk and not form.cmyk:
        losses.append("CMYK inks")
        colour = from_unit(_printed(picture), dtype)
        picture = replace(picture, data=np.dstack([colour, data[..., 4:]]), cmyk=False, icc=None)
    if picture.has_alpha and not form.alpha:
        losses.append("transparency")
        picture = replace(picture, data=picture.data[..., :-1])
    if picture.colours == 1 and not form.grey:
        losses.append("the grey mode")
        picture = replace(picture, data=picture.data[..., [0, 0, 0, 1][: 3 + picture.has_alpha]], icc=None)
    if picture.icc and not form.icc:
        losses.append("the colour profile")
        picture = replace(picture, icc=None)
    if picture.dpi and not form.dpi:
        losses.append("the resolution")
    if dtype.name not in form.dtypes:
        values, deepest = np.nan_to_num(to_unit(picture.data)), np.dtype(form.dtypes[-1])
        if deepest.itemsize < dtype.itemsize or dtype.kind == "f":
            losses.append("floating-point range and precision" if dtype.kind == "f" else "16-bit depth")
        colour = values[..., : picture.colours]
        if form is EXR and dtype.kind == "u":
            colour[:] = linear_from_srgb(colour)
        elif picture.linear and deepest.kind == "u":
            colour[:] = srgb_from_linear(colour)
        picture = replace(picture, data=from_unit(values, deepest))
    return picture, losses


def _printed(picture: Picture) -> Array:
    """A CMYK picture in sRGB, through its profile if it has a usable one."""
    from PIL import ImageCms

    inks = to_pil(replace(picture, data=from_unit(to_unit(picture.data[..., :4]), np.dtype(np.uint8))))
    try:
        profile = io.BytesIO(picture.icc or b"")
        shown: Image.Image | None = ImageCms.profileToProfile(
            inks, profile, ImageCms.createProfile("sRGB"), outputMode="RGB"
        )
    except ImageCms.PyCMSError:
        return picture.rgb()
    return to_unit(np.asarray(shown))


def _write_deep_tiff(path: Path, picture: Picture) -> None:
    """OpenImageIO would write CMYK in 8 bits."""
    import tifffile

    tifffile.imwrite(
        path,
        picture.data if picture.data.shape[2] > 1 else picture.data[..., 0],
        photometric={1: "minisblack", 3: "rgb", 4: "separated"}[picture.colours],
        extrasamples=["unassalpha"] if picture.has_alpha else None,
        compression="zlib",
        iccprofile=picture.icc,
        resolution=picture.dpi,
        metadata=None,
    )


def _write_deep(path: Path, picture: Picture) -> None:
    import OpenImageIO as oiio

    height, width, channels = picture.data.shape
    kind = {"uint16": "uint16", "float16": "half", "float32": "float"}[picture.data.dtype.name]
    spec = oiio.ImageSpec(width, height, channels, kind)
    spec.channelnames = tuple(("Y" if picture.colours == 1 else "RGB") + "A" * picture.has_alpha)
    spec.alpha_channel = channels - 1 if picture.has_alpha else -1
    for name in RAW:
        spec.attribute(name, 1)
    if picture.icc:
        spec.attribute("ICCProfile", oiio.TypeDesc(f"uint8[{len(picture.icc)}]"), np.frombuffer(picture.icc, np.uint8))
    if picture.dpi:
        spec.attribute("ResolutionUnit", "in")
        for axis, density in zip("XY", picture.dpi, strict=True):
            spec.attribute(f"{axis}Resolution", float(density))
    writer = oiio.ImageOutput.create(str(path))
    if writer is None:
        raise OSError(oiio.geterror())
    written = writer.open(str(path), spec) and writer.write_image(np.ascontiguousarray(picture.data))
    if not (writer.close() and written):
        raise OSError(writer.geterror())
