"""Editing an XMP packet as text, so that all else in it stays byte for byte."""

import re
from collections.abc import Callable, Mapping

from ...imaging import Shape
from ...imaging.regions import Box
from .previews import without_pictures

# Previews and originals, and pointers to parts that followed the picture in its file, such as a video or a gain map.
STALE = (
    rb"(?:xmp|xap):Thumbnails|GImage:\w+|GDepth:\w+|xmpNote:HasExtendedXMP|Container:Directory|hdrgm:\w+"
    rb"|G?Camera:(?:MotionPhoto|MicroVideo)\w*"
)
# A simple property is an attribute or an element. The groups are all before its value, its name, and its value.
PROPERTY = re.compile(rb"""((?<![/\w-])([\w-]+:\w+)\s*(?:=\s*["']|>)\s*)([^"'<>]*)""")
PANORAMA_CROP = "CroppedAreaImageHeight", "CroppedAreaImageWidth", "CroppedAreaTop", "CroppedAreaLeft"
Move = Callable[[float, float], tuple[float, float]]  # of a point's x and y, as shares of the width and the height


def orientation(packet: bytes) -> int | None:
    code = _properties(packet).get("tiff:Orientation", "")
    return int(code) if code.isdecimal() else None


def with_orientation(packet: bytes, code: int) -> bytes:
    return _with_properties(packet, {"tiff:Orientation": code})


def panorama(packet: bytes) -> dict[str, str]:
    """Google's Photo Sphere properties, by name."""
    found = _properties(packet)
    return {name.removeprefix("GPano:"): value for name, value in found.items() if name.startswith("GPano:")}


def for_edited(packet: bytes) -> bytes:
    """The packet with no preview."""
    return without_pictures(_without(packet, STALE))


def with_regions_moved(packet: bytes, move: Move, shape: Shape) -> bytes:
    """For a picture that was turned or extended to `shape`, so that names stay on their faces."""

    def moved(x: float, y: float, width: float, height: float) -> tuple[float, ...]:
        (x, y), (far_x, far_y) = move(x, y), move(x + width, y + height)
        return min(x, far_x), min(y, far_y), abs(far_x - x), abs(far_y - y)

    def move_area(area: re.Match[bytes]) -> bytes:
        """The Metadata Working Group gives the centre, and a size unless the region is a point."""
        found, names = _properties(area[0]), [f"stArea:{letter}" for letter in "xywh"]
        x, y, width, height = (_number(found.get(name, "")) for name in names)
        x, y, width, height = moved(x - width / 2, y - height / 2, width, height)
        values = x + width / 2, y + height / 2, width, height
        return _with_properties(area[0], {name: f"{value:.6f}" for name, value in zip(names, values, strict=True)})

    def move_rectangle(found: re.Match[bytes]) -> bytes:
        """Microsoft gives the corner and the size."""
        numbers = found[3].decode("latin-1").split(",")
        if found[2] != b"MPReg:Rectangle" or len(numbers) != 4:
            return found[0]
        return found[1] + ", ".join(f"{value:.6f}" for value in moved(*map(_number, numbers))).encode()

    size = {"stDim:w": shape[1], "stDim:h": shape[0]}
    packet = _element(rb"mwg-rs:AppliedToDimensions").sub(lambda found: _with_properties(found[0], size), packet)
    return PROPERTY.sub(move_rectangle, _element(rb"mwg-rs:Area").sub(move_area, packet))


def with_panorama_extended(packet: bytes, kept: Box, shape: Shape) -> bytes:
    """For a picture that now lies at `kept` on a canvas of `shape`. One that outgrows its sphere is no panorama."""
    said = panorama(packet)
    rows, columns, top, left, all_rows, all_columns = (
        _number(said.get(f"{name}Pixels", "")) for name in (*PANORAMA_CROP, "FullPanoHeight", "FullPanoWidth")
    )
    down, across = rows / kept.shape[0], columns / kept.shape[1]  # the picture may have been resized since
    rows, columns = round(shape[0] * down), round(shape[1] * across)
    top, left = round(top - kept.top * down), round(left - kept.left * across)
    if not (0 < columns <= all_columns and 0 <= top <= all_rows - rows):
        return _without(packet, rb"GPano:\w+")
    crop = zip(PANORAMA_CROP, (rows, columns, top, left % round(all_columns)), strict=True)
    return _with_properties(packet, {f"GPano:{name}Pixels": value for name, value in crop})


def _properties(text: bytes) -> dict[str, str]:
    return {name.decode(): value.decode("latin-1").strip() for _, name, value in PROPERTY.findall(text)}


def _with_properties(text: bytes, values: Mapping[str, object]) -> bytes:
    """Only those that the text has are set."""

    def set_value(found: re.Match[bytes]) -> bytes:
        name = found[2].decode()
        return found[1] + str(values[name]).encode() if name in values else found[0]

    return PROPERTY.sub(set_value, text)


def _element(names: bytes) -> re.Pattern[bytes]:
    return re.compile(rb"<(" + names + rb")\b(?:[^>]*/>|.*?</\1\s*>)", re.DOTALL)


def _without(packet: bytes, names: bytes) -> bytes:
    attribute = rb"\s(?:" + names + rb""")\s*=\s*(?:"[^"]*"|'[^']*')"""
    return re.sub(attribute, b"", _element(names).sub(b"", packet))


def _number(text: str) -> float:
    """0 for what is no number."""
    found = re.fullmatch(r"\s*-?\d*\.?\d+(?:[eE]-\d+)?\s*", text)
    return float(text) if found else 0.0
