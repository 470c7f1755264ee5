"""Filling without the people, animals and vehicles that stay.

The fill begins while the detector looks. Mostly that sees none, and has cost little; if it does, the fill begins again.
"""

import contextlib
from collections.abc import Sequence
from concurrent.futures import Future
from dataclasses import replace
from functools import partial
from typing import Any

from ...completion.working_scale import SCRATCH_THICKNESS, SPECK_AREA
from ...content.pixel_art import is_pixel_art
from ...errors import note_installation
from ...imaging import Array
from ...imaging.morphology import thickness_in_box
from ...imaging.regions import NO_WRAP, Wrap
from ...masks.holes import Hole, find_holes
from ...options import Settings
from ...parallel.threads import await_result, run_in_background, start_in_background
from ...picture.picture import Picture
from ...progress import Progress, Reporter
from ...things.bystanders import Lookout
from ...things.networks import ModelUnusable
from ...weights.download import WeightsMissing
from ..common.weights import networks_for_things
from .constraints import UNCONSTRAINED, Constraints
from .holes import Fill

SMALLEST_PHOTOGRAPH = 160  # pixels along the longer side; a smaller picture is an icon or a scrap of texture


class _BystandersSeen(Exception):
    pass


def looks_for_bystanders(method: str, settings: Settings) -> bool:
    return method == "hybrid" and settings.quality != "draft"


def needs_looking_at(hole: Hole) -> bool:
    """A speck or a scratch is filled from just beside it, and gets no more than a draft."""
    return bool(hole.mask.sum() >= SPECK_AREA and thickness_in_box(hole.mask) >= SCRATCH_THICKNESS)


def fill_without_bystanders(
    fill: Fill,
    settings: Settings,
    pictures: Sequence[Picture],
    coverage: Array,
    *,
    reporter: Reporter,
    constraints: Constraints = UNCONSTRAINED,
    wrap: Wrap = NO_WRAP,
    **more: Any,
) -> list[Array]:
    """As `fill` does it. A sample or an exemplar says where texture comes from, and textures have no bystanders."""
    run, mask = partial(fill, pictures, coverage, constraints=constraints, wrap=wrap, **more), coverage > 0
    tracks = constraints.tracks
    holes = [hole for hole, track in tracks.items() if not track.plan] if tracks else find_holes(mask)
    holes = list(filter(needs_looking_at, holes))
    if (
        not holes
        or constraints.source
        or any(wrap)
        or len(pictures) > 1
        or not _is_photograph(pictures[0], mask, holes)
    ):
        return run(reporter=reporter)
    reporter = reporter.never_falling()
    try:
        networks, reporter = networks_for_things(settings, reporter)
        looking = start_in_background(partial(Lookout, networks, pictures[0], mask, holes))
        result = None
        if not tracks:  # a video's frame can be filled only once
            with contextlib.suppress(_BystandersSeen):
                result = run(reporter=_until_seen(looking, reporter.split_off(0.95)))
        lookout = await_result(looking, reporter.named("finding things"))
        if lookout.near:
            found = run_in_background(lambda _: lookout.outline(), reporter.named("finding things").split_off(0))
            run, result = partial(run, constraints=replace(constraints, bystanders=found)), None
    except (WeightsMissing, ModelUnusable) as error:
        note_installation(f"{error} Until then, a fill may copy people, animals and vehicles.")
        result = None
    reporter(0 if result is None else 1)
    return result or run(reporter=reporter)


def _is_photograph(picture: Picture, mask: Array, holes: Sequence[Hole]) -> bool:
    if picture.normals or picture.nodata is not None or max(picture.shape) < SMALLEST_PHOTOGRAPH:
        return False
    beside = holes[0].box.grown(16).within(picture.shape).slices
    known = picture.usable(beside, ~mask[beside])
    return not (known.any() and is_pixel_art(picture.rgb(beside) * known[..., None], known))


def _until_seen(looking: "Future[Lookout]", reporter: Reporter) -> Reporter:
    """A reporter that stops its work as soon as the detector has seen a bystander."""

    def report(progress: Progress) -> None:
        if looking.done() and not looking.exception() and looking.result().near:
            raise _BystandersSeen
        if reporter.callback:
            reporter.callback(progress)

    return replace(reporter, callback=report)
