"""TIFF, in any depth, with either kind of alpha and any further channels."""

import io
import logging
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from ...errors import note
from ...imaging import Array
from ...picture import nodata
from ...picture.conversion import as_picture
from ...picture.depth import from_unit, full_scale, to_unit
from ...picture.limits import check_pixel_count
from ...picture.palettes import BLACK_AND_WHITE
from ...picture.passes import Pass
from ...picture.picture import Picture
from ...picture.profiles import is_linear
from . import tiff_tags
from .common import unsupported, with_metadata
from .orientation import declared_orientation, describe_as_upright, turn_upright

# Photometric interpretations, and how many colour channels each has.
WHITE_IS_ZERO, BLACK_IS_ZERO, RGB, PALETTE, INKS, YCBCR, LAB = 0, 1, 2, 3, 5, 6, 8
COLOURS = {WHITE_IS_ZERO: 1, BLACK_IS_ZERO: 1, RGB: 3, PALETTE: 1, INKS: 4, YCBCR: 3}
UNSUPPORTED_SPACES = {LAB: "Lab", 9: "Lab", 10: "Lab", 32844: "LogLuv", 32845: "LogLuv", 32803: "raw", 34892: "raw"}
UNSPECIFIED, ASSOCIATED, UNASSOCIATED = 0, 1, 2  # what an extra sample is
OLD_JPEG, JPEG, FAX_COMPRESSIONS = 6, 7, (2, 3, 4, 32771)
ORIENTATION = 274
CLASSIC_BYTES = 2**32 - 2**25  # a file with more pixel data needs BigTIFF


def read(path: Path) -> list[Picture]:
    """Its pages. Their smaller copies and their masks are no pages."""
    import tifffile

    logging.getLogger("tifffile").addHandler(logging.NullHandler())  # or its log would precede our error
    with tifffile.TiffFile(path) as file:
        first, *others = (page.aspage() for page in file.pages)
        pages = [first, *(page for page in others if not (page.is_reduced or page.is_mask))]
        # ImageJ may give a stack only one directory, which the data of all its pages follows.
        stack = file.series[0] if not others and first.description and file.series[0].is_truncated else None
        count = len(pages) if stack is None else stack.size // first.size
        largest = max(pages, key=lambda page: page.imagewidth * page.imagelength)
        check_pixel_count(largest.imagewidth, largest.imagelength, str(path), frames=count)
        if first.is_dng:
            raise unsupported(path, "camera raw")
        if stack is None:
            pictures = [_read_page(page, page.asarray, path) for page in pages]
        else:
            pictures = [_read_page(first, each.copy, path) for each in stack.asarray().reshape(count, -1)]
        describes_pages = count > 1 and len(pages) > len(others)
        if describes_pages and first.description.startswith(tiff_tags.STACK_DESCRIPTIONS) and not file.is_shaped:
            pictures[0] = with_metadata(pictures[0], stack=first.description)
        return pictures


def _read_page(page: Any, samples: Callable[[], Array], path: Path) -> Picture:
    if max(np.add(page.dataoffsets, page.databytecounts)) > page.parent.filehandle.size:
        raise OSError("the file ends early")
    metadata = replace(tiff_tags.read_metadata(page, path), lossy=page.compression in (OLD_JPEG, JPEG))
    orientation = int(page.tags.valueof(ORIENTATION) or declared_orientation(metadata))
    is_lab = page.photometric == LAB and page.bitspersample == 8
    is_fax = page.compression in FAX_COMPRESSIONS  # tifffile misreads a run of zero length
    if is_lab:
        note(f"{path} is in Lab; it is converted to RGB.")
    if is_lab or is_fax or (page.photometric == YCBCR and page.compression != JPEG):
        picture = _read_with_pillow(path, page.index)
        picture = replace(picture, icc=None if is_lab else picture.icc, metadata=metadata)
        return describe_as_upright(picture, orientation)
    picture, icc = _read_pixels(page, samples, path), page.iccprofile
    picture = replace(picture, icc=icc, linear=is_linear(icc), dpi=tiff_tags.read_dpi(page), metadata=metadata)
    if page.photometric not in (PALETTE, WHITE_IS_ZERO) and picture.palette is None:
        picture = replace(picture, nodata=nodata.parse(page.tags.valueof(nodata.TAG)))
    return turn_upright(picture, orientation)


def _read_with_pillow(path: Path, index: int) -> Picture:
    with Image.open(path) as image:
        image.seek(index)
        image.load()  # which turns it upright
        return as_picture(image)


def _read_pixels(page: Any, samples: Callable[[], Array], path: Path) -> Picture:
    colours = COLOURS.get(page.photometric, np.inf)
    if page.samplesperpixel < colours or page.dtype is None or page.dtype.kind == "c" or page.imagedepth > 1:
        space = UNSUPPORTED_SPACES.get(page.photometric, "non-photographic")
        raise unsupported(path, f"{page.bitspersample}-bit {space} TIFF")
    planes, _, height, width, _ = page.shaped
    data = np.moveaxis(samples().reshape(planes, height, width, -1), 0, -1).reshape(height, width, -1)
    if page.photometric == PALETTE:
        return _indexed(data, page.colormap)
    if data.dtype == bool and data.shape[2] == 1:
        white = data[..., 0] ^ (page.photometric == WHITE_IS_ZERO)
        return Picture.of_indices(white.view(np.uint8), BLACK_AND_WHITE)

    picture = _at_full_scale(data, page.bitspersample)
    if page.photometric == WHITE_IS_ZERO:
        picture.data[..., 0] = picture.data.dtype.type(full_scale(picture.data.dtype)) - picture.data[..., 0]
    # An extra sample that the file does not describe at all is alpha by custom.
    kind = page.extrasamples[0] if page.extrasamples else UNASSOCIATED
    extra = data.shape[2] - int(colours)
    has_alpha = extra > 0 and kind != UNSPECIFIED
    passes = tuple(Pass(f"extra{number + 1}") for number in range(extra - has_alpha))
    return replace(picture, cmyk=colours == 4, premultiplied=has_alpha and kind == ASSOCIATED, passes=passes)


def _indexed(data: Array, colour_map: Array) -> Picture:
    high_bytes, low_bytes = np.divmod(colour_map, 256)
    # An 8-bit value is stored in either byte, or repeated in both.
    if high_bytes.any() and ((low_bytes != 0) & (low_bytes != high_bytes)).any():
        return Picture(np.dstack([colour_map.T[data[..., 0]], from_unit(to_unit(data[..., 1:2]), colour_map.dtype)]))
    palette = (colour_map.T >> 8 if colour_map.max() > 255 else colour_map.T).astype(np.uint8)
    if len(palette) <= 256 and data.shape[2] == 1:
        return Picture.of_indices(data[..., 0].astype(np.uint8), palette)
    return Picture(np.dstack([palette[data[..., 0]], data[..., 1:2].astype(np.uint8)]))


def _at_full_scale(data: Array, bits: int) -> Picture:
    """Depths such as 4 or 12 bits are spread over 8 or 16."""
    if data.dtype.kind in "if" or data.itemsize > 2 or (bits == 8 * data.itemsize and data.dtype != bool):
        return Picture.of_numbers(data)
    return Picture.of_levels(data, 2**bits - 1)


def encode(frames: Sequence[Picture], quality: int | None) -> bytes:
    import tifffile

    is_big = sum(page.data.nbytes for page in frames) > CLASSIC_BYTES
    with tifffile.TiffWriter(file := io.BytesIO(), byteorder=tiff_tags.BYTE_ORDER, bigtiff=is_big) as writer:
        for page in frames:
            data, layout = _samples_and_layout(page)
            writer.write(
                data if data.shape[2] > 1 else data[..., 0],
                **layout,
                planarconfig="contig" if data.shape[2] > 1 else None,
                compression="zlib",
                iccprofile=page.icc,
                resolution=page.dpi,
                description=page.metadata.stack.encode() or None,
                extratags=tiff_tags.extra_tags(page.metadata, page.nodata),
                software=False,
                metadata=None,
            )
    tiff_tags.add_exif(file, [page.metadata.exif for page in frames], is_big)
    return file.getvalue()


def _samples_and_layout(picture: Picture) -> tuple[Array, dict[str, Any]]:
    data = picture.original_samples()
    if picture.is_one_bit:
        return data[..., -1:] > 0, {"photometric": BLACK_IS_ZERO}
    if picture.palette is not None:
        colour_map = np.zeros((3, 256), np.uint16)
        colour_map[:, : len(picture.palette)] = picture.palette.T * np.uint16(257)
        return data[..., -1:], {"photometric": PALETTE, "colormap": colour_map}
    extra = [ASSOCIATED if picture.premultiplied else UNASSOCIATED] * picture.has_alpha
    extra += [UNSPECIFIED] * len(picture.passes)
    return data, {"photometric": {1: BLACK_IS_ZERO, 3: RGB, 4: INKS}[picture.colours], "extrasamples": extra or None}
