"""Outlining things with SAM 2.1 (Ravi et al. 2024, arXiv:2408.00714). A view is encoded once, for all prompts."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..imaging import Array
from ..imaging.regions import Box
from ..masks.components import enclosed_by, label_components
from .networks import Networks, as_input, load_segmenter
from .outline import Grid, Outline, Pixel
from .view import View

if TYPE_CHECKING:
    import torch

SPECK = 0.02  # of an outline's area: a smaller island or gap is noise
MOST_KEPT = 64  # answers, of up to 0.8 MB
SHARP = 0.8  # the stability of an outline that needs no second try
BOXY = 0.7  # of its bounds: an outline that fills more may be only the box that was given
STRAY = 0.15  # of a box's side, beyond which nothing belongs to the thing in it


class Answer(NamedTuple):
    outline: Outline
    score: float  # SAM's own estimate of its overlap with the truth


class Segmenter:
    def __init__(self, networks: Networks, view: View, side: int) -> None:
        self.networks, self.side, self.grid = networks, side, Grid(view.grid.box, (side, side))
        self._decoded: dict[object, tuple[Array, Array]] = {}  # a host asks about each earlier click again
        self.features: list[torch.Tensor] = networks.run(
            lambda device: self._model(device).get_image_embeddings(as_input(view.rgb, (side, side), device))
        )

    def in_box(self, box: Box) -> Outline:
        """The thing that fills the box. It may be empty."""
        (level,), _ = self._decode(multimask_output=False, input_boxes=self._as_prompt(box).reshape(1, 1, 4))
        grid = Grid(self.grid.box, level.shape)
        nearby = np.zeros(level.shape, bool)
        nearby[grid.cells_in(box.grown(round(STRAY * max(box.shape)))).slices] = True
        return Outline(grid, _without_specks(np.where(nearby, level, -np.abs(level))))

    def in_loose_box(self, box: Box) -> Outline:
        """SAM expects a tight box. If its answer is vague, tighter ones are tried, and the box's middle."""
        found = self.in_box(box)
        if _is_sharp(found):
            return found
        tighter = [self.in_box(box.grown(-round(share * min(box.shape)))) for share in (0.1, 0.2)]
        middle = [each.outline for each in self.at([((box.top + box.bottom) // 2, (box.left + box.right) // 2)])]
        tried = [each for each in tighter if each.area and each.area < BOXY * each.bounds.area] + middle
        inside = [each for each in tried if each.bounds.share_in(box) > 0.8 and each.area > SPECK * box.area]
        return max(filter(_is_sharp, inside), key=lambda each: each.area, default=found)

    def at(self, pixels: Sequence[Pixel]) -> list[Answer]:
        """Up to three things under these pixels, such as a button, its shirt and its wearer. The smallest is first."""
        points = self._as_prompt(np.add(pixels, 0.5))[None, None]
        levels, scores = self._decode(multimask_output=True, input_points=points)
        outlines = [Outline(Grid(self.grid.box, level.shape), _without_specks(level)) for level in levels]
        answers = [Answer(*pair) for pair in zip(outlines, scores.tolist(), strict=True) if pair[0].area]
        return sorted(answers, key=lambda answer: answer.outline.area)

    def _model(self, device: "torch.device") -> Any:
        return load_segmenter(self.networks.segmenter_folder, device, self.side)

    def _as_prompt(self, places: Array | Box) -> Array:
        """(N, 2): x and y in the network's input, whose whole numbers are the centres of pixels."""
        return (self.grid.to_cells(places)[:, ::-1] - 0.5).astype(np.float32)

    def _decode(self, multimask_output: bool, **prompts: Array) -> tuple[Array, Array]:
        def infer(device: "torch.device") -> tuple[Array, Array]:
            import torch

            found = self._model(device)(
                image_embeddings=[each.to(device) for each in self.features],
                multimask_output=multimask_output,
                **{name: torch.tensor(values, device=device) for name, values in prompts.items()},
            )
            return found.pred_masks[0, 0].cpu().numpy(), found.iou_scores[0, 0].cpu().numpy()

        key = tuple((name, values.tobytes()) for name, values in prompts.items())
        if key not in self._decoded:
            self._decoded = dict(list(self._decoded.items())[-MOST_KEPT:]) | {key: self.networks.run(infer)}
        return self._decoded[key]


def _is_sharp(outline: Outline) -> bool:
    return bool(outline.area) and outline.stability >= SHARP


def _without_specks(level: Array) -> Array:
    """Small gaps are closed, and small islands dropped unless SAM is sure of them, as of a hand behind a pole."""
    mask = level > 0
    least_area = SPECK * np.count_nonzero(mask)
    gaps, _ = label_components(enclosed_by(mask))
    islands, count = label_components(mask)
    is_small_gap = (np.bincount(gaps.ravel()) < least_area)[gaps] & (gaps > 0)
    is_sure = np.bincount(islands[level > np.median(level[mask]) / 2] if count else [], minlength=count + 1) > 0
    is_speck = ((np.bincount(islands.ravel()) < least_area) & ~is_sure)[islands] & mask
    return np.where(is_small_gap | is_speck, -level, level)
