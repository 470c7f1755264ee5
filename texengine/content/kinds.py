"""From the kind of a picture to what it demands of a method."""

from ..imaging import Array
from ..picture.picture import Picture
from ..plans.scene import Content
from .height_maps import is_height_map
from .normal_maps import reorientation
from .pixel_art import is_pixel_art


def content_of(picture: Picture, *parts: tuple[Array, Array], has_followers: bool = False) -> Content:
    """For a fill. `parts` are the picture's colours that it will draw on, each with the mask of those that count.

    `has_followers` says that other maps will be made from the same sources.
    """
    if reorient := reorientation(picture):  # never pixel art, since a plain copy would not turn the vectors
        return Content(needs_source_map=True, reorient=reorient)
    has_followers = has_followers or bool(picture.packed_channels)
    # A material's maps are all blended in a straight line, or they would no longer agree.
    is_light = not has_followers and picture.nodata is None and not any(is_height_map(*part) for part in parts[:1])
    return Content(all(is_pixel_art(*part) for part in parts), is_light, needs_source_map=has_followers)


def texture_content(picture: Picture, rgb: Array, sample: Array, *, has_followers: bool) -> Content:
    """For a new texture. `has_followers` also covers packed data, and a pattern in the alpha."""
    reorient = reorientation(picture)
    return Content(is_pixel_art(rgb, sample), needs_source_map=has_followers or reorient is not None, reorient=reorient)
