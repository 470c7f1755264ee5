"""Filling without the people, animals and vehicles that stay.

The networks run before the search. Beside it they take two to four times as long, since each of their many small steps
waits for Python's interpreter lock or for a busy core.
"""

from collections.abc import Sequence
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
from ...parallel.pool import POOL, usable_cores
from ...parallel.threads import run_in_background
from ...picture.picture import Picture
from ...progress import Reporter
from ...things.bystanders import EarlierLook, find_bystanders
from ...things.networks import ModelUnusable
from ...weights.download import WeightsMissing
from ..common.weights import networks_for_things
from .constraints import UNCONSTRAINED, Constraints
from .holes import Fill

SMALLEST_PHOTOGRAPH = 160  # pixels along the longer side; a smaller picture is an icon or a scrap of texture


def looks_for_bystanders(method: str, quality: str) -> bool:
    return method == "hybrid" and quality != "draft"


def needs_looking_at(hole: Hole) -> bool:
    """A speck or a scratch is filled from just beside it, and gets no more than a draft."""
    return bool(hole.mask.sum() >= SPECK_AREA and thickness_in_box(hole.mask) >= SCRATCH_THICKNESS)


def fill_without_bystanders(
    fill: Fill,
    settings: Settings,
    earlier: EarlierLook | None,
    pictures: Sequence[Picture],
    coverage: Array,
    *,
    reporter: Reporter,
    constraints: Constraints = UNCONSTRAINED,
    wrap: Wrap = NO_WRAP,
    **more: Any,
) -> list[Array]:
    """As `fill` does it. A sample or an exemplar says where texture comes from, and textures have no bystanders."""
    mask, tracks = coverage > 0, constraints.tracks
    holes = [hole for hole, track in tracks.items() if not track.plan] if tracks else find_holes(mask)
    holes = list(filter(needs_looking_at, holes))
    is_texture = any(wrap) or len(pictures) > 1
    if holes and not constraints.source and not is_texture and _is_photograph(pictures[0], mask, holes):
        reporter = reporter.never_falling()
        try:
            networks, reporter = networks_for_things(settings, reporter)
            POOL.start_helpers(min(2, usable_cores(settings.cores)))  # so that the search need not wait for one
            looking, reporter = reporter.split([1, 4])
            find = partial(find_bystanders, networks, earlier, pictures[0], mask, holes)
            constraints = replace(constraints, bystanders=run_in_background(find, looking.named("finding things")))
        except (WeightsMissing, ModelUnusable) as error:
            note_installation(f"{error} Until then, a fill may copy people, animals and vehicles.")
    return fill(pictures, coverage, reporter=reporter, constraints=constraints, wrap=wrap, **more)


def _is_photograph(picture: Picture, mask: Array, holes: Sequence[Hole]) -> bool:
    if picture.normals or picture.nodata is not None or max(picture.shape) < SMALLEST_PHOTOGRAPH:
        return False
    beside = holes[0].box.grown(16).within(picture.shape).slices
    known = picture.usable(beside, ~mask[beside])
    return not (known.any() and is_pixel_art(picture.rgb(beside) * known[..., None], known))
