"""The settings in which one candidate fill differs from another."""

from typing import NamedTuple


class CandidateParams(NamedTuple):
    patch_size: float  # relative to the size that suits the hole; see `sites.site_spacing`
    rarity_weight: float = 0.2  # in the patch cost
    doubtful_curves: bool = False  # whether the layout's doubtful curves are followed as well as its sure ones
    searches: bool = True  # if not, sources come only from proposals and from neighbouring patches


DRAFT = CandidateParams(1.6)
FINAL = CandidateParams(1.25)  # for the consensus and its repairs
CANDIDATES = (  # taken in turn
    CandidateParams(1.3, rarity_weight=0.6),
    CandidateParams(1.5, doubtful_curves=True),
    CandidateParams(2.0, rarity_weight=0),
    CandidateParams(1.2, rarity_weight=0.6, doubtful_curves=True),
    CandidateParams(1.0),
    CandidateParams(1.6, rarity_weight=0),
    CandidateParams(2.2),
    CandidateParams(1.3, doubtful_curves=True),
)
