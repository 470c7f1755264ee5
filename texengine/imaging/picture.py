"""A user's image in its own depth and channels, and the way from there to the engine's RGB and back."""

from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np
from PIL import Image

from ..errors import TexengineError
from . import Array, Shape
from .limits import check_pixel_count
from .tone import linear_from_srgb, srgb_from_linear

ALL = np.s_[:, :]


@dataclass(frozen=True)
class Picture:
    data: Array  # (H, W, C): grey, RGB or CMYK, then perhaps alpha; uint8, uint16 or float
    cmyk: bool = False
    icc: bytes | None = None
    dpi: tuple[float, float] | None = None
    exif: bytes | None = None
    linear: bool = False  # light itself, as in EXR, and not display values

    @property
    def shape(self) -> Shape:
        return self.data.shape[0], self.data.shape[1]

    @property
    def colours(self) -> int:
        return 4 if self.cmyk else 1 if self.data.shape[2] < 3 else 3

    @property
    def has_alpha(self) -> bool:
        return bool(self.data.shape[2] > self.colours)

    def rgb(self, index: Any = ALL) -> Array:
        """float32, where white is 1. Values that are not finite become 0, and `usable` rules them out."""
        colour = to_unit(self.data[index][..., : self.colours])
        if self.data.dtype.kind == "f":
            colour[~np.isfinite(colour)] = 0
        if self.linear:
            colour = srgb_from_linear(colour)
        if self.cmyk:
            return (1 - colour[..., :3]) * (1 - colour[..., 3:])
        return colour.repeat(3, axis=-1) if self.colours == 1 else colour

    def alpha(self, index: Any = ALL) -> Array:
        part = self.data[index]
        return (
            np.nan_to_num(to_unit(part[..., -1])).clip(0, 1) if self.has_alpha else np.ones(part.shape[:-1], np.float32)
        )

    def usable(self, index: Any = ALL, among: Array | bool = True) -> Array:
        """Those of the pixels `among` that can serve as texture: finite, and not mostly transparent."""
        part = self.data[index]
        usable = np.ones(part.shape[:-1], bool) & among
        if part.dtype.kind == "f":
            usable &= np.isfinite(part).all(-1)
        if self.has_alpha and usable.any():
            alpha = self.alpha(index)
            usable &= alpha > alpha[usable].max() / 2
        return usable

    def encode(self, rgb: Array, alpha: Array | float, index: Any, known: Array) -> Array:
        """`rgb` (..., 3) in this picture's channels and dtype. The `known` pixels at `index` show its use of ink."""
        if self.linear:
            rgb = linear_from_srgb(rgb)
        if self.cmyk:
            samples = self.data[index][known]
            rgb = _separate(rgb, to_unit(samples[:: len(samples) // 20_000 + 1, :4]))
        elif self.colours == 1:
            rgb = rgb.mean(-1, keepdims=True)
        if self.has_alpha:
            rgb = np.concatenate([rgb, np.broadcast_to(alpha, rgb.shape[:-1])[..., None]], axis=-1)
        return from_unit(rgb, self.data.dtype)

    def extras(self, index: Any = ALL) -> Array:
        """(H, W, 0 to 5): what `rgb` leaves out. The inks if there are any, then the alpha if there is one."""
        return np.nan_to_num(to_unit(self.data[index][..., 0 if self.cmyk else self.colours :]), posinf=1, neginf=0)

    def with_extras(self, rgb: Array, extras: Array) -> Array:
        """Pixels (N, C) of this picture's kind. The black is kept, and the other inks make up the colour."""
        extras = extras.clip(0, 1)
        if not self.cmyk:
            return self.encode(rgb, extras[:, -1] if self.has_alpha else 1.0, ALL, np.zeros(0, bool))
        black = extras[:, 3:4]
        inks = np.where(black > 0.9, extras[:, :3], 1 - rgb / np.maximum(1 - black, 0.1))
        return from_unit(np.hstack([inks.clip(0, 1), extras[:, 3:]]), self.data.dtype)

    def blend(self, old: Array, new: Array, coverage: Array) -> Array:
        """Pixels (..., C) that are `coverage` of the way from `old` to `new`, and exactly those at either end."""
        share = to_unit(coverage)
        result, soft = np.where(share[..., None] > 0, new, old), (share > 0) & (share < 1)
        share, after, before = share[soft, None], to_unit(new[soft]), to_unit(old[soft])
        before = np.where(np.isfinite(before), before, after)
        mixed = before + share * (after - before)
        if self.has_alpha:  # a transparent pixel's colour must not show
            share = share * after[:, -1:] / np.maximum(mixed[:, -1:], 1e-12)
            mixed[:, :-1] = (before + share * (after - before))[:, :-1]
        result[soft] = from_unit(mixed, result.dtype)
        return result


ImageLike = Array | Image.Image | Picture
ImageT = TypeVar("ImageT", Array, Image.Image, Picture)


def full_scale(dtype: np.dtype[Any]) -> float:
    return float(np.iinfo(dtype).max) if dtype.kind == "u" else 1.0


def to_unit(values: Array) -> Array:
    return np.divide(values, np.float32(full_scale(values.dtype)), dtype=np.float32, casting="same_kind")


def from_unit(values: Array, dtype: np.dtype[Any]) -> Array:
    return (np.rint(values.clip(0, 1) * full_scale(dtype)) if dtype.kind == "u" else values).astype(dtype)


def _separate(rgb: Array, inks: Array) -> Array:
    """CMYK, taking black from the nearest colour in `inks`, so that the fill prints like its surroundings."""
    from scipy.spatial import KDTree

    nearest = KDTree((1 - inks[:, :3]) * (1 - inks[:, 3:])).query(rgb, eps=0.5)[1] if len(inks) else None
    most = 1 - rgb.max(-1, keepdims=True)
    if nearest is None:
        return np.concatenate([1 - rgb / np.maximum(1 - most, 1e-4), most], axis=-1)
    black = np.minimum(inks[nearest, 3:], most)
    return np.concatenate(
        [np.where(black > 0.999, inks[nearest, :3], 1 - rgb / np.maximum(1 - black, 1e-4)), black], axis=-1
    )


def as_picture(image: ImageLike, name: str = "image") -> Picture:
    if isinstance(image, Picture):
        return image
    if isinstance(image, Image.Image):
        check_pixel_count(*image.size, f"The {name}")
        return _from_pil(image)
    if not isinstance(image, np.ndarray):
        raise TexengineError(f"The {name} is a {type(image).__name__}; give a NumPy array or a PIL image.")
    data = image[..., None] if image.ndim == 2 else image
    if data.ndim != 3 or data.shape[2] > 4 or not data.size:
        raise TexengineError(f"The {name} has shape {image.shape}; give (height, width) or (height, width, 1 to 4).")
    if data.dtype.kind != "f" and data.dtype.name not in ("uint8", "uint16"):
        raise TexengineError(f"The {name} has dtype {image.dtype}; give uint8, uint16, or floats where white is 1.")
    check_pixel_count(data.shape[1], data.shape[0], f"The {name}")
    return Picture(data)


def _from_pil(image: Image.Image) -> Picture:
    info = image.info
    if image.mode.startswith("I"):
        data = np.asarray(image).clip(0, 65535).astype(np.uint16)
    elif image.mode in ("F", "CMYK"):
        data = np.asarray(image)
    else:
        mode = ("L" if image.mode in ("1", "L", "LA", "La") else "RGB") + "A" * image.has_transparency_data
        data = np.asarray(image if image.mode == mode else image.convert(mode))
    return Picture(np.atleast_3d(data), image.mode == "CMYK", info.get("icc_profile") or None, info.get("dpi"))


def to_pil(picture: Picture) -> Image.Image:
    data = picture.data
    if picture.cmyk:
        image = Image.frombytes("CMYK", picture.shape[::-1], data.tobytes())
    else:
        image = Image.fromarray(data[..., 0] if data.shape[2] == 1 else data)
    image.info.update({key: value for key, value in (("icc_profile", picture.icc), ("dpi", picture.dpi)) if value})
    return image


def as_type_of(original: ImageT, picture: Picture, data: Array) -> ImageT:
    """`data`, which replaces the pixels of `picture`, as the kind of object that `picture` was made from."""
    result = replace(picture, data=data)
    if isinstance(original, np.ndarray):
        return data[..., 0] if original.ndim == 2 else data
    converted: Any = result if isinstance(original, Picture) else to_pil(result)
    return converted
