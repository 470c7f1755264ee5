"""ICC profiles, as far as they say whether a picture's values are linear light. Little CMS reads and makes them."""

import io
from collections.abc import Sequence
from typing import Any

import numpy as np
from PIL import Image

from .tone import linear_from_srgb, srgb_from_linear

# x and y of red, green, blue and white, in the order of EXR's chromaticities.
SRGB_CHROMATICITIES = (0.64, 0.33, 0.30, 0.60, 0.15, 0.06, 0.3127, 0.3290)
D50 = (0.3457, 0.3585)  # the white to which every profile's colorants are adapted
PROBE_LEVELS = (64, 128, 192)
TOLERANCE = 3  # levels of sRGB
CURVE_POINTS = 256


def is_linear(profile: bytes | None) -> bool:
    """Whether it shows greys as linear light would be shown. False for an unusable one."""
    from PIL import ImageCms

    if not profile:
        return False
    try:
        source = ImageCms.getOpenProfile(io.BytesIO(profile))
        greys = Image.fromarray(np.array([PROBE_LEVELS], np.uint8)).convert("L" if _is_grey(source) else "RGB")
        shown: Any = ImageCms.profileToProfile(greys, source, ImageCms.createProfile("sRGB"), outputMode="RGB")
    except ImageCms.PyCMSError:
        return False
    expected = 255 * srgb_from_linear(np.divide(PROBE_LEVELS, 255))
    return bool(np.abs(np.asarray(shown)[0, :, 1] - expected).max() < TOLERANCE)


def chromaticities_of(profile: bytes) -> Sequence[float]:
    """Those of sRGB if it names no primaries."""
    from PIL import ImageCms

    found = ImageCms.getOpenProfile(io.BytesIO(profile)).profile
    red, green, blue = found.red_colorant, found.green_colorant, found.blue_colorant
    return (*red[1][:2], *green[1][:2], *blue[1][:2], *D50) if red and green and blue else SRGB_CHROMATICITIES


def make_profile(chromaticities: Sequence[float], *, grey: bool, linear: bool) -> bytes:
    """One with these primaries, and either no curve or that of sRGB."""
    import imagecodecs

    *primaries, white = np.column_stack([np.reshape(chromaticities, (4, 2)), np.ones(4)]).tolist()
    table = linear_from_srgb(np.linspace(0, 1, CURVE_POINTS, dtype=np.float32))
    curve: dict[str, Any] = {"gamma": 1.0} if linear else {"transferfunction": np.rint(65_535 * table).astype("u2")}
    if grey:
        return bytes(imagecodecs.cms_profile("gray", whitepoint=white, **curve))
    return bytes(imagecodecs.cms_profile("rgb", whitepoint=white, primaries=np.ravel(primaries).tolist(), **curve))


def _is_grey(profile: Any) -> bool:
    return bool(profile.profile.xcolor_space == "GRAY")
