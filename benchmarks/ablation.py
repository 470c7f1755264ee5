"""What each stage of the default fill is worth on real photographs: the scores without it, over those with it.

Give it folders that hold photo.jpg, which is the truth, and mask.png. With none, it cuts holes in the photographs of
`benchmarks.quality`. Fills and scores are kept in build/ablation, so a run that was stopped goes on where it was.
"""

import contextlib
import json
import pickle
import pkgutil
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple
from unittest import mock

import numpy as np
from PIL import Image

import texengine
from texengine.errors import collected_notes
from texengine.imaging import Array
from texengine.imaging.regions import Box

from . import scores
from .common import RESULTS, save_result
from .quality import DISTS_SIDE, LPIPS_SIDE

FOLDER = RESULTS / "ablation"
SCORES = ("far", "near", "odd")
WHOLE = "whole"  # the fill with all of its stages


class Stage(NamedTuple):
    target: str  # within the package
    idle: Callable[..., Any]  # takes its place
    late: bool = False  # it follows the candidates, which need not be grown again


def _first(first: Any, *_: Any, **__: Any) -> Any:
    return first


STAGES = {
    "foreign": Stage("completion.layout.analysis.find_foreign", lambda scene, *_: np.zeros_like(scene.hole)),
    "occluders": Stage("completion.layout.analysis.find_occluded_rim", lambda *_: []),
    "curves": Stage("completion.layout.analysis._split_by_certainty", lambda *_: ([], [])),
    "rough edges": Stage("completion.layout.analysis._find_rough_curves", lambda *_: []),
    "corners": Stage("completion.layout.curves._fit_corner", lambda *_: None),
    "extrapolation": Stage("completion.layout.analysis.extrapolate", lambda *_: None),
    "thin lines": Stage("completion.layout.analysis.find_lines", lambda *_: []),
    "strokes": Stage("completion.layout.analysis._foreground_lines", lambda *_: []),
    "planes": Stage("completion.perspective._select_planes", lambda *_: []),
    "vanishing points": Stage("completion.perspective._find_vanishing_points", lambda *_: []),
    "rarity": Stage("completion.workspace.measure_rarity", lambda scene, *_: np.zeros(scene.sample.shape, np.float32)),
    "context": Stage("completion.patch_cost._context_factor", lambda *_: 1),
    "affine": Stage("completion.patch_search.refine_affine", lambda _, sources: sources),
    "gaps": Stage("completion.candidates.cover_gaps", lambda _, source_map, *__: source_map),
    "weights": Stage("methods.hybrid.candidate_weights", lambda faults, _: np.full_like(faults, 1 / len(faults)), True),
    "consensus": Stage(
        "methods.hybrid._Contest._grow_consensus",
        lambda self, faults, _: self.candidates[faults[:, self.hole].mean(1).argmin()],
        True,
    ),
    "graph cuts": Stage("completion.candidates.optimise_seams", lambda _, __, source_map: source_map, True),
    "fusion": Stage("methods.hybrid.fuse", lambda candidates, faults, _: (candidates[0].source_map, faults[0]), True),
    "retouch": Stage("methods.hybrid._Contest._region_to_retouch", lambda _: None, True),
    "registration": Stage("methods.hybrid.register", _first, True),
}


class Case:
    """One photograph and its hole."""

    def __init__(self, name: str, truth: Array, hole: Array) -> None:
        self.name, self.truth, self.hole = name, truth, hole
        self.remembered: dict[bytes, Any] = {}

    def scored(self, stage: str, seed: int) -> list[float]:
        record = FOLDER / stage / f"{self.name}-{seed}.json"
        if not record.exists():
            damaged = np.where(self.hole[..., None], np.uint8([255, 0, 255]), self.truth)
            with collected_notes([]):
                result = texengine.inpaint(damaged, self.hole, seed=seed, cores=1)
            save_result(result, f"ablation/{stage}", record.stem)
            record.write_text(json.dumps(self._scores(result)))
        return json.loads(record.read_text())

    def _scores(self, result: Array) -> list[float]:
        box = Box.around(self.hole)
        close = box.grown(max(box.shape) // 12).within(self.hole.shape)
        size = tuple(np.rint(np.multiply(close.shape[::-1], min(1, LPIPS_SIDE / max(close.shape)))).astype(int))
        small = [
            np.array(Image.fromarray(each[close.slices]).resize(size, Image.Resampling.LANCZOS))
            for each in (result, self.truth)
        ]
        pixels = np.argwhere(self.hole)
        row, column = pixels[np.square(pixels - pixels.mean(0)).sum(1).argmin()].tolist()
        middle = Box(row, column, row, column).grown(DISTS_SIDE // 2).within(self.hole.shape).slices
        return [
            scores.lpips(*small),
            scores.dists(result[middle], self.truth[middle]),
            scores.oddness(result, self.hole),
        ]

    @contextlib.contextmanager
    def remembering(self, target: str, key: Callable[..., object]) -> Iterator[None]:
        real = pkgutil.resolve_name(f"texengine.{target}")

        def once(*arguments: Any) -> Any:
            name = pickle.dumps((target, key(*arguments)))
            if name not in self.remembered:
                self.remembered[name] = real(*arguments)
            return self.remembered[name]

        with mock.patch(f"texengine.{target}", once):
            yield

    def ablate(self, seed: int, stages: list[str]) -> dict[str, list[float]]:
        """The scores of the whole fill, and without each stage that has any part in it."""
        record = FOLDER / f"{self.name}-{seed}.json"
        if record.exists():
            return json.loads(record.read_text())
        active: set[str] = set()
        candidates = partial(
            self.remembering,
            "methods.hybrid.grow_candidate",
            lambda workspace, number, rng, _: (hash(workspace.canvas.tobytes()), number, rng.bit_generator.state),
        )
        with self.remembering("tasks.fill.bystanders.find_bystanders", lambda *_: None):
            with contextlib.ExitStack() as stack:
                for name in stages:
                    stack.enter_context(_watched(name, active))
                stack.enter_context(candidates())
                (FOLDER / WHOLE / record.name).unlink(missing_ok=True)
                found = {WHOLE: self.scored(WHOLE, seed)}
            for name in sorted(active):
                stage = STAGES[name]
                with (
                    mock.patch(f"texengine.{stage.target}", stage.idle),
                    candidates() if stage.late else contextlib.nullcontext(),
                ):
                    found[name] = self.scored(name, seed)
        record.write_text(json.dumps(found))
        return found


def _watched(name: str, active: set[str]) -> Any:
    """The stage, which adds its name to `active` once it does anything that its idle form would not."""
    stage = STAGES[name]
    real = pkgutil.resolve_name(f"texengine.{stage.target}")

    def watching(*arguments: Any) -> Any:
        result = real(*arguments)
        if name not in active and pickle.dumps(result) != pickle.dumps(stage.idle(*arguments)):
            active.add(name)
        return result

    return mock.patch(f"texengine.{stage.target}", watching)
