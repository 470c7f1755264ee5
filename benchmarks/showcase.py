"""The pictures of each task in the README and the docs, all at default settings."""

import numpy as np
from PIL import Image, ImageDraw

import texengine

from .common import ROOT, example, save_sheet

if __name__ == "__main__":
    photo, mask = example("fir"), Image.open(ROOT / "examples" / "fir-mask.png")
    pair = {"before": photo, "after": texengine.inpaint(photo, mask)}
    save_sheet(
        [(name, np.array(Image.fromarray(image).resize((800, 531)))) for name, image in pair.items()], 2, "inpaint"
    )

    fig, gravel, cat = example("fig"), example("gravel")[:160, :160], example("cat", 256)
    repeated = [np.tile(image, (2, 2, 1))[128:384, 128:384] for image in (fig, texengine.tile(fig))]
    pairs = [
        (("an exemplar", gravel), ("synthesize", texengine.synthesize(gravel, 256))),
        (("four copies meet", repeated[0]), ("tile", repeated[1])),
        (
            ("a scrap", example("brick")[48:208, 48:208]),
            ("extend", texengine.extend(example("brick")[48:208, 48:208], 256)),
        ),
        (("a picture", cat), ("transfer, from fig", texengine.transfer(cat, fig))),
    ]
    save_sheet([pair[row] for row in (0, 1) for pair in pairs], 4, "tasks")

    grass, stones, guide = example("grass"), example("gravel"), Image.new("RGB", (400, 400), (70, 115, 40))
    ImageDraw.Draw(guide).line([(0, 330), (170, 270), (230, 100), (400, 50)], (130, 130, 130), 90, joint="curve")
    blends = [
        ("--blend", texengine.synthesize(grass, 400, blend=stones)),
        ("a guide", np.array(guide)),
        ("--blend and --guide", texengine.synthesize(grass, 400, blend=stones, guide=guide)),
    ]
    save_sheet(blends, 3, "blend")
