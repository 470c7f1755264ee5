"""Maps that games pack into one picture's channels.

A task sees them unpacked: an opaque colour, or a normal map with all of X, Y and Z, and the rest as PACKED passes.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..errors import note
from ..imaging import Array
from ..picture.depth import from_unit, to_unit
from ..picture.passes import MATTE, PACKED, Pass
from ..picture.picture import Normals, Picture
from .alpha import darkens_with_alpha, judge_alpha
from .normal_maps import ALPHA, BLUE, GREEN, RED, detect_normal_map, slopes_of, z_of

TAKEN_FOR_DATA = (
    "The alpha is taken for data, such as smoothness, so the colour under it is used; "
    "if it is transparency, set alpha to transparency."
)
TAKEN_FOR_TRANSPARENCY = (
    "The alpha is taken for transparency, so the colour under it is not used; "
    "if it holds data, such as a mask of metal, set alpha to data."
)
MAP_CONTRAST = 0.15  # of a map that is matched, as a standard deviation; about that of a photograph


class Packing(NamedTuple):
    """What `unpack` changed."""

    premultiplied: bool
    passes: int = 0  # that were added, before the picture's own
    normals: Normals | None = None
    places: tuple[int, ...] | None = None  # of each stored channel in the unpacked picture, if any has moved

    def pack(self, picture: Picture) -> Picture:
        data = picture.data if self.places is None else picture.data[..., self.places]
        passes = picture.passes[self.passes :]
        stored = replace(picture, data=data, passes=passes, premultiplied=self.premultiplied, normals=self.normals)
        return replace(stored, alpha_is_data=bool(self.passes) and stored.has_alpha)


def unpack(
    picture: Picture, alpha: str = "auto", among: Array | bool = True, *, quiet: bool = False
) -> tuple[Picture, Packing]:
    """`alpha` is the user's choice. For auto, only the pixels `among` are read, and a guess is noted unless `quiet`."""
    packing, normals = Packing(picture.premultiplied, normals=picture.normals), picture.normals
    if picture.has_alpha and picture.palette is None:
        kind = PACKED if alpha == "data" or (normals and normals.x == ALPHA) else None
        if kind is None and alpha == "auto":
            kind = _kind_of_alpha(picture, among, quiet)
        if kind:
            picture = replace(picture, premultiplied=False, passes=(kind, *picture.passes))
            packing = packing._replace(passes=1)
    if normals is None or normals.has_z:
        return picture, packing

    x, y = (2 * to_unit(picture.data[..., channel]) - 1 for channel in (normals.x, GREEN))
    z = from_unit((1 + z_of(x, y)) / 2, picture.data.dtype)
    shown, count = picture.visible_channels, picture.data.shape[2]
    spare = [each for each in (RED, BLUE, *range(shown, count)) if each != normals.x]
    order = [normals.x, GREEN, count, *range(3, shown), *spare]
    unpacked = replace(
        picture,
        data=np.dstack([picture.data, z])[..., order],
        passes=(PACKED, *picture.passes),
        normals=normals._replace(x=RED, has_z=True),
    )
    return unpacked, packing._replace(passes=packing.passes + 1, places=tuple(map(order.index, range(count))))


def visible_part(picture: Picture, alpha: str = "auto", among: Array | bool = True) -> Picture:
    """The picture as a task would see it, for a look that is not the task's own and so gives no note."""
    return unpack(detect_normal_map(picture), alpha, among, quiet=True)[0]


def channels_to_match(picture: Picture, is_first: bool) -> list[Array]:
    """What seams should suit besides the first map's colour: (H, W, 2) for normals, and (H, W, 1) for all else."""
    packed = [np.nan_to_num(to_unit(picture.data[..., [each]]), posinf=0, neginf=0) for each in picture.packed_channels]
    if picture.normals:
        return [slopes_of(picture.straight(), picture.normals.convention), *packed]
    return packed if is_first else [picture.rgb().mean(2, keepdims=True), *packed]


def _kind_of_alpha(picture: Picture, among: Array | bool, quiet: bool) -> Pass | None:
    """None for transparency."""
    if picture.premultiplied:
        # Its colour would be black where the alpha is 0. If most is not, the alpha is a matte, as in a film's plates.
        under_zero = picture.data[(picture.data[..., picture.colours] == 0) & among][:, : picture.colours]
        if np.count_nonzero(under_zero.any(-1)) > len(under_zero) / 2:
            return MATTE
    is_data, is_sure = judge_alpha(picture, among)
    if (is_sure and not is_data) or (picture.premultiplied and darkens_with_alpha(picture, among)):
        return None
    if not (is_sure or quiet):
        note(TAKEN_FOR_DATA if is_data else TAKEN_FOR_TRANSPARENCY)
    return PACKED if is_data else None
