"""Keeping metadata true when a picture is put on a larger canvas."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..imaging import Shape
from ..imaging.regions import Box
from ..picture.metadata import ExrPart, Metadata
from .formats import xmp

TIE_POINTS, TRANSFORMATION = 33_922, 34_264  # the GeoTIFF tags that say where pixels lie on the map


def metadata_on_canvas(metadata: Metadata, kept: Box, shape: Shape) -> Metadata:
    """For a picture that now lies at `kept` on a canvas of `shape`."""

    def move(x: float, y: float) -> tuple[float, float]:
        return (kept.left + x * kept.shape[1]) / shape[1], (kept.top + y * kept.shape[0]) / shape[0]

    return replace(
        metadata,
        xmp=xmp.with_panorama_extended(xmp.with_regions_moved(metadata.xmp, move, shape), kept, shape),
        exr=tuple(map(_without_windows, metadata.exr)),
        geotiff=tuple(_move_on_map(tag, kept) for tag in metadata.geotiff),
        stack="",
    )


def _without_windows(part: ExrPart) -> ExrPart:
    """Both windows then become the canvas."""
    return ExrPart({name: value for name, value in part.attributes.items() if "Window" not in name}, part.channels)


def _move_on_map(tag: tuple[Any, ...], kept: Box) -> tuple[Any, ...]:
    code, kind, count, values, first_page_only = tag
    if code == TIE_POINTS and count % 6 == 0:  # each is a column, a row and a 0, then its place on the map
        values = np.reshape(values, (-1, 6)) + (kept.left, kept.top, 0, 0, 0, 0)
    elif code == TRANSFORMATION and count == 16:  # a matrix from (column, row, 0, 1) to the map
        values = np.reshape(values, (4, 4)).copy()
        values[:, 3] -= values[:, :2] @ (kept.left, kept.top)
    else:
        return tag
    return code, kind, count, tuple(values.ravel().tolist()), first_page_only
