"""The pictures that the example workflows load, which ComfyUI looks for in its input folder."""

import contextlib
import shutil
from pathlib import Path

from PIL import Image, ImageOps

EXAMPLES = Path(__file__).parent.parent / "examples"
# Workflows that users have saved may load the last two names.
NAMES = {"cat": "cat", "fig": "fig", "grass": "grass", "rust": "fig", "moss": "grass"}


def provide() -> None:
    """Never replaces a file, and never keeps the nodes from loading."""
    with contextlib.suppress(ImportError, OSError):
        import folder_paths

        inputs = Path(folder_paths.get_input_directory())
        inputs.mkdir(parents=True, exist_ok=True)
        for name, example in NAMES.items():
            if not (inputs / f"texengine-{name}.jpg").exists():
                shutil.copyfile(EXAMPLES / f"{example}.jpg", inputs / f"texengine-{name}.jpg")
        if not (inputs / "texengine-wall.png").exists():
            wall = Image.open(EXAMPLES / "wall.jpg")
            wall.putalpha(ImageOps.invert(Image.open(EXAMPLES / "wall-mask.png").getchannel("A")))  # as MaskEditor does
            wall.save(inputs / "texengine-wall.png")
