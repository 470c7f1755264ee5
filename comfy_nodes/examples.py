"""The pictures that the example workflows load, which ComfyUI looks for in its input folder."""

import contextlib
import shutil
from collections.abc import Callable
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFilter, ImageOps

EXAMPLES = Path(__file__).parent.parent / "examples"
# Workflows that users have saved may load the last two names.
COPIED = {name: name for name in ("boulder", "cat", "fig", "grass", "gravel")} | {"rust": "fig", "moss": "grass"}
FRAMES, FRAME_SIZE, PAN = 8, (320, 240), 4  # the pan is in pixels a frame
LOGO = (200, 150, 272, 198)  # left, top, right and bottom


def provide() -> None:
    """Write the pictures that are missing. A failure is ignored, so that the nodes still load."""
    with contextlib.suppress(ImportError, OSError):
        import folder_paths

        write(Path(folder_paths.get_input_directory()))


def write(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, example in COPIED.items():
        if not (path := folder / f"texengine-{name}.jpg").exists():
            shutil.copyfile(EXAMPLES / f"{example}.jpg", path)
    for name, draw in GENERATED.items():
        if not (path := folder / f"texengine-{name}").exists():
            first, *rest = draw()
            first.save(path, save_all=bool(rest), append_images=rest, duration=125, lossless=True, method=0)


def _with_mask(image: Image.Image, mask: Image.Image) -> Image.Image:
    """The mask goes into the alpha, as MaskEditor saves it."""
    image.putalpha(ImageOps.invert(mask))
    return image


def _wall() -> list[Image.Image]:
    return [_with_mask(Image.open(EXAMPLES / "wall.jpg"), Image.open(EXAMPLES / "wall-mask.png").getchannel("A"))]


def _height_map() -> list[Image.Image]:
    """The gravel's bright parts are taken to be high."""
    grey = Image.open(EXAMPLES / "gravel.jpg").convert("L")
    return [ImageOps.autocontrast(grey.filter(ImageFilter.GaussianBlur(2)))]


def _normal_map() -> list[Image.Image]:
    down, across = np.gradient(np.asarray(_height_map()[0]) / 16)
    normals = np.dstack([-across, down, np.ones_like(down)])
    normals /= np.linalg.norm(normals, axis=2, keepdims=True)
    return [Image.fromarray((127.5 * (normals + 1)).round().astype(np.uint8))]


def _frames() -> list[Image.Image]:
    """A pan over a meadow, under a logo that stays still."""
    meadow, (width, height) = Image.open(EXAMPLES / "fir.jpg"), FRAME_SIZE
    frames = []
    for left in range(0, FRAMES * PAN, PAN):
        frame = meadow.crop((left, meadow.height - height, left + width, meadow.height))
        pen = ImageDraw.Draw(frame)
        pen.ellipse(LOGO, "gold")
        pen.regular_polygon(((LOGO[0] + LOGO[2]) // 2, (LOGO[1] + LOGO[3]) // 2, 15), 4, 45, "navy")
        frames.append(frame)
    return frames


def _logo_mask() -> list[Image.Image]:
    mask = Image.new("L", FRAME_SIZE)
    ImageDraw.Draw(mask).rectangle(LOGO, 255)
    return [_with_mask(_frames()[0], mask.filter(ImageFilter.MaxFilter(5)))]


GENERATED: dict[str, Callable[[], list[Image.Image]]] = {
    "wall.png": _wall,
    "gravel-height.png": _height_map,
    "gravel-normal.png": _normal_map,
    "frames.webp": _frames,
    "frames-mask.png": _logo_mask,
}
