"""From steps to their outlines, drafts and results, each of which is computed once. No part of this needs GTK.

One job of each kind runs at a time. So the next thing is outlined and drafted while a result is still being made.
"""

from __future__ import annotations

import contextlib
import secrets
import time
from collections.abc import Hashable, Iterator
from dataclasses import replace
from typing import Any

from . import Refusal, log
from .actions import Request
from .job import Job
from .pixels import MASK, SCREEN, Patch, PatchedRaster, Raster
from .retouching import with_strokes
from .session import MAX_CACHE_BYTES, as_draft
from .steps import Step, Steps

PLAIN_MARKS = ("paint", "erase")  # which need no network


class Failure(Refusal):
    """`step` could not be done. With none, the networks cannot be used, or a draft had to stand for its result."""

    def __init__(self, message: str, kind: str, step: Step | None) -> None:
        super().__init__(message)
        self.kind, self.step = kind, step


class Remover:
    """What a step gives depends on those before it, so each is known by all the steps up to it: its chain."""

    def __init__(self, request: Request, device: str) -> None:
        self._request, self._device, self._picture = request, device, secrets.token_hex(8)
        self._has_looked = False
        self._outlines: dict[Hashable, Patch] = {}
        self._drafts: dict[Steps, list[Patch]] = {}
        self._results: dict[Steps, list[Patch]] = {}
        self._jobs: dict[str, tuple[Steps, Job, float]] = {}  # by kind, with the time at which each began
        self.notes: list[str] = []  # on the latest result

    @property
    def running(self) -> Job | None:
        """The job that the user is waiting for most."""
        return next(
            (self._jobs[kind][1] for kind in ("outline", "draft", "result", "look") if kind in self._jobs), None
        )

    def is_done(self, steps: Steps) -> bool:
        return self._wanted(steps).keys() <= {"look"}

    def has_draft(self, chain: Steps) -> bool:
        return chain in self._drafts or chain in self._results

    def outline(self, chain: Steps) -> Patch | None:
        """Of the chain's last step, if that is a removal and has been outlined."""
        return self._outlines.get(_marks_of(chain)) if chain and chain[-1].marks else None

    def latest_outline(self, chain: Steps) -> Patch | None:
        """While the last step is being outlined again, the one that it had."""
        return next(filter(None, map(self.outline, _versions(chain))), None)

    def patches(self, steps: Steps) -> list[Patch]:
        """The best that there is so far. A step that is being made again keeps its earlier look until then."""
        patches = []
        for chain in chains(steps):
            known = (self._results.get(each, self._drafts.get(each)) for each in _versions(chain))
            patches += next((each for each in known if each is not None), [])
        return patches

    def advance(self, steps: Steps) -> bool:
        """Start and poll the jobs that these steps need, and cancel any other. Returns whether one has finished."""
        wanted = self._wanted(steps)
        for kind in [
            kind for kind, (chain, _, _) in self._jobs.items() if _key(kind, wanted.get(kind)) != _key(kind, chain)
        ]:
            self._jobs.pop(kind)[1].cancel()
        marks = [mark for step in wanted.get("outline", ())[-1:] for mark in step.marks]
        if "look" in wanted and any(mark.kind not in PLAIN_MARKS for mark in marks):
            del wanted["outline"]  # or both would read the picture and load the networks
        for kind, chain in wanted.items():
            with self._as_failure(kind, chain):
                if kind not in self._jobs:
                    self._jobs[kind] = chain, self._start(kind, chain), time.monotonic()
                if self._jobs[kind][1].poll():
                    self._record(kind, steps)
                    return True
        return False

    def close(self) -> None:
        for _, job, _ in self._jobs.values():
            job.cancel()
        self._jobs.clear()

    def _wanted(self, steps: Steps) -> dict[str, Steps]:
        """For each kind of job, the first chain that needs one and is ready for it."""
        wanted: dict[str, Steps] = {} if self._has_looked else {"look": ()}
        for chain in chains(steps):
            step, outline = chain[-1], self.outline(chain)
            if step.marks and outline is None:
                wanted["outline"] = chain
                break
            if outline and not any(outline.changed):  # all of it was taken away again
                self._results[chain] = []
            if step.is_held or chain in self._results or "draft" in wanted:
                continue
            if chain not in self._drafts:
                wanted["draft"] = chain
            else:
                wanted.setdefault("result", chain)
        return wanted

    def _start(self, kind: str, chain: Steps) -> Job:
        image, rasters = self._request.rasters["image"], dict[str, Raster]()
        if earlier := tuple(filter(None, map(self.outline, chains(chain[:-1])))):
            rasters["removed"] = PatchedRaster.of(earlier, MASK, image.frame)
        if kind in ("look", "outline"):
            rasters["image"] = Raster(image.drawable, SCREEN, image.frame)
            options: dict[str, Any] = {"picture": self._picture, "device": self._device, "marks": []}
            if chain:
                options |= {"marks": [each._asdict() for each in chain[-1].marks], "shadow": chain[-1].settings.shadow}
            return Job("outline", rasters, options)
        step, rasters["image"] = chain[-1], image
        if outline := self.outline(chain):
            rasters["selection"] = PatchedRaster.of((outline,), MASK, image.frame)
        request = with_strokes(replace(self._request, rasters=rasters), step.strokes, self.patches(chain[:-1]))
        options = request.options | step.options | {"picture": self._picture}
        return Job(request.task, request.rasters, as_draft(options) if kind == "draft" else options)

    def _record(self, kind: str, steps: Steps) -> None:
        chain, job, began = self._jobs.pop(kind)
        log.write(f"Step {len(chain)}: the {kind}, after {time.monotonic() - began:.2f} s")
        if kind == "look":
            self._has_looked = True
        elif kind == "outline":
            (outline,) = job.patches
            self._outlines[_marks_of(chain)] = outline._replace(pixels=outline.changed)
        elif kind == "draft" and not self._is_final_as_a_draft(chain):
            self._drafts[chain] = job.patches
        else:
            self._drafts.pop(chain, None)
            self._results[chain], self.notes = job.patches, job.notes
            self._make_room(set(chains(steps)))

    def _is_final_as_a_draft(self, chain: Steps) -> bool:
        return chain[-1].options["quality"] == "draft" and all(each in self._results for each in chains(chain[:-1]))

    def _make_room(self, needed: set[Steps]) -> None:
        """Drop the oldest results that only Undo or Redo would need. They can be made again."""
        for cache in (self._drafts, self._results):
            for chain in [each for each in cache if each not in needed]:
                if sum(len(patch.pixels) for patches in cache.values() for patch in patches) > MAX_CACHE_BYTES:
                    del cache[chain]

    @contextlib.contextmanager
    def _as_failure(self, kind: str, chain: Steps) -> Iterator[None]:
        try:
            yield
        except Refusal as error:
            self._jobs.pop(kind, None)
            if kind == "look":
                self._has_looked = True
                raise Failure(str(error), kind, None) from error
            if kind == "result":
                self._results[chain] = self._drafts.pop(chain)
                raise Failure(f"{error} The draft is kept; Another variation tries again.", kind, None) from error
            raise Failure(str(error), kind, chain[-1]) from error


def chains(steps: Steps) -> list[Steps]:
    return [steps[: count + 1] for count in range(len(steps))]


def _versions(chain: Steps) -> Iterator[Steps]:
    """The chain, and then the same with each earlier version of its last step."""
    step = chain[-1] if chain else None
    while step:
        yield (*chain[:-1], step)
        step = step.earlier


def _marks_of(chain: Steps) -> Hashable:
    """All that an outline depends on."""
    return tuple((step.marks, step.settings.shadow) for step in chain if step.marks)


def _key(kind: str, chain: Steps | None) -> Hashable:
    return _marks_of(chain) if chain and kind == "outline" else chain
