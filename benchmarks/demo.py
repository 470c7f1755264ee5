"""How long the demo's visitor waits for a draft fill of one click of the brush, on 12 megapixels.

Run `make test-hosts HOSTS=browser` once to install a browser, then `PYTHONPATH=tests python -m benchmarks.demo`.
"""

import statistics
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from hosts.web import browser, serving
from support import COMMAND

from .common import large_picture, median_seconds

SHAPE, BRUSH = (3000, 4000), 56  # the brush is in pixels of the screen
SHOWN = "([image, old]) => image.getAttribute('src') != old && image.complete"


def time_removal(page: Any, across: float) -> float:
    """From the click on Remove until the editor shows the result."""
    box, picture = page.locator("#remove-image .sheet").bounding_box(), page.locator("#remove-image .picture")
    page.mouse.click(box["x"] + box["width"] * across, box["y"] + box["height"] * 0.3)
    watched, began = [picture.element_handle(), picture.get_attribute("src")], time.perf_counter()
    page.locator("#remove-run").click()
    page.wait_for_function(SHOWN, arg=watched)
    seconds = time.perf_counter() - began
    page.locator("#remove-status", has_text="Done").wait_for()
    return seconds


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        Image.fromarray(large_picture(*SHAPE)).save(scratch / "photo.jpg", quality=92)
        with serving([*COMMAND, "demo", "--no-browser"], scratch / "log") as (address, _), browser() as context:
            page = context.new_page()
            page.goto(address)
            page.locator("#remove-image input[type=file]").set_input_files(scratch / "photo.jpg")
            page.locator("#remove-image .picture").wait_for()
            for words in ("Finding things", "Then press Remove"):  # the models look at a new picture
                page.locator("#remove-status", has_text=words).wait_for(timeout=600_000)
            page.get_by_role("radio", name="draft").check()
            page.evaluate("scrollTo(0, 0)")
            page.get_by_role("button", name="Brush").click()
            page.locator("#remove-image .size").fill(str(BRUSH))
            shown = statistics.median(time_removal(page, across) for across in (0.1, 0.2, 0.3, 0.4, 0.5))
            radius = BRUSH / 2 * SHAPE[1] / page.locator("#remove-image .sheet").bounding_box()["width"]
        rows, columns = np.ogrid[: SHAPE[0], : SHAPE[1]]
        Image.fromarray(np.hypot(rows - 900, columns - 1200) < radius).save(scratch / "mask.png")
        line = "inpaint photo.jpg --mask mask.png -o out.jpg --quality draft"
        draft = median_seconds(
            lambda: subprocess.run([*COMMAND, *line.split(), "--overwrite"], cwd=scratch, check=True), 5
        )
    print(f"a spot of {2 * radius:.0f} pixels: the demo {shown:.2f} s, the command {draft:.2f} s: {shown / draft:.2f}x")
