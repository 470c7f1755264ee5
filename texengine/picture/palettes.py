"""Indexed colour, and finding the nearest of a set of colours."""

import numpy as np

from ..imaging import Array

BLACK_AND_WHITE = np.array([[0], [255]], np.uint8)  # the palette of a 1-bit picture
MOST_ENTRIES = 256


def with_index(palette: Array) -> Array:
    """(N, C + 1): each entry's colour and then its index, which is how an indexed picture holds a pixel."""
    return np.column_stack([palette, np.arange(len(palette))]).astype(np.uint8)


def quantise(colours: Array, palette: Array, known: Array) -> Array:
    """Indexed pixels for `colours` (..., C), from only those entries that the indexed pixels `known` use."""
    used = with_index(palette)[np.bincount(known[:, -1]).nonzero()]
    return used[nearest_colour(used[:, :-1], colours)]


def distinct_colours(pixels: Array) -> tuple[Array, Array]:
    """Of 8-bit pixels (..., C): their colours (N, C), and each pixel's index among those."""
    channels = pixels.shape[-1]
    packed = np.zeros((*pixels.shape[:-1], 4), np.uint8)  # one number sorts much faster than a row of them
    packed[..., :channels] = pixels
    codes, indices = np.unique(packed.view(np.uint32), return_inverse=True)
    return codes.view(np.uint8).reshape(-1, 4)[:, :channels], indices.reshape(pixels.shape[:-1])


def nearest_entry(palette: Array, pixels: Array) -> Array:
    """`nearest_colour` for a whole 8-bit picture, in which most colours recur."""
    colours, indices = distinct_colours(pixels)
    return nearest_colour(palette, colours).astype(np.uint8)[indices]


def nearest_colour(choices: Array, colours: Array) -> Array:
    """For each of the `colours` (..., C), the index of the nearest among the `choices` (N, C)."""
    from scipy.spatial import KDTree

    distinct, first = np.unique(choices, axis=0, return_index=True)  # a tree of equal points is slow
    return first[KDTree(distinct).query(colours)[1]]
