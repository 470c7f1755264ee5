"""The losses by name. Their classes, with the formulas, are in neural/losses/."""

from typing import NamedTuple

LARGEST_UNTILED_SIDE = 2048  # pixels; no more than this square's area is optimised as a single tile


class LossEntry(NamedTuple):
    path: str  # module:class, in neural/losses/
    summary: str
    long_range: bool = False  # relates distant pixels, so the canvas cannot be divided into tiles
    largest_side: int = LARGEST_UNTILED_SIDE  # less for a long-range loss that needs much memory
    bytes_per_pixel: int = 0  # at its peak in float32, besides the network's own: see neural/footprint.py


LOSSES = {
    "gram": LossEntry("gram:Gram", "Gram matrices of VGG-19's features"),
    "whitened-gram": LossEntry("whitened_gram:WhitenedGram", "the same, weighted to converge in far fewer iterations"),
    "shifted-gram": LossEntry(
        "transformed_gram:ShiftedGram",
        "Gram matrices between shifted features: regular spacing",
        long_range=True,
        bytes_per_pixel=500,
    ),
    "flip-lr": LossEntry(
        "transformed_gram:LeftRightGram",
        "Gram matrices between mirrored features: left-right symmetry",
        long_range=True,
    ),
    "flip-ud": LossEntry("transformed_gram:UpDownGram", "the same for up-down symmetry", long_range=True),
    "sliced": LossEntry(
        "sliced_wasserstein:SlicedWasserstein", "sliced Wasserstein distance between features", bytes_per_pixel=3300
    ),
    "sliced-height": LossEntry(
        "sliced_wasserstein:HeightWasserstein",
        "the same between whole columns",
        long_range=True,
        largest_side=1024,
        bytes_per_pixel=2400,
    ),
    "sliced-width": LossEntry(
        "sliced_wasserstein:WidthWasserstein",
        "the same between whole rows",
        long_range=True,
        largest_side=1024,
        bytes_per_pixel=2400,
    ),
    "histogram": LossEntry("histogram:Histogram", "the histogram of each feature", bytes_per_pixel=1000),
    "spectrum": LossEntry("spectrum:Spectrum", "the Fourier modulus: long-range order", long_range=True),
    "structure": LossEntry("gradient:Gradient", "the coarse slopes of the guide"),
    "content": LossEntry("content:Content", "the deep features of the guide"),
    "consensus": LossEntry("consensus:Consensus", "the deep features that a fill's candidates agree on"),
    "border": LossEntry("border:Border", "lets a hole's surroundings give a little while it fills"),
    "mrf": LossEntry("cnnmrf:MarkovRandomField", "the nearest patch of the exemplar's features", bytes_per_pixel=3000),
    "smoothness": LossEntry("cnnmrf:Smoothness", "small steps between neighbouring pixels"),
}
