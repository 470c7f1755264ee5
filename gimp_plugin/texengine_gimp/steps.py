"""What has been done in Remove Objects or Select Object, and its undo history. No part of this needs GTK.

Nothing here is ever changed, so a list of steps also serves as the key to its results.
"""

from __future__ import annotations

import itertools
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from .arguments import LARGEST_INT
from .retouching import Redo, Stroke, Strokes


class Mark(NamedTuple):
    """As the engine's tasks/marks.py has it."""

    kind: str
    points: tuple[tuple[float, float], ...] = ()
    radius: float = 0


class Settings(NamedTuple):
    shadow: bool
    options: tuple[tuple[str, Any], ...]  # the engine's


@dataclass(frozen=True)
class Step:
    """A removal, which has marks, or a repair, which has a redo. It keeps the settings that it was made with."""

    settings: Settings
    marks: tuple[Mark, ...] = ()
    strokes: Strokes = Strokes()
    variation: int = 0  # is added to the seed
    is_held: bool = False  # it is only outlined, until the user has checked it
    earlier: Step | None = field(default=None, compare=False)  # what it was before its last change

    @property
    def options(self) -> dict[str, Any]:
        options = dict(self.settings.options)
        return options | {"seed": (options.get("seed", 0) + self.variation) % LARGEST_INT}


Steps = tuple[Step, ...]


@dataclass(frozen=True)
class Work:
    steps: Steps = ()
    avoid: tuple[Stroke, ...] = ()  # which holds for all later steps

    @property
    def is_held(self) -> bool:
        return bool(self.steps and self.steps[-1].is_held)

    def with_removal(self, mark: Mark, settings: Settings, *, held: bool) -> Work:
        return replace(self, steps=(*self.steps, Step(settings, (mark,), Strokes(self.avoid), is_held=held)))

    def with_repair(self, stroke: Stroke, settings: Settings) -> Work:
        """With a seed that no earlier step had."""
        variation = max(step.variation for step in self.steps) + 1
        repair = Step(settings, strokes=Strokes(self.avoid, redos=(Redo(stroke, 0),)), variation=variation)
        return replace(self, steps=(*self.steps, repair))

    def corrected(self, index: int, mark: Mark) -> Work:
        return self.revised(index, marks=(*self.steps[index].marks, mark))

    def with_avoided(self, stroke: Stroke) -> Work:
        work = replace(self, avoid=(*self.avoid, stroke))
        return work.revised(-1, strokes=replace(self.steps[-1].strokes, avoid=work.avoid)) if self.steps else work

    def with_source(self, stroke: Stroke) -> Work:
        strokes = self.steps[-1].strokes
        return self.revised(-1, strokes=replace(strokes, source=(*strokes.source, stroke)))

    def varied(self, settings: Settings) -> Work:
        return self.revised(-1, settings=settings, variation=self.steps[-1].variation + 1)

    def revised(self, index: int, **changes: Any) -> Work:
        steps = list(self.steps)
        steps[index] = replace(steps[index], earlier=steps[index], **changes)
        return replace(self, steps=tuple(steps))

    def without(self, failed: Step) -> Work:
        """With that step as it was before its last change, or else left out."""
        return replace(
            self, steps=tuple(filter(None, (each.earlier if each is failed else each for each in self.steps)))
        )


class History:
    def __init__(self) -> None:
        self.done, self.undone = [Work()], list[Work]()

    @property
    def work(self) -> Work:
        return self.done[-1]

    def add(self, work: Work) -> None:
        self.done.append(work)
        self.undone.clear()

    def undo(self) -> None:
        if len(self.done) > 1:
            self.undone.append(self.done.pop())

    def redo(self) -> None:
        if self.undone:
            self.done.append(self.undone.pop())

    def forget(self, failed: Step) -> None:
        """As if it had never been tried."""
        self.done = [work for work, _ in itertools.groupby(each.without(failed) for each in self.done)]
        self.undone.clear()
