"""Scores and times of fills and textures, beside PatchMatch's and Resynthesizer's. Results go to build/quality."""

import argparse
import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from unittest import mock

import numpy as np
from PIL import Image, ImageDraw

import texengine
from texengine.errors import collected_notes
from texengine.imaging import Array
from texengine.imaging.regions import Box

from . import peers, scores
from .common import RESULTS, example, print_row, save_result, timed, wallpaper

# All of Debian's lomiri-wallpapers-16.04 but the two that are not photographs.
PHOTOGRAPHS = (
    *("Bridge", "Dragonfly", "Picture_0B", "Picture_1A", "Wine", "aitzgorri", "free"),
    *("friends", "greentock", "life", "picosdeeuropa", "seeding", "sunset"),
)
TEXTURES = ("brick", "crag", "fig", "grass", "gravel")
MAX_PIXELS = 2_500_000  # larger photographs are shrunk to this, since the other tools are slow on them
LPIPS_SIDE = 256  # pixels, to which a hole and its surroundings are shrunk
DISTS_SIDE = 192  # pixels, of each of three windows at 100%
TEXTURE_SIDE = 256
GUIDED, GUIDE_SCALE = "texengine, guided by the truth", 4  # as a perfect model would guide it, at a quarter of the size


def without_weights(task: Callable[..., Array], *arguments: object) -> Array:
    """As on a machine that has never had a connection."""
    offline = {"TEXENGINE_OFFLINE": "1", "TEXENGINE_CACHE": str(RESULTS / "no-weights")}
    with mock.patch.dict(os.environ, offline), collected_notes([]):
        return task(*arguments)


FILLS: dict[str, Callable[..., Array]] = {
    "texengine": partial(texengine.inpaint, avoid_things=False),  # a hole cut at random may rightly hold a thing
    GUIDED: partial(texengine.inpaint, avoid_things=False),
    "texengine, without weights": partial(without_weights, texengine.inpaint),
    "texengine, draft": partial(texengine.inpaint, quality="draft"),
    "PatchMatch": peers.patchmatch_fill,
    "Resynthesizer": peers.resynthesizer_fill,
}
SYNTHESES: dict[str, Callable[[Array, int], Array]] = {
    "texengine": texengine.synthesize,
    "texengine, without weights": partial(without_weights, texengine.synthesize),
    "texengine, draft": partial(texengine.synthesize, quality="draft"),
    "Resynthesizer": peers.resynthesizer_texture,
}


def load_shrunk(path: Path) -> Array:
    image = Image.open(path).convert("RGB")
    factor = min(1, (MAX_PIXELS / image.width / image.height) ** 0.5)
    return np.array(image.resize((round(factor * image.width), round(factor * image.height)), Image.Resampling.LANCZOS))


def brushed_hole(shape: tuple[int, ...], seed: int) -> Array:
    """A few dabs of a broad brush, about a third of the shorter side across. Its place is random."""
    rng, side = np.random.default_rng(seed), min(shape[:2])
    centre = rng.uniform(0.25, 0.75, 2) * shape[1::-1]
    mask = Image.new("1", (shape[1], shape[0]))
    for dab in centre + rng.uniform(-0.1, 0.1, (6, 2)) * side:
        ImageDraw.Draw(mask).circle(tuple(dab), 0.08 * side, fill=1)
    return np.array(mask)


def fill_scores(result: Array, truth: Array, hole: Array, windows: int = 3) -> tuple[float, float]:
    """LPIPS on the whole hole, for its structure, and DISTS on windows at 100%, for its grain."""
    box = Box.around(hole)
    box = box.grown(max(box.shape) // 12).within(hole.shape)
    small = [Image.fromarray(image[box.slices]) for image in (result, truth)]
    for image in small:
        image.thumbnail((LPIPS_SIDE, LPIPS_SIDE), Image.Resampling.LANCZOS)
    centres = [part.mean(0).astype(int).tolist() for part in np.array_split(np.argwhere(hole), windows)]
    parts = [Box(*centre, *centre).grown(DISTS_SIDE // 2).within(hole.shape).slices for centre in centres]
    dists = np.mean([scores.dists(result[part], truth[part]) for part in parts])
    return scores.lpips(np.array(small[0]), np.array(small[1])), float(dists)


def compare_fills(paths: list[Path]) -> None:
    found: dict[str, list[tuple[float, ...]]] = {tool: [] for tool in FILLS}
    for number, path in enumerate(paths):
        truth = save_result(load_shrunk(path), "quality/truth", path.stem)
        hole = brushed_hole(truth.shape, number)
        given = save_result(truth * ~hole[..., None], "quality/given", path.stem)
        for tool, fill in FILLS.items():
            guide = {"guide": Image.fromarray(truth).reduce(GUIDE_SCALE)} if tool == GUIDED else {}
            seconds, result = timed(partial(fill, given.copy(), hole, **guide))
            found[tool].append((*fill_scores(save_result(result, f"quality/{tool}", path.stem), truth, hole), seconds))
    ours = np.array(found["texengine"])
    print_row(f"Fills of {len(paths)}", "LPIPS", "DISTS", "Seconds", "Beats the default by LPIPS", "By DISTS")
    for tool, rows in found.items():
        lpips, dists, seconds = np.mean(rows, 0).tolist()
        lpips_wins, dists_wins, _ = (np.array(rows) < ours).sum(0).tolist()
        print_row(tool, lpips, dists, f"{seconds:.1f}", lpips_wins, dists_wins)


def compare_textures(exemplars: dict[str, Array]) -> None:
    print_row(f"Textures of {len(exemplars)}", *scores.TEXTURE_SCORES, "Seconds")
    for tool, synthesize in SYNTHESES.items():
        rows = []
        for name, exemplar in exemplars.items():
            seconds, result = timed(partial(synthesize, exemplar, TEXTURE_SIDE))
            save_result(result, f"quality/{tool}", name)
            rows.append([*scores.texture_scores(result, exemplar), seconds])
        *means, seconds = np.mean(rows, 0).tolist()
        print_row(tool, *means, f"{seconds:.1f}")


def score_published(folder: Path, exemplars: list[Path]) -> None:
    """Another method's results, each under its exemplar's file name."""
    rows = [scores.texture_scores(load_shrunk(folder / path.name), load_shrunk(path)) for path in exemplars]
    print_row(f"{folder.name}, as published", *np.mean(rows, 0).tolist(), "")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--photographs", nargs="+", type=Path, help="to score fills on these alone")
    parser.add_argument("--exemplars", nargs="+", type=Path, help="to score textures on these alone")
    parser.add_argument("--published", type=Path, metavar="FOLDER", help="another method's results for --exemplars")
    chosen = parser.parse_args()
    if chosen.published and not chosen.exemplars:
        parser.error("--published needs --exemplars")
    texengine.synthesize(example("fig"), 32, iterations=1)  # loads torch and the weights
    if chosen.photographs or not chosen.exemplars:
        compare_fills(chosen.photographs or [wallpaper(title) for title in PHOTOGRAPHS])
    if chosen.exemplars:
        compare_textures({path.stem: load_shrunk(path) for path in chosen.exemplars})
        if chosen.published:
            score_published(chosen.published, chosen.exemplars)
    elif not chosen.photographs:
        compare_textures({name: example(name) for name in TEXTURES})
