"""Tangent-space normal maps, whose colours are unit vectors.

Games often store only X and Y, and work out Z. `packed_maps.py` gives such a map its Z, so all else sees one kind.
"""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from ..imaging import Array
from ..picture.depth import from_unit, to_unit
from ..picture.picture import Normals, Picture

NAME = re.compile(r"normal|(^|[^a-z])(nor|nrm|nml|norm)([^a-z]|$)|[_-]n$", re.IGNORECASE)
GREEN_DOWN, GREEN_UP = 1, -1  # DirectX's convention, and OpenGL's
RED, GREEN, BLUE, ALPHA = range(4)
LOOKED_AT = 256  # pixels along the side of the part from which the convention is read
MOST_ALIKE = 0.8  # the correlation of X with Y; a photograph's channels have more
FLAT = 0.01  # the standard deviation of a channel that holds nothing


def detect_normal_map(picture: Picture, name: str = "") -> Picture:
    """The picture, marked as a normal map if it plainly is one, or could be one and its `name` says so."""
    if picture.normals or picture.colours != 3 or picture.palette is not None:
        return picture
    step, is_named = max(1, max(picture.shape) // 64), bool(NAME.search(name))
    some = np.s_[::step, ::step]
    values = _signed(picture, some).reshape(-1, picture.visible_channels)
    vectors = 2 * picture.straight(some)[picture.alpha(some) > 0.5] - 1
    if _has_unit_vectors(vectors, is_named):
        return replace(picture, normals=Normals(_convention(picture, RED), RED, has_z=_blue_is_z(vectors)))
    for x in (RED, ALPHA)[: 1 + picture.has_alpha]:
        if _has_slopes(picture, values, x, is_named):
            return replace(picture, normals=Normals(_convention(picture, x), x, has_z=False))
    return picture


def z_of(x: Array, y: Array) -> Array:
    """All three are from -1 to 1."""
    return np.sqrt((1 - x * x - y * y).clip(0))


def _has_unit_vectors(vectors: Array, is_named: bool) -> bool:
    """Named ones may have been scaled or compressed. A photograph called normal.jpg must still not pass."""
    if not len(vectors):
        return False
    leaning, errors = np.abs(np.median(vectors[:, :2], axis=0)).max(), np.abs(np.linalg.norm(vectors, axis=1) - 1)
    most_leaning, most_error, share = (0.3, 0.3, 0.7) if is_named else (0.1, 0.06, 0.9)
    return bool(leaning <= most_leaning and (errors < most_error).mean() >= share and np.median(vectors[:, 2]) >= 0.3)


def _blue_is_z(vectors: Array) -> bool:
    """If not, it holds something else that is near white, such as occlusion, and must not be renormalised."""
    x, y, blue = vectors.T
    return bool(
        (np.abs(np.linalg.norm(vectors, axis=1) - 1) < 0.03).mean() > 0.9 or _correlation(blue, z_of(x, y)) > 0.5
    )


def _has_slopes(picture: Picture, values: Array, x: int, is_named: bool) -> bool:
    """Whether channel `x` and green are a surface's X and Y: level on the whole, unlike each other, and without curl.

    Where the other colours are blank, or the name vouches for it, less is asked.
    """
    slopes, others = values[:, [x, GREEN]], values[:, [each for each in (RED, BLUE) if each != x]]
    if np.abs(np.median(slopes, axis=0)).max() > (0.3 if is_named else 0.1) or slopes.std(0).max() < FLAT / 10:
        return False
    is_blank = bool((others.std(0) < FLAT).all() and (np.abs(others.mean(0)) > 0.9).all())
    if (np.linalg.norm(slopes, axis=1) < 1.05).mean() < 0.98:
        return False
    if abs(_correlation(*slopes.T)) > MOST_ALIKE and not is_blank:
        return False
    return (is_blank and is_named) or abs(_curl_agreement(picture, x)) > (0.2 if is_blank or is_named else 0.4)


def _convention(picture: Picture, x: int) -> int:
    return GREEN_DOWN if _curl_agreement(picture, x) > 0 else GREEN_UP


def _curl_agreement(picture: Picture, x: int) -> float:
    """A surface's gradient has no curl: d(slope across)/d(down) = d(slope down)/d(across). That fixes green's sign."""
    top, left = (max(0, side - LOOKED_AT) // 2 for side in picture.shape)
    values = _signed(picture, np.s_[top : top + LOOKED_AT, left : left + LOOKED_AT])
    return _correlation(values[2:, 1:-1, x] - values[:-2, 1:-1, x], values[1:-1, 2:, GREEN] - values[1:-1, :-2, GREEN])


def _signed(picture: Picture, index: tuple[slice, slice]) -> Array:
    """The colour and alpha as they are stored, from -1 to 1."""
    return 2 * np.nan_to_num(to_unit(picture.data[index][..., : picture.visible_channels])).clip(-1, 2) - 1


def _correlation(first: Array, second: Array) -> float:
    """0 if either is flat or empty."""
    first, second = (each.ravel() - each.sum() / max(1, each.size) for each in (first, second))
    return float(first @ second / max(np.linalg.norm(first) * np.linalg.norm(second), 1e-6))


def reorientation(picture: Picture) -> Callable[[Array, Array], Array] | None:
    """`transform_normals` in this picture's convention, or None if it is no normal map."""
    return partial(transform_normals, convention=picture.normals.convention) if picture.normals else None


def transform_normals(colours: Array, jacobian: Array, convention: int) -> Array:
    """Normals (..., 3 or more) that were read through a transform, turned as the surface was.

    `jacobian` is of the transform from their new place to their source, on (row, column).
    """
    slopes = slopes_of(colours, convention) @ jacobian
    result = colours.copy()
    result[..., 0], result[..., 1] = slopes[..., 1] + 0.5, convention * slopes[..., 0] + 0.5
    return result


def slopes_of(colours: Array, convention: int) -> Array:
    """(..., 2): down and across."""
    return np.stack([convention * (colours[..., 1] - 0.5), colours[..., 0] - 0.5], axis=-1)


def turned(picture: Picture, pixels: Array, turn: Array) -> Array:
    """Pixels (..., C) in the picture's channels, that were read under a `turn`. Only a normal map's change."""
    if not picture.normals or (turn == np.eye(2)).all():
        return pixels
    colours = transform_normals(to_unit(pixels[..., :3]), turn, picture.normals.convention)
    return np.concatenate([from_unit(colours, pixels.dtype), pixels[..., 3:]], axis=-1)


def renormalised(picture: Picture, pixels: Array) -> Array:
    """Pixels (..., C) in the picture's channels. If it is a normal map, blending has shortened their vectors."""
    if not picture.normals:
        return pixels
    vectors = 2 * to_unit(pixels[..., :3]) - 1
    vectors[..., 2] += 1e-6  # so that a zero vector points out of the surface
    colours = 0.5 + 0.5 * vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)
    return np.concatenate([from_unit(colours, pixels.dtype), pixels[..., 3:]], axis=-1)


def holds_light(picture: Picture) -> bool:
    """If not, its values must get no transfer curve and no flat-field correction, even in an EXR."""
    return not picture.normals
