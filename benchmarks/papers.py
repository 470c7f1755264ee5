"""The claims of Yin and Chua and of Berger and Memisevic, each on three exemplars with two seeds.

Words on the command line pick among them: scales, larger, shifts, symmetry, fill, cost.
"""

import sys
from collections.abc import Callable, Mapping
from functools import partial
from itertools import product
from typing import Any

import numpy as np

import texengine
from texengine.imaging import Array

from . import patterns, scores
from .common import example, in_parallel, print_row, save_sheet, timed

SIDE, SEEDS = 128, (0, 1)
PHOTOGRAPHS = ("brick", "fig", "crag")
PATTERNS = (patterns.wall, patterns.windows, patterns.studs)
Score = Callable[[Array, Array], float]  # of a result and its exemplar
LIKENESS: dict[str, Score] = {"LPIPS": partial(scores.lpips, network="vgg16"), "copied": scores.copied}


def compare(
    name: str,
    exemplars: list[Array],
    ways: Mapping[str, Callable[..., Array]],
    measures: Mapping[str, Score],
    shown: Callable[[Array], Array] = np.asarray,
    columns: int = 3,
    seeds: tuple[int, ...] = SEEDS,
) -> None:
    """Prints each score's mean for each way, and in how many runs it is lower than for the way before."""
    runs = list(product(exemplars, seeds))
    results = {
        title: in_parallel([partial(way, image, seed=seed) for image, seed in runs]) for title, way in ways.items()
    }
    for measure, score in measures.items():
        table = np.array(
            [[score(result, image) for result, (image, _) in zip(row, runs, strict=True)] for row in results.values()]
        )
        print_row(name, measure, *(f"{title}: {mean:.3f}" for title, mean in zip(ways, table.mean(1), strict=True)))
        print(f"    lower in {(np.diff(table, axis=0) < 0).sum(1).tolist()} of {len(runs)} runs\n{table.round(3)}")
    rows = {"given": [shown(image) for image in exemplars]} | {
        title: row[:: len(seeds)] for title, row in results.items()
    }
    save_sheet([(title, np.hstack(row)) for title, row in rows.items()], columns, f"papers-{name}")


def synthesis(method: str, **options: Any) -> Callable[..., Array]:
    return partial(texengine.synthesize, method=method, **options)


def scales() -> None:
    ways = {f"K={k}": synthesis("yin", scales=k) for k in range(3)}
    compare("scales", [example(name, SIDE) for name in PHOTOGRAPHS], ways, LIKENESS, columns=2)


def larger() -> None:
    """The last step of `scales` again, at the paper's own 256 pixels. It takes 45 minutes on two cores."""
    ways = {f"K={k}": synthesis("yin", scales=k) for k in (1, 2)}
    compare("larger", [example(name) for name in PHOTOGRAPHS], ways, LIKENESS, columns=1)


def shifts() -> None:
    ways = {method: synthesis(method) for method in ("gatys", "berger")}
    compare("shifts", [draw(SIDE) for draw in PATTERNS], ways, {"layout": scores.layout})


def symmetry() -> None:
    halves = [example(name, SIDE)[:, : SIDE // 2] for name in PHOTOGRAPHS]
    ways = {method: synthesis(method) for method in ("gatys", "symmetry")}
    mirrored = [np.hstack([half, half[:, ::-1]]) for half in halves]
    compare("symmetry", mirrored, ways, {"asymmetry": lambda result, _: scores.asymmetry(result)})


def fill() -> None:
    hole = np.pad(np.ones((80, 80), bool), 72)
    inpaint = partial(texengine.inpaint, mask=hole, method="berger")
    ways = {"Gram and border losses": partial(inpaint, loss="gram,border:10"), "berger": inpaint}
    error = {"error in the hole": lambda result, truth: float(np.abs(1.0 * result - truth)[hole].mean())}
    compare(
        "fill", [draw(len(hole)) for draw in PATTERNS], ways, error, lambda image: image * ~hole[..., None], columns=1
    )


def cost() -> None:
    """The sliced losses' time over gonthier's. The methods take turns, since a machine's speed drifts."""
    methods, image = ("gonthier", "heitz", "yin"), example("fig", SIDE)
    synthesis("yin", iterations=1)(image)  # prepares the network
    for _ in range(3):
        seconds = {method: timed(partial(synthesis(method), image))[0] for method in methods}
        print_row(
            "cost", *(f"{name}: {took:.1f} s, {took / seconds['gonthier']:.2f}" for name, took in seconds.items())
        )


if __name__ == "__main__":
    for claim in (scales, larger, shifts, symmetry, fill, cost):
        if claim.__name__ in sys.argv[1:] or not sys.argv[1:]:
            claim()
