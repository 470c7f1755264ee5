"""One call of a filter: the results that it has tried, so that none is computed twice. No part of this needs GTK."""

from __future__ import annotations

import time
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any

from gi.repository import Gimp

from . import Refusal, log
from .actions import Request
from .job import Job
from .menu import MenuEntry
from .pixels import Patch, bounds
from .retouching import Strokes, with_strokes
from .target import Target

MAX_CACHE_BYTES = 2**29  # of earlier results
TUNING = ("method", "start", "loss", "scales", "iterations")  # a draft with any of these would not be quick


@dataclass(frozen=True)
class Result:
    request: Request
    job: Job
    is_draft: bool  # shown only until the result is ready
    strokes: Strokes
    earlier: tuple[Patch, ...] = ()  # what a redo is made on

    @property
    def patches(self) -> list[Patch]:
        return [*self.earlier, *self.job.patches]


class Session:
    def __init__(self, entry: MenuEntry, target: Target) -> None:
        self.entry, self.target = entry, target
        self.strokes: Strokes | None = None  # in a preview that has brushes
        self.has_applied = False
        self.running: Result | None = None
        self._question: Hashable = None  # of what is running
        self._latest: Result | None = None
        self._cache: dict[tuple[Hashable, Strokes], Result] = {}
        self._start_time = time.monotonic()

    def check(self) -> None:
        if not all(layer.is_valid() for layer in self.target.layers.values()):
            raise Refusal("The layer has been removed. Choose another, and start the filter again.")
        if self.entry.check:
            for layer in self.target.layers.values():
                self.entry.check(self.target.image, layer)

    def geometry(self) -> Hashable:
        """The selection's and the layer's boxes. GIMP stays usable beside a dialog, so either may move."""
        return (self.target.selection_box(), bounds(self.target.layer)) if self.target.layer.is_valid() else None

    def prepare(self, values: dict[str, Any]) -> Request:
        self.check()
        return self.entry.action(self.target, **values)

    def begin(self, request: Request, *, draft_first: bool) -> Result | None:
        """Start on what the request and the strokes still need. A job that asks the same question goes on.

        Returns the latest result toward that. It is the final one if nothing is now running.
        """
        if self.running and self._question == (request.question, self.geometry()):
            self.running = replace(self.running, request=request)
            return self._latest and replace(self._latest, request=request)
        self.cancel()
        self._question, self._start_time = (request.question, self.geometry()), time.monotonic()
        self._latest = self._advance(request, draft=draft_first and request.options["quality"] != "draft")
        if self._latest and not self.running:
            log.write(f"{_log_label(self._latest)}: the result, from before")
        return self._latest and replace(self._latest, request=request)

    def poll(self) -> Result | None:
        """The result that has just finished, if any. This starts the next step: the result after a draft, or a redo."""
        result, self.running = self.running, None
        if result is None or not result.job.poll():
            self.running = result
            return None
        self._record_result(result)
        self._advance(result.request, draft=False)
        return result

    def apply(self, values: dict[str, Any], *, show_notes: bool = True) -> Gimp.Image | None:
        """Wait for the result and put it into the image. `show_notes` shows the engine's notes as messages."""
        request = self.prepare(values)
        if self.running and self.running.is_draft:
            self.cancel()
        latest = self.begin(request, draft_first=False)
        while self.running:
            self.running.job.wait()
            self._record_result(self.running)
            latest = self._advance(request, draft=False)
        assert latest
        if show_notes:
            for note in latest.job.notes:
                Gimp.message(note)
        made = request.apply(self.target, request.regrade(latest.patches))
        self.has_applied = True
        self.close()
        return made

    def close(self) -> None:
        """Drop all that was made from the picture as it was. The session may be used again."""
        self.cancel()
        self._cache.clear()
        self.target.close()

    def cancel(self) -> None:
        if self.running:
            self.running.job.cancel()
            self.running = None

    def _advance(self, request: Request, *, draft: bool) -> Result | None:
        """Start the first step that is not finished, if any, and return the one before it."""
        self.running, latest, wanted = None, None, self.strokes or Strokes()
        for count in range(len(wanted.redos) + 1):
            if (self._question, wanted.up_to(count)) not in self._cache:
                self._start(request, wanted.up_to(count), latest, draft=draft and not count)
                break
            latest = self._cache[self._question, wanted.up_to(count)]
        return latest

    def _start(self, request: Request, strokes: Strokes, before: Result | None, *, draft: bool) -> None:
        earlier = tuple(before.patches) if before else ()
        step = request if self.strokes is None else with_strokes(request, strokes, earlier)
        options = as_draft(step.options) if draft else step.options
        self.running = Result(request, Job(step.task, step.rasters, options), draft, strokes, earlier)

    def _record_result(self, result: Result) -> None:
        what, seconds = "a draft" if result.is_draft else "the result", time.monotonic() - self._start_time
        log.write(f"{_log_label(result)}: {what}, after {seconds:.2f} s")
        self._latest = result
        if result.is_draft:
            return
        # Evict the oldest results, but none that this one is made on.
        evictable = [
            key for key in self._cache if (key[0], key[1].up_to(0)) != (self._question, result.strokes.up_to(0))
        ]
        while evictable and self._cache_bytes() > MAX_CACHE_BYTES:
            del self._cache[evictable.pop(0)]
        self._cache[self._question, result.strokes] = result

    def _cache_bytes(self) -> int:
        return sum(len(patch.pixels) for kept in self._cache.values() for patch in kept.job.patches)


def as_draft(options: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if name not in TUNING} | {"quality": "draft"}


def _log_label(result: Result) -> str:
    avoided = f", avoiding {len(result.strokes.avoid)}" if result.strokes.avoid else ""
    avoided += f", from {len(result.strokes.source)}" if result.strokes.source else ""
    redos = "".join(f", redo {redo.seed}" for redo in result.strokes.redos)
    return f"Seed {result.request.options['seed']}{avoided}{redos}"
