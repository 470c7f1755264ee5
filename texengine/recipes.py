"""Losses by name, and the recipe of every neural method. Plain data: importing this does not import torch."""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

LARGEST_WHOLE = 2048  # the side of the largest square that is optimised in one piece


class LossEntry(NamedTuple):
    path: str  # module:class, in losses/
    summary: str
    long_range: bool = False  # relates distant pixels, so the canvas cannot be divided into pieces
    largest: int = LARGEST_WHOLE  # less for a long-range loss that needs much memory


LOSSES = {
    "gram": LossEntry("gram:Gram", "Gram matrices of VGG-19's features"),
    "whitened-gram": LossEntry("gram:WhitenedGram", "the same, weighted to converge in far fewer iterations"),
    "shifted-gram": LossEntry(
        "transformed_gram:ShiftedGram", "Gram matrices between shifted features: regular spacing", long_range=True
    ),
    "flip-lr": LossEntry(
        "transformed_gram:LeftRightGram",
        "Gram matrices between mirrored features: left-right symmetry",
        long_range=True,
    ),
    "flip-ud": LossEntry("transformed_gram:UpDownGram", "the same for up-down symmetry", long_range=True),
    "sliced": LossEntry("sliced_wasserstein:SlicedWasserstein", "sliced Wasserstein distance between features"),
    "sliced-height": LossEntry(
        "sliced_wasserstein:HeightWasserstein", "the same between whole columns", long_range=True, largest=1024
    ),
    "sliced-width": LossEntry(
        "sliced_wasserstein:WidthWasserstein", "the same between whole rows", long_range=True, largest=1024
    ),
    "histogram": LossEntry("sliced_wasserstein:Histogram", "the histogram of each feature"),
    "spectrum": LossEntry("spectrum:Spectrum", "the Fourier modulus: long-range order", long_range=True),
    "structure": LossEntry("guided:Structure", "the coarse slopes of the guide"),
    "content": LossEntry("guided:Content", "the deep features of the guide"),
    "consensus": LossEntry("guided:Consensus", "the deep features that a fill's candidates agree on"),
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
    whole_canvas: bool = False  # the statistics are those of the hole and its surroundings together
    strict_masks: bool = False  # a position is valid or not, however few that leaves
    match_histogram: bool = False
    variables: Literal["rgb", "principal", "luminance"] = "principal"  # see neural/variables.py
    network: Literal["vgg", "vit"] = "vgg"

    @property
    def long_range_losses(self) -> list[str]:
        return [term.loss for term in self.terms if LOSSES[term.loss].long_range]

    @property
    def in_one_piece(self) -> bool:
        return self.whole_canvas or bool(self.long_range_losses)

    def without_long_range(self) -> "Recipe":
        return replace(self, terms=tuple(term for term in self.terms if not LOSSES[term.loss].long_range))

    def scaled(self, effort: float) -> "Recipe":
        return replace(self, evaluations=tuple(max(1, round(effort * count)) for count in self.evaluations))


THREE_BLOCKS = ("relu1_1", "relu2_1", "relu3_1")
FOUR_BLOCKS = (*THREE_BLOCKS, "relu4_1")
POOLS = ("pool1", "pool2", "pool3", "pool4")


def fading(loss: str, layers: tuple[str, ...], ratio: float) -> tuple[Term, ...]:
    """A term for each layer, which counts `ratio` times less than the one before.

    A fill needs this. Few deep positions are clear of the hole, and few lie in it, so their statistics are partly
    chance. At equal weights the hole makes up for that with tints, bent lines and a visible outline.
    """
    return tuple(Term(loss, ratio**-depth, (layer,)) for depth, layer in enumerate(layers))


# The default fill. What the candidates agree on, such as a mortar line, is strengthened, and what only this fill has is
# weakened. Shallower layers would blur it toward their mean. The Gram term holds the fine texture meanwhile.
REFINEMENT = Recipe(
    (Term("consensus", 10, ("relu4_1",)), Term("whitened-gram", 1, ("relu1_1", "relu2_1"))),
    evaluations=(6,),
    local=True,
    local_side=128,
    variables="luminance",
)
# Pulles's case 4 (section 4.1), with a loss that converges sooner and a target that suits the hole's place.
NEURAL_FILL = Recipe(fading("whitened-gram", FOUR_BLOCKS, 8), evaluations=(90, 70), local=True)

# The neural synthesis. Zero padding or a fourth scale would score better, but only by rebuilding the exemplar in
# place, much the same for every seed.
TWO_SIZES = (*THREE_BLOCKS, "relu1_1/2", "relu2_1/2", "relu3_1/2")
SYNTHESIS = Recipe((Term("whitened-gram", 1, TWO_SIZES), Term("spectrum", 0.3)), evaluations=(70, 60, 100), history=20)
# The default synthesis's new pixels, from noise that has the right spectrum already.
FRESH_GRAIN = Recipe((Term("whitened-gram", 1, THREE_BLOCKS),), evaluations=(8, 16), match_histogram=True)

# The papers, at their full count of iterations. docs/papers.md lists where they depart from them.
GRAM = Term("gram")
# Gatys et al. 2015, as in Berger and Memisevic's equations 1 and 2.
GATYS = Recipe((GRAM,), (1000,), padding="zeros", history=20, noise=0.3, match_histogram=True, variables="rgb")

# Berger and Memisevic, section 3. A loss is a mean over its layers, and four of the five have further terms.
FOUR_FIFTHS = 0.8
BERGER = replace(GATYS, terms=(GRAM, Term("shifted-gram", FOUR_FIFTHS)))
# Their section 4.3, which starts from grey. The faint noise is there so that seeds differ.
BERGER_FILL = Recipe(
    (Term("gram", 4, ("relu1_1",)), *fading("gram", POOLS, 4), *fading("shifted-gram", POOLS, 4), Term("border", 50)),
    evaluations=(1000,),
    history=20,
    noise=0.05,
)
# Their section 4.5.
SYMMETRY = replace(GATYS, terms=(GRAM, Term("flip-lr", FOUR_FIFTHS), Term("flip-ud", FOUR_FIFTHS)))

# Pulles, sections 3.1 and 3.2: Gatys's loss through the fifth pooling layer, with masks and pinned pixels.
FIVE_BLOCKS = ("relu1_1", *POOLS, "pool5")
PULLES = replace(GATYS, terms=(Term("gram", 1, FIVE_BLOCKS),), strict_masks=True, match_histogram=False)
PULLES_FILL = replace(PULLES, terms=fading("gram", FIVE_BLOCKS, 16), whole_canvas=True)
# Pulles, section 3.3.1.
VIT = replace(GATYS, network="vit", match_histogram=False, variables="principal")
# Pulles, equation 3.6.
STRUCTURE = replace(GATYS, terms=(GRAM, Term("structure", 0.1)))

# Gonthier et al. 2022: their multi-scale scheme with K = 2, on the Gram and spectrum losses.
GONTHIER = Recipe((GRAM, Term("spectrum", 0.1)), (1000,) * 3, padding="zeros", history=20, noise=0.3)
# Heitz et al. 2021, which is Yin and Chua's equation 2.
HEITZ = Recipe((Term("sliced"),), (1000,), noise=0.05)
# Yin and Chua, equation 7 and algorithm 2, with K = 1.
YIN = Recipe((Term("sliced"), Term("sliced-height")), (1000,) * 2, noise=0.05)
# Li and Wand, as in the survey's section 3.3.
CNNMRF = Recipe((Term("mrf"), Term("smoothness", 0.01)), (300,) * 3, noise=0.3, match_histogram=True, variables="rgb")


def season_transfer(strength: float, *, large: bool) -> Recipe:
    """Berger and Memisevic, section 4.4. The greater the `strength`, the less the image's own shapes are held.

    A `large` image is done in pieces, each from the part of the exemplar that suits it.
    """
    content = Term("content", 4 * 0.02**strength, ("relu4_1",))
    terms = (Term("whitened-gram", 1, FOUR_BLOCKS), Term("shifted-gram", 0.07, ("pool3",)), content)
    recipe = Recipe(terms, (30, 40), noise=0.05 + 0.1 * strength, local=large)
    return recipe.without_long_range() if large else recipe
