"""The claims of Yin and Chua and of Berger and Memisevic, each on three exemplars with two seeds.

Words on the command line pick among them: scales, larger, shifts, symmetry, fill.
"""

from collections.abc import Callable, Mapping
from functools import partial
from itertools import product
from typing import Any

import numpy as np

import texengine
from texengine.imaging import Array

from . import patterns, scores
from .common import example, in_parallel, print_row, run_named, save_sheet

SIDE, SEEDS = 128, (0, 1)
PHOTOGRAPHS = ("brick", "fig", "crag")
PATTERNS = (patterns.wall, patterns.windows, patterns.studs)
Score = Callable[[Array, Array], float]  # of a result and its exemplar
SIMILARITY: dict[str, Score] = {"LPIPS": partial(scores.lpips, network="vgg16"), "copied share": scores.copied_share}


def compare(
    name: str,
    exemplars: list[Array],
    variants: Mapping[str, Callable[..., Array]],
    measures: Mapping[str, Score],
    shown: Callable[[Array], Array] = np.asarray,
    columns: int = 3,
    seeds: tuple[int, ...] = SEEDS,
) -> None:
    """Prints each score's mean for each variant, and in how many runs it is lower than for the variant before."""
    runs = list(product(exemplars, seeds))
    results = {
        title: in_parallel([partial(variant, image, seed=seed) for image, seed in runs])
        for title, variant in variants.items()
    }
    for measure, score in measures.items():
        table = np.array(
            [[score(result, image) for result, (image, _) in zip(row, runs, strict=True)] for row in results.values()]
        )
        print_row(name, measure, *(f"{title}: {mean:.3f}" for title, mean in zip(variants, table.mean(1), strict=True)))
        print(f"    lower in {(np.diff(table, axis=0) < 0).sum(1).tolist()} of {len(runs)} runs\n{table.round(3)}")
    rows = {"given": [shown(image) for image in exemplars]} | {
        title: row[:: len(seeds)] for title, row in results.items()
    }
    save_sheet([(title, np.hstack(row)) for title, row in rows.items()], columns, f"papers-{name}")


def synthesis(method: str, **options: Any) -> Callable[..., Array]:
    return partial(texengine.synthesize, method=method, **options)


def scales() -> None:
    variants = {f"K={k}": synthesis("yin", scales=k) for k in range(3)}
    compare("scales", [example(name, SIDE) for name in PHOTOGRAPHS], variants, SIMILARITY, columns=2)


def larger() -> None:
    """The last step of `scales` again, at the paper's own 256 pixels. It is slow, so it has half the iterations."""
    variants = {f"K={k}": synthesis("yin", scales=k, iterations=100) for k in (1, 2)}
    compare("larger", [example(name) for name in PHOTOGRAPHS], variants, SIMILARITY, columns=1)


def shifts() -> None:
    variants = {method: synthesis(method) for method in ("gatys", "berger")}
    compare(
        "shifts", [draw(SIDE) for draw in PATTERNS], variants, {"autocorrelation error": scores.autocorrelation_error}
    )


def symmetry() -> None:
    halves = [example(name, SIDE)[:, : SIDE // 2] for name in PHOTOGRAPHS]
    variants = {method: synthesis(method) for method in ("gatys", "symmetry")}
    mirrored = [np.hstack([half, half[:, ::-1]]) for half in halves]
    compare("symmetry", mirrored, variants, {"asymmetry": lambda result, _: scores.asymmetry(result)})


def fill() -> None:
    hole = np.pad(np.ones((80, 80), bool), 72)
    inpaint = partial(texengine.inpaint, mask=hole, method="berger")
    variants = {"Gram and border losses": partial(inpaint, loss="gram,border:10"), "berger": inpaint}
    error = {"error in the hole": lambda result, truth: float(np.abs(1.0 * result - truth)[hole].mean())}
    compare(
        "fill",
        [draw(len(hole)) for draw in PATTERNS],
        variants,
        error,
        lambda image: image * ~hole[..., None],
        columns=1,
    )


if __name__ == "__main__":
    run_named(scales, larger, shifts, symmetry, fill)
