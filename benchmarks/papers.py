"""Shortened runs behind the papers' claims: docs/images/papers.jpg, and each result in build/papers."""

from typing import Any

import numpy as np

import texengine
from texengine.imaging import Array

from .common import example, keep, save_sheet

SIDE = 128


def asymmetry(image: Array) -> float:
    """The difference from the mirror image: 0 for a perfect symmetry, about 1 for none."""
    centred = image - image.mean((0, 1))
    return float(np.square(centred - centred[:, ::-1]).mean() / (2 * np.square(centred).mean()))


def run(title: str, name: str, exemplar: Array, **options: Any) -> tuple[str, Array]:
    keep(exemplar, "papers/exemplars", name)
    return title, keep(texengine.synthesize(exemplar, **options), f"papers/{title}", name)


if __name__ == "__main__":
    half = example("fig", SIDE)[:, : SIDE // 2]
    brick, mirrored = example("brick", SIDE), np.hstack([half, half[:, ::-1]])
    cells = [("exemplar", brick)]
    cells += [run(f"yin K={k}", "brick", brick, method="yin", scales=k) for k in range(3)]
    cells += [run(method, "brick", brick, method=method) for method in ("gatys", "berger")]
    symmetric = [("exemplar", mirrored), run("gatys, mirrored", "mirrored", mirrored, method="gatys")]
    symmetric.append(run("symmetry", "mirrored", mirrored, method="symmetry"))
    for title, image in symmetric:
        print(f"asymmetry of {title}: {asymmetry(image):.2f}")
    save_sheet([*cells, *symmetric], 6, "papers")
