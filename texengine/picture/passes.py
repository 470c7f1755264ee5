"""Channels that are neither colour nor alpha. Renderers call them passes, or AOVs."""

from typing import NamedTuple


class Pass(NamedTuple):
    """One such channel, such as a render's depth."""

    name: str
    labels: bool = False  # its values are identifiers, so they must not be interpolated


INDEX = Pass("index", labels=True)  # each pixel's entry in the palette
MATTE = Pass("matte")  # an alpha channel that marks a region, and by which the colour is not multiplied
PACKED = Pass("packed")  # a map of its own that was stored in a spare channel, such as a height in the alpha
