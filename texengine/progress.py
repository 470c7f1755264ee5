"""Progress reports, which are also the points where work can be cancelled."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:  # so that a program can set itself up before NumPy loads
    from numpy.typing import NDArray

Preview = Callable[[], "NDArray[Any]"]
Frame = Callable[["NDArray[Any]"], "NDArray[Any]"]  # turns a step's canvas into the caller's picture


@dataclass(frozen=True)
class Progress:
    """What a `progress` callback receives. Raise any exception in the callback to cancel."""

    stage: str
    """A few words on the current step."""
    fraction: float
    """How much of the whole call is done, from 0 to 1. It never falls."""
    preview: Preview | None = None
    """Call it, within the callback, for the result so far: float32 RGB, (height, width, 3), in [0, 1]."""


ProgressCallback = Callable[[Progress], object]


def _as_it_is(canvas: "NDArray[Any]") -> "NDArray[Any]":
    return canvas


@dataclass(frozen=True)
class Reporter:
    """Reports one step's own fraction as its share of the whole call."""

    callback: ProgressCallback | None = None
    stage: str = "working"
    start: float = 0.0
    end: float = 1.0
    frame: Frame = field(default=_as_it_is)

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> "Reporter":
        return cls(options.get("progress"))

    def __call__(self, fraction: float, preview: Preview | None = None) -> None:
        if self.callback is None:
            return
        self.callback(Progress(self.stage, self._overall(fraction), self._framed(preview)))

    def _framed(self, preview: Preview | None) -> Preview | None:
        return None if preview is None else lambda: self.frame(preview()).clip(0, 1)

    def _overall(self, fraction: float) -> float:
        return round(self.start + min(1.0, float(fraction)) * (self.end - self.start), 9)

    def named(self, stage: str) -> "Reporter":
        return replace(self, stage=stage)

    def split(self, costs: Sequence[float]) -> Iterator["Reporter"]:
        """One reporter for each of several steps that run in turn."""
        done, total = 0.0, sum(costs) or 1
        for cost in costs:
            yield replace(self, start=self._overall(done / total), end=self._overall((done + cost) / total))
            done += cost

    def never_falling(self) -> "Reporter":
        """For work that may have to begin again: the fraction then waits until the work has caught up."""
        callback, furthest = self.callback, 0.0
        if callback is None:
            return self

        def report(progress: Progress) -> None:
            nonlocal furthest
            furthest = max(furthest, progress.fraction)
            callback(replace(progress, fraction=furthest))

        return replace(self, callback=report)

    def framed(self, frame: Frame) -> "Reporter":
        return replace(self, frame=lambda canvas: self.frame(frame(canvas)))

    def with_preview(self, preview: Preview | None = None) -> "Reporter":
        """A reporter that shows `preview` whatever its step offers."""
        callback, shown = self.callback, self._framed(preview)
        if callback is None:
            return self
        return replace(self, callback=lambda report: callback(replace(report, preview=shown)))
