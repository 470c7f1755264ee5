"""Growing and shrinking masks by a square, in time that does not depend on its size."""

from scipy import ndimage

from . import Array


def dilate(mask: Array, radius: int) -> Array:
    return ndimage.maximum_filter(mask, 2 * radius + 1, mode="constant", cval=False)


def erode(mask: Array, radius: int, *, outside: bool = True) -> Array:
    """`outside` is what lies beyond the border."""
    return ndimage.minimum_filter(mask, 2 * radius + 1, mode="constant", cval=outside)


def thickness(mask: Array) -> int:
    """The width of the largest square that fits in `mask`, which must leave a pixel unselected."""
    return 2 * int(ndimage.distance_transform_cdt(mask).max()) - 1
