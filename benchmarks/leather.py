"""The walk-through in docs/materials.md: scraps of a real material, the command, and a lit picture of the result.

The package threejs-materials carries Leather 028 from ambientCG (CC0).
"""

import subprocess
import sys
from pathlib import Path

import numpy as np
from PIL import Image

from texengine.imaging import Array

from .common import RESULTS, package_file, save_sheet

MAPS, SCRAP = ("color", "normal", "roughness"), 256
COMMAND = "synthesize color.png --with normal.png --with roughness.png --size 1024 --tile --level-light -o leather"
TINT = np.array([0.48, 0.32, 0.2])  # its colour map is grey, to be tinted when it is used
LIGHT = np.array([-0.8, 0.35, 0.5])  # low, and from the left
GAMMA = 2.2


def render_lit(folder: Path) -> Array:
    """The folder's three maps under one light, by the Blinn-Phong model."""
    colour, normals, roughness = (np.array(Image.open(folder / f"{name}.png").convert("RGB")) / 255 for name in MAPS)
    light = LIGHT / np.linalg.norm(LIGHT)
    halfway = (light + (0, 0, 1)) / np.linalg.norm(light + (0, 0, 1))
    diffuse, alignment = (((2 * normals - 1) @ direction).clip(0)[..., None] for direction in (light, halfway))
    specular = 0.05 * alignment ** (2 / np.maximum(roughness, 0.2) ** 4)
    linear = (colour * TINT) ** GAMMA * (0.1 + 2.5 * diffuse) + specular
    return np.rint(255 * linear.clip(0, 1) ** (1 / GAMMA)).astype(np.uint8)


if __name__ == "__main__":
    (folder := RESULTS / "leather").mkdir(parents=True, exist_ok=True)
    for name in MAPS:
        whole = Image.open(package_file("threejs_materials", f"pbr_properties/_assets/leather/{name}.png"))
        whole.crop((0, 0, SCRAP, SCRAP)).save(folder / f"{name}.png")
    subprocess.run([sys.executable, "-m", "texengine", *COMMAND.split(), "--overwrite"], cwd=folder, check=True)

    result = render_lit(folder / "leather")
    scraps = [np.array(Image.open(folder / f"{name}.png").convert("RGB")) for name in MAPS]
    cells = [
        (
            "The scrap: colour, normal, roughness, and lit",
            np.vstack([np.hstack(scraps[:2]), np.hstack([scraps[2], render_lit(folder)])]),
        ),
        ("The result, lit, where four copies meet", np.roll(result, (SCRAP, SCRAP), (0, 1))[: 2 * SCRAP, : 2 * SCRAP]),
        ("The result, 3 x 3", np.array(Image.fromarray(np.tile(result, (3, 3, 1))).reduce(6))),
    ]
    save_sheet(cells, 3, "leather")
