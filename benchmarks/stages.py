"""The default fill's stages on one hole, for docs/architecture.md."""

from typing import Any
from unittest import mock

import numpy as np
from PIL import Image, ImageDraw

import texengine
from texengine.completion.fusion import fuse
from texengine.completion.workspace import Workspace
from texengine.imaging import Array
from texengine.imaging.pyramid import block_mean
from texengine.imaging.regions import Box
from texengine.methods import hybrid
from texengine.tasks.fill.cropping import Cropper

from .common import ROOT, save_sheet

MARGIN = 40  # pixels around the hole, at the working scale
RED, BLUE = np.array([1, 0, 0]), np.array([0, 0.3, 1])


def fill_and_watch(photo: Array, mask: Array) -> tuple[Array, Workspace, Box, Any]:
    """The result, its workspace, the part of the photograph that this shows, and what fusion was given."""
    run = mock.patch.object(hybrid._Contest, "run", autospec=True, side_effect=hybrid._Contest.run)
    crop = mock.patch.object(Cropper, "crop", autospec=True, side_effect=Cropper.crop)
    with run as runs, crop as crops, mock.patch.object(hybrid, "fuse", side_effect=fuse) as fusions:
        result = texengine.inpaint(photo, mask)
    cropper, hole, _ = crops.call_args.args
    return result, runs.call_args.args[0].workspace, cropper.surroundings(hole), fusions.call_args.args


def tinted(picture: Array, strength: Array, colour: Array) -> Array:
    return picture + strength[..., None] * (colour - picture)


def layout_picture(workspace: Workspace) -> Array:
    """The hole in grey, foreign pixels in blue, and the curves that cross the hole."""
    picture = np.where(workspace.scene.hole[..., None], 0.5, workspace.whole_scene.canvas)
    if workspace.layout.foreign is not None:
        picture = tinted(picture, 0.6 * block_mean(workspace.layout.foreign, workspace.cell_side), BLUE)
    image = Image.fromarray(as_bytes(picture))
    for curves, colour in ((workspace.layout.curves, "yellow"), (workspace.layout.doubtful_curves, "white")):
        for curve in curves:
            ImageDraw.Draw(image).line([(x, y) for y, x in curve.points.tolist()], colour, 2)
    return np.array(image) / 255


def as_bytes(picture: Array) -> Array:
    return np.rint(255 * picture.clip(0, 1)).astype(np.uint8)


def main() -> None:
    photo, mask = (np.array(Image.open(ROOT / "examples" / name)) for name in ("fir.jpg", "fir-mask.png"))
    result, workspace, surroundings, (fills, all_faults, hole) = fill_and_watch(photo, mask)
    before, after = (block_mean(each[surroundings.slices] / 255, workspace.cell_side) for each in (photo, result))
    consensus, *candidates = fills

    cells = [("1. Input", before), ("2. Layout", layout_picture(workspace))]
    cells += [(f"3. Candidate {number + 1}", candidates[number].picture) for number in range(2)]
    faults = all_faults[2] * hole
    cells.append(("4. Faults of candidate 2", tinted(candidates[1].picture, (faults / faults.max()) ** 3, RED)))
    cells += [("5. Consensus", consensus.picture), ("6. Fusion", workspace.render(fuse(fills, all_faults, hole)))]
    cells.append(("7. Composited at full size", after))

    shown = Box.around(hole).grown(MARGIN).within(hole.shape).slices
    save_sheet([(caption, as_bytes(picture[shown])) for caption, picture in cells], 4, "stages")


if __name__ == "__main__":
    main()
