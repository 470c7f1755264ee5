"""Losses by name, and each paper's settings. Plain data: importing this does not import torch."""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple


class LossEntry(NamedTuple):
    path: str  # module:class, in losses/
    summary: str


LOSSES = {
    "gram": LossEntry("gram:Gram", "Gram matrices of VGG-19's features"),
    "whitened-gram": LossEntry("gram:WhitenedGram", "the same, weighted to converge in far fewer iterations"),
    "shifted-gram": LossEntry(
        "transformed_gram:ShiftedGram", "Gram matrices between shifted features: regular spacing"
    ),
    "flip-lr": LossEntry(
        "transformed_gram:LeftRightGram", "Gram matrices between mirrored features: left-right symmetry"
    ),
    "flip-ud": LossEntry("transformed_gram:UpDownGram", "the same for up-down symmetry"),
    "sliced": LossEntry("sliced_wasserstein:SlicedWasserstein", "sliced Wasserstein distance between features"),
    "sliced-height": LossEntry("sliced_wasserstein:HeightWasserstein", "the same between whole columns"),
    "sliced-width": LossEntry("sliced_wasserstein:WidthWasserstein", "the same between whole rows"),
    "histogram": LossEntry("sliced_wasserstein:Histogram", "the histogram of each feature"),
    "spectrum": LossEntry("spectrum:Spectrum", "the Fourier modulus: long-range order"),
    "structure": LossEntry("guided:Structure", "the coarse slopes of the guide"),
    "content": LossEntry("guided:Content", "the deep features of the guide"),
    "border": LossEntry("guided:Border", "lets a hole's surroundings give a little while it fills"),
    "mrf": LossEntry("mrf:MarkovField", "the nearest patch of the exemplar's features"),
    "smoothness": LossEntry("mrf:Smoothness", "small steps between neighbouring pixels"),
}


class Term(NamedTuple):
    loss: str
    weight: float = 1.0
    layers: tuple[str, ...] | None = None  # the loss's own if None


@dataclass(frozen=True)
class Recipe:
    terms: tuple[Term, ...]
    evaluations: tuple[int, ...]  # at each scale, the finest first
    padding: Literal["zeros", "reflect"] = "reflect"
    history: int = 10
    first_step: float = 2 / 255  # a good start wants a shorter one
    noise: float = 0  # added at the coarsest scale, as a share of the exemplar's contrast
    local: bool = False  # aim at the parts of the exemplar that resemble the start
    match_histogram: bool = False
    network: Literal["vgg", "vit"] = "vgg"

    def scaled(self, effort: float) -> "Recipe":
        return replace(self, evaluations=tuple(max(1, round(effort * count)) for count in self.evaluations))
