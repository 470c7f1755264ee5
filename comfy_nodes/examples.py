"""The pictures that the example workflows load, which ComfyUI looks for in its input folder."""

import contextlib
import shutil
from pathlib import Path

from PIL import Image, ImageOps

EXAMPLES = Path(__file__).parent.parent / "examples"


def provide() -> None:
    """Never replaces a file, and never keeps the nodes from loading."""
    with contextlib.suppress(ImportError, OSError):
        import folder_paths

        inputs = Path(folder_paths.get_input_directory())
        inputs.mkdir(parents=True, exist_ok=True)
        for name in ("cat.jpg", "moss.jpg", "rust.jpg"):
            if not (inputs / f"texengine-{name}").exists():
                shutil.copyfile(EXAMPLES / name, inputs / f"texengine-{name}")
        if not (inputs / "texengine-wall.png").exists():
            wall = Image.open(EXAMPLES / "wall.jpg")
            wall.putalpha(ImageOps.invert(Image.open(EXAMPLES / "wall-mask.png").getchannel("A")))  # as MaskEditor does
            wall.save(inputs / "texengine-wall.png")
