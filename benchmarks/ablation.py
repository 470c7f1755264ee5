"""What each stage of the default fill is worth on real photographs: how much worse the scores are without it.

Give it folders that hold photo.jpg, which is the truth, and mask.png. With none, it cuts holes in the photographs of
`benchmarks.quality`. The fills go to build/ablation: look at them, since a broken wire hardly moves a mean.
"""

import argparse
import contextlib
import pickle
import pkgutil
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple
from unittest import mock

import numpy as np
from PIL import Image

import texengine
from texengine.errors import collected_notes
from texengine.imaging import Array

from . import scores
from .common import in_parallel, print_row, save_result, wallpaper
from .quality import PHOTOGRAPHS, brushed_hole, fill_scores, load_shrunk


class Stage(NamedTuple):
    target: str  # a function, within the package
    idle: Callable[..., Any]  # takes its place
    late: bool = False  # it follows the candidates, which need not be grown again


STAGES = {
    "foreign": Stage("completion.layout.analysis.find_foreign", lambda scene, *_: np.zeros_like(scene.hole)),
    "curves": Stage("completion.layout.analysis._split_by_certainty", lambda *_: ([], [])),
    "extrapolation": Stage("completion.layout.analysis.extrapolate", lambda *_: None),
    "thin lines": Stage("completion.layout.analysis.find_lines", lambda *_: []),
    "strokes": Stage("completion.layout.analysis._foreground_lines", lambda *_: []),
    "planes": Stage("completion.perspective._select_planes", lambda *_: []),
    "vanishing points": Stage("completion.perspective._find_vanishing_points", lambda *_: []),
    "rarity": Stage("completion.workspace.measure_rarity", lambda scene, *_: np.zeros(scene.sample.shape, np.float32)),
    "uniqueness": Stage(
        "completion.workspace.measure_uniqueness", lambda _, sample: np.zeros(sample.shape, np.float32)
    ),
    "plain surfaces": Stage("completion.workspace.carry_plain_surfaces", lambda scene, *_: np.zeros_like(scene.hole)),
    "context": Stage("completion.patch_cost._context_factor", lambda *_: 1),
    "affine": Stage("completion.patch_search.refine_affine", lambda _, sources: sources),
    "gaps": Stage("completion.candidates.cover_gaps", lambda _, source_map, *__: source_map),
    "more for the flawed": Stage("methods.hybrid._Contest._is_flawed", lambda *_: False, late=True),
    "consensus": Stage("methods.hybrid._Contest._grow_consensus", lambda self, _: self.candidates[0], late=True),
    "graph cuts": Stage("completion.candidates.optimise_seams", lambda _, __, source_map: source_map, late=True),
    "fusion": Stage("methods.hybrid.fuse", lambda candidates, *_: candidates[0].source_map, late=True),
    "shading": Stage("plans.shading._smooth_surfaces", lambda _, whole, __: np.zeros_like(whole), late=True),
}


def ablate(name: str, truth: Array, hole: Array, seeds: int, stages: list[str]) -> list[tuple[str, Array]]:
    """For each seed, and each stage that has any part in the fill: the logarithms of the scores' ratios."""

    def scored(label: str, seed: int) -> Array:
        with collected_notes([]):
            result = texengine.inpaint(truth * ~hole[..., None], hole, seed=seed, cores=1)
        save_result(result, f"ablation/{label}", f"{name}-{seed}")
        return np.array([*fill_scores(result, truth, hole, windows=1), scores.oddness(result, hole)])

    rows = []
    with _remembering("tasks.fill.bystanders.find_bystanders", lambda *_: None):
        for seed in range(seeds):
            active: set[str] = set()
            candidates = _remembering("methods.hybrid.grow_candidate", _candidate_key)
            with contextlib.ExitStack() as stack:
                for patch in (candidates, *(_watching(each, active) for each in stages)):
                    stack.enter_context(patch)
                whole = scored("whole", seed)
            for each in sorted(active):
                target, idle, late = STAGES[each]
                with mock.patch(f"texengine.{target}", idle), candidates if late else contextlib.nullcontext():
                    rows.append((each, np.log(scored(each, seed) / whole)))
    return rows


def _candidate_key(workspace: Any, number: int, _: Any, rng: np.random.Generator, __: Any) -> object:
    return hash(workspace.canvas.tobytes()), number, rng.bit_generator.state


def _remembering(target: str, key: Callable[..., object]) -> Any:
    """A patch under which the function runs once for each `key` of its arguments."""
    real, results = pkgutil.resolve_name(f"texengine.{target}"), {}

    def once(*arguments: Any) -> Any:
        if (name := pickle.dumps(key(*arguments))) not in results:
            results[name] = real(*arguments)
        return results[name]

    return mock.patch(f"texengine.{target}", once)


def _watching(name: str, active: set[str]) -> Any:
    """A patch under which the stage adds its name to `active`, once it does anything that its idle form would not."""
    target, idle, _ = STAGES[name]
    real = pkgutil.resolve_name(f"texengine.{target}")

    def watched(*arguments: Any) -> Any:
        result = real(*arguments)
        if name not in active and pickle.dumps(result) != pickle.dumps(idle(*arguments)):
            active.add(name)
        return result

    return mock.patch(f"texengine.{target}", watched)


def cases(folders: list[Path]) -> dict[str, tuple[Array, Array]]:
    """Each one's truth and hole, by its name."""
    if not folders:
        photographs = {title: load_shrunk(wallpaper(title)) for title in PHOTOGRAPHS}
        return {title: (each, brushed_hole(each.shape, n)) for n, (title, each) in enumerate(photographs.items())}
    return {each.name: (_read(each / "photo.jpg", "RGB"), _read(each / "mask.png", "L") > 0) for each in folders}


def _read(path: Path, mode: str) -> Array:
    return np.array(Image.open(path).convert(mode))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--stages", nargs="+", choices=STAGES, default=list(STAGES))
    chosen = parser.parse_args()
    jobs = [partial(ablate, name, *case, chosen.seeds, chosen.stages) for name, case in cases(chosen.folders).items()]
    rows = [row for each in in_parallel(jobs) for row in each]
    print_row("Without", f"Fills changed, of {len(jobs) * chosen.seeds}", "LPIPS, %", "DISTS, %", "Oddness, %")
    for stage in chosen.stages:
        changes = 100 * np.array([ratios for name, ratios in rows if name == stage]).reshape(-1, 3)
        means = (f"{each.mean():+.1f} ± {each.std() / len(each) ** 0.5:.1f}" if len(each) else "" for each in changes.T)
        print_row(stage, len(changes), *means)


if __name__ == "__main__":
    main()
