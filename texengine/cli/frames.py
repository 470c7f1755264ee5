"""Running a task on each of a file's pictures: its pages, or the frames of its animation."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from ..content.lighting import flat_field
from ..errors import NothingSelected
from ..picture.picture import Picture
from ..progress import Progress, ProgressCallback, Reporter

Step = Callable[..., Picture]  # takes the keyword `progress`


def is_animation(frames: Sequence[Picture]) -> bool:
    return len(frames) > 1 and frames[0].metadata.timing is not None


def run_in_turn(steps: Sequence[Step], progress: ProgressCallback | None) -> list[Picture]:
    def report(part: Reporter, latest: Progress) -> None:
        part.named(latest.stage)(latest.fraction)

    parts = Reporter(progress).split([1] * len(steps))
    return [step(progress=partial(report, part)) for step, part in zip(steps, parts, strict=True)]


def each_or_none(
    steps: Sequence[Step], progress: ProgressCallback | None, required: bool = True
) -> list[Picture | None]:
    """None for a frame or a page in which nothing is selected, unless something is `required` and all are so."""
    refusals: list[NothingSelected] = []

    def attempt(step: Step, progress: ProgressCallback) -> Any:
        try:
            return step(progress=progress)
        except NothingSelected as refusal:
            refusals.append(refusal)

    results: list[Any] = run_in_turn([partial(attempt, step) for step in steps], progress)
    if required and len(refusals) == len(steps):
        raise refusals[0]
    return results


def run_alike(
    task: Callable[..., Any], frames: Sequence[Picture], progress: ProgressCallback | None, **arguments: Any
) -> list[Picture]:
    """Pages are done one by one. Frames are made from the same sources, as a material's maps are, so none flickers."""
    first, *others = frames
    if is_animation(frames):
        arguments["maps"] = dict(enumerate(map(flat_field, others) if arguments.get("level_light") else others, 2))
    if "maps" not in arguments:
        return run_in_turn([partial(task, page, **arguments) for page in frames], progress)
    result, maps = task(first, progress=progress, **arguments)
    return [result, *maps.values()]
