"""The things in one view. Each network sees it at most once, however many questions are asked."""

from functools import cached_property
from typing import NamedTuple

from .detector import Detection, detect
from .networks import Networks
from .outline import Outline
from .segmenter import Segmenter
from .view import View


class Sharpness(NamedTuple):
    detector_area: int  # pixels of the detector's input
    segmenter_side: int  # of SAM's

    @property
    def view_side(self) -> int:
        return max(self.segmenter_side, round((1.5 * self.detector_area) ** 0.5))


QUICK, FINE = Sharpness(512 * 680, 512), Sharpness(700 * 930, 1024)


class Recogniser:
    def __init__(self, networks: Networks, view: View, sharpness: Sharpness) -> None:
        self.networks, self.view, self.sharpness = networks, view, sharpness
        self._outlines: dict[Detection, Outline] = {}

    @cached_property
    def detections(self) -> list[Detection]:
        return detect(self.networks, self.view, self.sharpness.detector_area)

    @cached_property
    def segmenter(self) -> Segmenter:
        return Segmenter(self.networks, self.view, self.sharpness.segmenter_side)

    def outline_of(self, detection: Detection) -> Outline:
        """It may be empty."""
        if detection not in self._outlines:
            self._outlines[detection] = self.segmenter.in_box(detection.box)
        return self._outlines[detection]
