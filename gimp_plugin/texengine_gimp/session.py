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
from .pixels import bounds

KEPT_BYTES = 2**29  # of earlier results
TUNING = ("method", "start", "loss", "scales", "iterations")  # a draft with any of these would not be quick


@dataclass(frozen=True)
class Result:
    work: Work
    job: Job
    is_draft: bool  # and so only stands in for the result


class Session:
    def __init__(self, entry: Entry, target: Target) -> None:
        self.entry, self.target = entry, target
        self.running: Result | None = None
        self._key: Hashable = None
        self._finished: dict[Hashable, Result] = {}
        self._began = time.monotonic()

    def check(self) -> None:
        if not all(layer.is_valid() for layer in self.target.layers.values()):
            raise Refusal("The layer has been removed. Choose another, and start the filter again.")
        if self.entry.check:
            for layer in self.target.layers.values():
                self.entry.check(self.target.image, layer)

    def key(self, values: dict[str, Any]) -> Hashable:
        """GIMP stays usable beside a dialog, so the selection and the layer may have moved too."""
        if not self.target.layer.is_valid():
            return None
        return tuple(values.items()), self.target.selected(), bounds(self.target.layer)

    def prepare(self, values: dict[str, Any]) -> Work:
        self.check()
        return self.entry.action(self.target, **values)

    def begin(self, values: dict[str, Any], work: Work, *, draft_first: bool) -> Result | None:
        """Drop what is running. Return the result for `values` if there is one, or else start on it."""
        self.cancel()
        self._key, self._began = self.key(values), time.monotonic()
        if self._key in self._finished:
            log.write(f"Seed {work.options['seed']}: the result, from before")
            return self._finished[self._key]
        self._start(work, draft=draft_first and work.options["quality"] != "draft")
        return None

    def poll(self) -> Result | None:
        """What has just been finished. The real work follows its draft."""
        result, self.running = self.running, None
        if result is None or not result.job.poll():
            self.running = result
            return None
        self._note_done(result)
        if result.is_draft:
            self._start(result.work, draft=False)
        return result

    def apply(self, values: dict[str, Any]) -> Gimp.Image | None:
        work, key = self.prepare(values), self.key(values)
        if key not in self._finished:
            if self.running is None or self.running.is_draft or key != self._key:
                self.begin(values, work, draft_first=False)
            assert self.running
            self.running.job.wait()
            self._note_done(self.running)
        job = self._finished[key].job
        for note in job.notes:
            Gimp.message(note)
        return work.apply(job.patches)

    def cancel(self) -> None:
        if self.running:
            self.running.job.cancel()
            self.running = None

    def close(self) -> None:
        self.cancel()
        self.target.close()

    def _start(self, work: Work, *, draft: bool) -> None:
        options = work.options
        if draft:
            options = {name: value for name, value in options.items() if name not in TUNING} | {"quality": "draft"}
        self.running = Result(work, Job(work.task, work.surfaces, options), draft)

    def _note_done(self, result: Result) -> None:
        what, seconds = "a draft" if result.is_draft else "the result", time.monotonic() - self._began
        log.write(f"Seed {result.work.options['seed']}: {what}, after {seconds:.1f} s")
        if not result.is_draft:
            while sum(len(patch.pixels) for kept in self._finished.values() for patch in kept.job.patches) > KEPT_BYTES:
                del self._finished[next(iter(self._finished))]
            self._finished[self._key] = result
