"""The pictures of each task in the README and the docs, all at default settings."""

import numpy as np
from PIL import Image

import texengine

from .common import ROOT, example, save_sheet

if __name__ == "__main__":
    cells = []
    for name in ("wall", "bark"):
        mask = Image.open(ROOT / "examples" / f"{name}-mask.png")
        cells += [("before", example(name)[:, 64:448]), ("after", texengine.inpaint(example(name), mask)[:, 64:448])]
    save_sheet(cells, 4, "inpaint")

    rust, gravel, cat = example("rust"), example("gravel")[:160, :160], example("cat", 256)
    repeated = [np.tile(image, (2, 2, 1))[128:384, 128:384] for image in (rust, texengine.tile(rust))]
    pairs = [
        (("an exemplar", gravel), ("synthesize", texengine.synthesize(gravel, 256))),
        (("four copies meet", repeated[0]), ("tile", repeated[1])),
        (
            ("a scrap", example("brick")[48:208, 48:208]),
            ("extend", texengine.extend(example("brick")[48:208, 48:208], 256)),
        ),
        (("a picture", cat), ("transfer, from rust", texengine.transfer(cat, rust))),
    ]
    save_sheet([pair[row] for row in (0, 1) for pair in pairs], 4, "tasks")
