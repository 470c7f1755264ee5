"""The pictures of each task in the README and the docs, all at default settings."""

import numpy as np
from PIL import Image, ImageDraw

import texengine
from texengine.imaging import Array

from .common import EXAMPLES, PICTURES, example, run_named, save_sheet

REMOVAL_SIZE = (800, 531)
CLICK = (650, 545)  # on the boulder
OVERVIEW_SIDE = 360


def overview() -> None:
    """The README's picture. The screenshot in it is docs/images/gimp.jpg."""
    x, side = CLICK[0], OVERVIEW_SIDE
    before, after = (each[-side:, x - side // 2 : x + side // 2] for each in _clicked())
    window = Image.open(PICTURES / "gimp.jpg")
    window.thumbnail((2 * side, side))
    scrap = example("gravel")[:128, :128]
    tiled = np.tile(texengine.synthesize(scrap, 240, tile=True), (2, 2, 1))[:side, :side]
    tiled[:132, :132] = 255
    tiled[:128, :128] = scrap
    cells = [("One click", before), ("and it is gone", after), ("In GIMP", np.array(window))]
    save_sheet([*cells, ("A scrap, and a tile from it, repeated", tiled)], 4, "overview")


def removal() -> None:
    photo, mask = example("fir"), Image.open(EXAMPLES / "fir-mask.png")
    pair = {"before": photo, "after": texengine.inpaint(photo, mask)}
    cells = [(name, np.array(Image.fromarray(image).resize(REMOVAL_SIZE))) for name, image in pair.items()]
    save_sheet(cells, 2, "inpaint")


def _clicked() -> tuple[Array, Array]:
    photo = Image.open(EXAMPLES / "boulder.jpg")
    result = texengine.inpaint(photo, at=CLICK)
    ImageDraw.Draw(photo).circle(CLICK, 7, "yellow", "black", 2)
    return np.array(photo), np.array(result)


def click() -> None:
    before, after = _clicked()
    save_sheet([(f"--at {CLICK[0]},{CLICK[1]}", before), ("after", after)], 2, "click")


def tasks() -> None:
    fig, cat = example("fig"), example("cat", 256)
    gravel, brick = example("gravel")[:160, :160], example("brick")[48:208, 48:208]
    repeated = [np.tile(image, (2, 2, 1))[128:384, 128:384] for image in (fig, texengine.tile(fig))]
    inputs = [("an exemplar", gravel), ("four copies meet", repeated[0]), ("a scrap", brick), ("a picture", cat)]
    results = [
        ("synthesize", texengine.synthesize(gravel, 256)),
        ("tile", repeated[1]),
        ("extend", texengine.extend(brick, 256)),
        ("transfer, from fig", texengine.transfer(cat, fig)),
    ]
    save_sheet(inputs + results, 4, "tasks")


def blend() -> None:
    grass, stones, guide = example("grass"), example("gravel"), Image.new("RGB", (400, 400), (70, 115, 40))
    ImageDraw.Draw(guide).line([(0, 330), (170, 270), (230, 100), (400, 50)], (130, 130, 130), 90, joint="curve")
    cells = [
        ("--blend", texengine.synthesize(grass, 400, blend=stones)),
        ("a guide", np.array(guide)),
        ("--blend and --guide", texengine.synthesize(grass, 400, blend=stones, guide=guide)),
    ]
    save_sheet(cells, 3, "blend")


def turns() -> None:
    scrap = example("gravel")[:160, :160]
    tiles = [(f"--turn {turn}", texengine.synthesize(scrap, 480, tile=True, turn=turn)) for turn in ("none", "auto")]
    save_sheet(tiles, 2, "turns")


if __name__ == "__main__":
    run_named(overview, removal, click, tasks, blend, turns)
