"""Losses by name, and the recipe of every neural method. Plain data: importing this does not import torch."""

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
    "consensus": LossEntry("guided:Consensus", "the deep features that a fill's starts agree on"),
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
    local_side: int = 448  # of the part that is searched for those
    match_histogram: bool = False
    variables: Literal["rgb", "principal", "luminance"] = "principal"  # see neural/variables.py
    network: Literal["vgg", "vit"] = "vgg"

    def scaled(self, effort: float) -> "Recipe":
        return replace(self, evaluations=tuple(max(1, round(effort * count)) for count in self.evaluations))


THREE_BLOCKS = ("relu1_1", "relu2_1", "relu3_1")
FOUR_BLOCKS = (*THREE_BLOCKS, "relu4_1")

# The default fill. What the starts agree on, such as a mortar line, is strengthened, and what only this fill has is
# weakened. Shallower layers would blur it toward their mean. The Gram term holds the fine texture meanwhile.
REFINEMENT = Recipe(
    (Term("consensus", 10, ("relu4_1",)), Term("whitened-gram", 1, ("relu1_1", "relu2_1"))),
    evaluations=(8,),
    local=True,
    local_side=256,
    first_step=1 / 255,
    variables="luminance",
)
NEURAL_FILL = Recipe((Term("whitened-gram", 1, FOUR_BLOCKS),), evaluations=(90, 70), local=True)

# The default synthesis. Zero padding would score better, but only by rebuilding the exemplar in place, much the same
# for every seed.
TWO_SIZES = (*THREE_BLOCKS, "relu1_1/2", "relu2_1/2", "relu3_1/2")
SYNTHESIS = Recipe((Term("whitened-gram", 1, TWO_SIZES), Term("spectrum", 0.3)), evaluations=(70, 60, 100), history=20)

# The papers, at their full count of iterations.
GRAM = Term("gram")
GATYS = Recipe((GRAM,), (1000,), padding="zeros", history=20, noise=0.3, match_histogram=True, variables="rgb")
BERGER = replace(GATYS, terms=(GRAM, Term("shifted-gram")))
SYMMETRY = replace(GATYS, terms=(GRAM, Term("flip-lr"), Term("flip-ud")))
STRUCTURE = replace(GATYS, terms=(GRAM, Term("structure", 0.1)))
GONTHIER = Recipe((GRAM, Term("spectrum", 0.1)), (1000,) * 3, padding="zeros", history=20, noise=0.3)
HEITZ = Recipe((Term("sliced"),), (1000,), noise=0.05)
YIN = Recipe((Term("sliced"), Term("sliced-height")), (1000,) * 2, noise=0.05)
CNNMRF = Recipe((Term("mrf"), Term("smoothness", 0.01)), (300,) * 3, noise=0.3, match_histogram=True, variables="rgb")
VIT = replace(GATYS, network="vit", match_histogram=False, variables="principal")


def season_transfer(strength: float, *, local: bool) -> Recipe:
    """Berger and Memisevic, 4.4. The greater the `strength`, the less the image's own shapes are held."""
    content = Term("content", 4 * 0.02**strength, ("relu4_1",))
    terms = (Term("whitened-gram", 1, FOUR_BLOCKS), Term("shifted-gram", 0.2, ("pool3",)), content)
    return Recipe(terms, (30, 40), local=local)
