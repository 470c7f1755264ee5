"""One call of a filter: the results that it has tried, so that none is computed twice. No part of this needs GTK."""

from __future__ import annotations

import time
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

from gi.repository import Gimp

from . import Refusal, log
from .actions import Target, Work
from .engine import Job
from .entries import Entry
from .pixels import Patch, bounds
from .retouching import Strokes, with_strokes

KEPT_BYTES = 2**29  # of earlier results
TUNING = ("method", "start", "loss", "scales", "iterations")  # a draft with any of these would not be quick


@dataclass(frozen=True)
class Result:
    work: Work
    job: Job
    is_draft: bool  # and so only stands in for the result
    strokes: Strokes
    earlier: tuple[Patch, ...] = ()  # what a redo is made on

    @property
    def patches(self) -> list[Patch]:
        return [*self.earlier, *self.job.patches]


class Session:
    def __init__(self, entry: Entry, target: Target) -> None:
        self.entry, self.target = entry, target
        self.strokes: Strokes | None = None  # in a preview that has brushes
        self.applied = 0  # results
        self.running: Result | None = None
        self._settings: Hashable = None  # of what is running
        self._finished: dict[tuple[Hashable, Strokes], Result] = {}
        self._began = time.monotonic()

    def check(self) -> None:
        if not all(layer.is_valid() for layer in self.target.layers.values()):
            raise Refusal("The layer has been removed. Choose another, and start the filter again.")
        if self.entry.check:
            for layer in self.target.layers.values():
                self.entry.check(self.target.image, layer)

    def place(self) -> Hashable:
        """GIMP stays usable beside a dialog, so the selection and the layer may move."""
        return (self.target.selected(), bounds(self.target.layer)) if self.target.layer.is_valid() else None

    def prepare(self, values: dict[str, Any]) -> Work:
        self.check()
        return self.entry.action(self.target, **values)

    def begin(self, values: dict[str, Any], work: Work, *, draft_first: bool) -> Result | None:
        """Drop what is running, and start on what `values` and the strokes still need.

        Returns the furthest that earlier work has got toward that, which is all the way if nothing is now running.
        """
        self.cancel()
        self._settings, self._began = (tuple(values.items()), self.place()), time.monotonic()
        latest = self._advance(work, draft=draft_first and work.options["quality"] != "draft")
        if latest and not self.running:
            log.write(f"{_name(latest)}: the result, from before")
        return latest

    def poll(self) -> Result | None:
        """What has just been finished. The real work follows its draft, and a redo its fill."""
        result, self.running = self.running, None
        if result is None or not result.job.poll():
            self.running = result
            return None
        self._note_done(result)
        self._advance(result.work, draft=False)
        return result

    def apply(self, values: dict[str, Any], *, tell: bool = True) -> Gimp.Image | None:
        """`tell` shows the engine's notes as messages."""
        work = self.prepare(values)
        if not self.running or self.running.is_draft or self._settings != (tuple(values.items()), self.place()):
            latest = self.begin(values, work, draft_first=False)
        while self.running:
            self.running.job.wait()
            self._note_done(self.running)
            latest = self._advance(work, draft=False)
        assert latest
        for note in latest.job.notes if tell else ():
            Gimp.message(note)
        made = work.apply(latest.patches)
        self.applied += 1
        self.close()
        return made

    def close(self) -> None:
        """Let go of all that was made from the picture as it was. The session may be used again."""
        self.cancel()
        self._finished.clear()
        self.target.close()

    def cancel(self) -> None:
        if self.running:
            self.running.job.cancel()
            self.running = None

    def _advance(self, work: Work, *, draft: bool) -> Result | None:
        """Start the first step that is not finished, if any, and return the one before it."""
        self.running, latest, wanted = None, None, self.strokes or Strokes()
        for count in range(len(wanted.redos) + 1):
            if (self._settings, wanted.up_to(count)) not in self._finished:
                self._start(work, wanted.up_to(count), latest, draft=draft and not count)
                break
            latest = self._finished[self._settings, wanted.up_to(count)]
        return latest

    def _start(self, work: Work, strokes: Strokes, before: Result | None, *, draft: bool) -> None:
        earlier = tuple(before.patches) if before else ()
        step = work if self.strokes is None else with_strokes(work, strokes, earlier)
        options = step.options
        if draft:
            options = {name: value for name, value in options.items() if name not in TUNING} | {"quality": "draft"}
        self.running = Result(work, Job(step.task, step.surfaces, options), draft, strokes, earlier)

    def _note_done(self, result: Result) -> None:
        what, seconds = "a draft" if result.is_draft else "the result", time.monotonic() - self._began
        log.write(f"{_name(result)}: {what}, after {seconds:.2f} s")
        if result.is_draft:
            return
        # Those that this one is made on must stay.
        others = [key for key in self._finished if key[0] != self._settings or key[1].avoid != result.strokes.avoid]
        while others and self._kept_bytes() > KEPT_BYTES:
            del self._finished[others.pop(0)]
        self._finished[self._settings, result.strokes] = result

    def _kept_bytes(self) -> int:
        return sum(len(patch.pixels) for kept in self._finished.values() for patch in kept.job.patches)


def _name(result: Result) -> str:
    avoided = f", avoiding {len(result.strokes.avoid)}" * bool(result.strokes.avoid)
    redos = "".join(f", redo {redo.seed}" for redo in result.strokes.redos)
    return f"Seed {result.work.options['seed']}{avoided}{redos}"
