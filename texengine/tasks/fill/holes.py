"""Filling a picture hole by hole, looking only at each hole's surroundings."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ...completion.working_scale import SPECK_AREA
from ...content.normal_maps import holds_light, renormalised
from ...errors import TexengineError
from ...imaging import Array
from ...imaging.regions import NO_WRAP, Wrap
from ...inputs import choice
from ...masks.holes import Hole, find_holes, schedule_rounds
from ...methods import FILL_METHODS, Method
from ...options import Settings
from ...parallel.pool import POOL, usable_cores
from ...parallel.threads import run_concurrently
from ...picture.picture import Picture
from ...plans.source_map import SourceMap
from ...progress import Reporter
from ...video.kept_plan import KeptPlan
from ...video.track import Track
from ..common.weights import with_weights
from .compositing import composite_hole
from .constraints import UNCONSTRAINED, Constraints
from .crop import Crop
from .cropping import OVERRUN, Cropper
from .cut_outs import fill_cut_out, touches_transparency
from .drawing import Batch, Drawing
from .other_maps import tinted_by_maps

Fill = Callable[..., list[Array]]  # `fill` with its method and settings bound, or a wrapper of that
BATCH = 24  # specks


def fill(
    pictures: Sequence[Picture],
    coverage: Array,
    method: str,
    settings: Settings,
    reporter: Reporter,
    *,
    constraints: Constraints = UNCONSTRAINED,
    wrap: Wrap = NO_WRAP,
    silhouettes: bool = True,
    one_budget: bool = False,
) -> list[Array]:
    """Each map's data, filled where `coverage` is not zero.

    `silhouettes` lets transparency run into a hole. With `one_budget`, the more holes there are, the less each gets.
    """
    method = choice("method", method, tuple(FILL_METHODS))
    settings, reporter = with_weights(FILL_METHODS[method].needs(settings), settings, reporter)
    job = _Job(pictures, coverage > 0, method, settings, constraints, wrap, one_budget)
    holes = job.holes
    rounds = schedule_rounds(holes, coverage.shape, OVERRUN, wrap)
    for together, part in zip(rounds, reporter.split([sum(map(_cost, each)) for each in rounds]), strict=True):
        job.fill_together(together, part, silhouettes=silhouettes)
    # Blending comes last, so that what lay under a soft edge never shapes the fill of another hole.
    for picture, result in zip(pictures, job.results, strict=True):
        blend_in(picture, result.data, coverage, holes)
    reporter(1)
    return [result.data for result in job.results]


def blend_in(picture: Picture, filled: Array, coverage: Array, holes: Sequence[Hole]) -> None:
    """Let the picture show through the `filled` data, wherever a hole is only partly selected."""
    for hole in holes:
        old, new = picture.data[hole.box.slices], filled[hole.box.slices]
        blended = picture.blend(old[hole.mask], new[hole.mask], coverage[hole.box.slices][hole.mask])
        new[hole.mask] = picture.avoid_nodata(renormalised(picture, blended))


def _cost(hole: Hole) -> int:
    """For its share of the progress: its area, plus a fixed cost of setting up."""
    return 2000 + int(hole.mask.sum())


def _in_batches(specks: Sequence[Hole]) -> list[Sequence[Hole]]:
    return [specks[start : start + BATCH] for start in range(0, len(specks), BATCH)]


class _Job:
    """One call of `fill`. The `results` are copies of the maps, which it fills in place. The first leads."""

    def __init__(
        self,
        pictures: Sequence[Picture],
        mask: Array,
        method: str,
        settings: Settings,
        constraints: Constraints,
        wrap: Wrap,
        one_budget: bool,
    ) -> None:
        self.method, self.settings, self.constraints = FILL_METHODS[method], settings, constraints
        self.results = [
            replace(each, data=each.data.copy(), linear=each.linear and holds_light(each)) for each in pictures
        ]
        self.leader, *self.followers = self.results
        if self.followers and not self.method.copies_pixels:
            raise TexengineError(f"The method {method} cannot fill a material's maps alike; use hybrid.")
        if self.followers and constraints.source is not None and not constraints.source.own:
            raise TexengineError("An exemplar has none of the other maps; use a sample mask of the image instead.")
        self.cropper = Cropper(self.leader, mask, constraints, wrap, bool(self.followers))
        self.budgeted_area = int(np.count_nonzero(mask)) if one_budget else 0  # of the holes that share a budget
        self.tracks = constraints.tracks or {}
        self.holes = list(self.tracks) or find_holes(mask, wrap=wrap)
        # Each hole has its own random stream, so its fill does not depend on when the others run.
        sequence = np.random.PCG64(settings.seed)
        self.rngs = {hole: np.random.Generator(sequence.jumped(number)) for number, hole in enumerate(self.holes)}

    def fill_together(self, holes: Sequence[Hole], reporter: Reporter, *, silhouettes: bool) -> None:
        """None of them sees another's fill, so the order in which they end changes nothing."""
        cut_outs = {hole for hole in holes if silhouettes and touches_transparency(self.cropper, hole)}
        specks = dict.fromkeys(hole for hole in holes if self._can_be_batched(hole) and hole not in cut_outs)
        others, batches = [hole for hole in holes if hole not in specks], _in_batches(list(specks))
        steps = [partial(self._fill, hole, hole in cut_outs) for hole in others]
        steps += [partial(self._fill_batch, batch) for batch in batches]
        costs = [*map(_cost, others), *(sum(map(_cost, batch)) for batch in batches)]
        # The network's methods use every core for one hole.
        width = usable_cores(self.settings.cores) if self.method.copies_pixels else 1
        with POOL.turn_released():
            run_concurrently(steps, costs, width, reporter)
        for hole in holes:
            self.cropper.mark_filled(hole)

    def _can_be_batched(self, hole: Hole) -> bool:
        """A speck that needs nothing but its own surroundings."""
        is_steered = (
            self.constraints.source or self.constraints.overlays or self.tracks or self.settings.asks_for_network
        )
        return self.method is FILL_METHODS["hybrid"] and not is_steered and bool(hole.mask.sum() < SPECK_AREA)

    def _fill_batch(self, holes: Sequence[Hole], reporter: Reporter) -> None:
        crops = {hole: self.cropper.crop(hole, None) for hole in holes}
        # A speck is filled along with the unknown pixels beside it, and may then need candidates and the critic.
        for hole in [hole for hole in holes if crops[hole].scene.hole.sum() >= SPECK_AREA]:
            settings, standing = self._settings_for(hole), replace(reporter, end=reporter.start)
            self._paste(hole, self._run(hole, None, self.method, settings, crops.pop(hole), standing))
        batch = Batch([self._drawing(hole, self.method, self._settings_for(hole), crops[hole]) for hole in crops])
        results = POOL.run(usable_cores(self.settings.cores), reporter, Batch.draw, batch)
        for (hole, crop), drawn in zip(crops.items(), results, strict=True):
            assert drawn.source_map
            self._record_origins(hole, crop, drawn.source_map)
            self._paste(hole, drawn.pixels)

    def _fill(self, hole: Hole, is_cut_out: bool, reporter: Reporter) -> None:
        settings, track = self._settings_for(hole), self.tracks.get(hole)
        if track and not track.uses_plan:
            track.keep_plan(None)
        if track and track.plan:
            crop = self.cropper.crop(hole, None, track.plan.bounds(hole, track.travel, self.leader.shape))
            source_map = track.plan.moved_to(crop.box, crop.scene.hole, track.travel)
            pixels = [composite_hole(crop, source_map, reporter.named("drawing"))]
        elif is_cut_out:
            pixels = fill_cut_out(partial(self._run, hole, None), self.method, settings, self.cropper, hole, reporter)
        else:
            crop = self.cropper.crop(hole, self.constraints.source)
            pixels = self._run(hole, track, self.method, settings, crop, reporter)
        self._paste(hole, pixels)

    def _settings_for(self, hole: Hole) -> Settings:
        """Its effort is the root of its share, so that four holes together get twice the effort of one."""
        if not self.budgeted_area:
            return self.settings
        return replace(self.settings, effort=float(np.sqrt(hole.mask.sum() / self.budgeted_area)))

    def _paste(self, hole: Hole, pixels: Sequence[Array]) -> None:
        for result, own in zip(self.results, pixels, strict=True):
            result.data[hole.box.slices][hole.mask] = own

    def _drawing(self, hole: Hole, method: Method, settings: Settings, crop: Crop) -> Drawing:
        scene = tinted_by_maps(crop, self.followers) if method.copies_pixels else crop.scene
        return Drawing(method, settings, self.rngs[hole], scene, [crop, *map(crop.of_map, self.followers)])

    def _run(
        self, hole: Hole, track: Track | None, method: Method, settings: Settings, crop: Crop, reporter: Reporter
    ) -> list[Array]:
        """The hole's pixels (N, C) in each map."""
        drawing = self._drawing(hole, method, settings, crop)
        pixels, source_map = drawing.draw(reporter.framed(partial(self._preview, hole, crop)))
        if source_map:
            if track and crop.source is None and crop.box.within(self.leader.shape) == crop.box:
                track.keep_plan(KeptPlan.of(source_map, self.leader, crop.scene.sample, crop.box, hole))
            self._record_origins(hole, crop, source_map)
        return pixels

    def _record_origins(self, hole: Hole, crop: Crop, source_map: SourceMap) -> None:
        origins = self.constraints.origins
        if origins is not None and (crop.source is None or crop.source.own):
            found = np.stack(source_map.sources(np.argwhere(crop.own), crop.scene.sample), axis=-1)
            corner = (crop.source or crop).box[:2]
            found = (found + corner) % self.leader.shape
            if source_map.correction is not None:
                found[np.abs(source_map.correction[crop.own]).max(1) > 1 / 255] = -1
            origins[hole.box.slices][hole.mask] = found

    def _preview(self, hole: Hole, crop: Crop, canvas: Array) -> Array:
        whole = self.leader.rgb()
        whole[hole.box.slices][hole.mask] = crop.tone.expand(canvas[crop.own])
        return whole
