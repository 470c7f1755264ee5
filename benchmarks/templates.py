"""The thumbnails of ComfyUI's templates, from what each workflow makes in the real host: example_workflows/*.jpg.

Run `PYTHONPATH=tests python -m benchmarks.templates` after `make test-hosts HOSTS=comfyui`.
Words after it name the templates.
"""

import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image, ImageDraw, ImageOps, ImageSequence

from hosts.comfyui_session import install, open_workflow, running
from hosts.web import browser

from .common import ROOT

WORKFLOWS = ROOT / "example_workflows"
SIDE, GAP = 320, 4  # ComfyUI's cards are square
Pictures = Sequence[Image.Image]


def frames(path: Path) -> list[Image.Image]:
    return [frame.convert("RGB") for frame in ImageSequence.Iterator(Image.open(path))]


def run(comfy: Any, prompt: dict[str, Any]) -> tuple[Pictures, Pictures]:
    """What the workflow loads, and what it saves, with any guide that it makes on the way."""
    for guide in [node["inputs"]["guide"] for node in prompt.values() if "guide" in node["inputs"]]:
        prompt["guide"] = {"class_type": "SaveImage", "inputs": {"images": guide, "filename_prefix": "guide"}}
    loaded = [node["inputs"]["image"] for node in prompt.values() if node["class_type"] == "LoadImage"]
    outputs = [data["output"] for kind, data in comfy.events(prompt) if kind == "executed"]
    saved = [image["filename"] for output in outputs for image in output.get("images", [])]
    return (
        [frame for name in loaded for frame in frames(comfy.base / "input" / name)],
        [frame for name in saved for frame in frames(comfy.base / "output" / name)],
    )


def grid(*rows: Pictures) -> Image.Image:
    sheet, height = Image.new("RGB", (SIDE, SIDE), "white"), (SIDE + GAP) // len(rows)
    for down, row in enumerate(rows):
        width = (SIDE + GAP) // len(row)
        for across, picture in enumerate(row):
            sheet.paste(ImageOps.fit(picture, (width - GAP, height - GAP)), (across * width, down * height))
    return sheet


def with_inset(result: Image.Image, given: Image.Image) -> Image.Image:
    sheet = ImageOps.fit(result, (SIDE, SIDE))
    sheet.paste(ImageOps.expand(ImageOps.fit(given, (SIDE * 2 // 5,) * 2), GAP, "white"), (-GAP, -GAP))
    return sheet


def with_outline(result: Image.Image, given: Image.Image) -> Image.Image:
    left, top = (result.width - given.width) // 2, (result.height - given.height) // 2
    ImageDraw.Draw(result).rectangle((left, top, left + given.width, top + given.height), outline="white", width=GAP)
    return ImageOps.fit(result, (SIDE, SIDE))


def tiled(picture: Image.Image) -> Image.Image:
    return Image.fromarray(np.tile(np.asarray(picture), (2, 2, 1)))


def thumbnail(name: str, given: Pictures, made: Pictures) -> Image.Image:
    match name:
        case "inpaint" | "point-and-remove":
            return grid(given[:1], made)
        case "redraw-a-rough-fill":
            rough, full = sorted(made, key=lambda picture: picture.width)
            return grid([given[0], rough], [full])
        case "extend":
            return with_outline(made[0], given[0])
        case "make-seamless":
            return with_inset(tiled(made[0]), given[0])
        case "material-maps":
            return grid(made[:1], made[1:])
        case "video-frames":
            return grid([given[0], given[len(made) - 1]], [made[0], made[-1]])
    return with_inset(made[0], given[0])


if __name__ == "__main__":
    paths = [path for path in WORKFLOWS.glob("*.json") if path.stem in sys.argv[1:] or not sys.argv[1:]]
    with tempfile.TemporaryDirectory() as scratch:
        install(Path(scratch))
        with running(Path(scratch)) as comfy, browser() as context:
            page = context.new_page()
            prompts = {path: open_workflow(page, comfy, path.stem) for path in paths}
            page.close()
            for path, prompt in prompts.items():
                thumbnail(path.stem, *run(comfy, prompt)).save(path.with_suffix(".jpg"), quality=80)
