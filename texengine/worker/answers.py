"""From a request to its last message."""

import traceback
from typing import Any

from ..errors import collected_notes, explain
from ..tasks.inpaint import HOW_TO_GROW
from .parent import Parent
from .requests import TASKS
from .surface import Surface

IN_GIMP = "tick Look for a halo"


def answer(parent: Parent, request: dict[str, Any]) -> None:
    notes: list[str] = []
    try:
        with collected_notes(notes):
            surfaces = {name: Surface(parent, name, **layout) for name, layout in request["surfaces"].items()}
            for name, box, pixels, changed in TASKS[request["task"]](
                surfaces, progress=parent.report, **request["options"]
            ):
                parent.send({"kind": "patch", "surface": name, "box": box}, changed.tobytes() + pixels.tobytes())
        parent.send({"kind": "done", "notes": [note.replace(HOW_TO_GROW, IN_GIMP) for note in notes]})
    except Exception as error:
        traceback.print_exc()
        parent.send({"kind": "error", "message": explain(error) or f"The engine failed: {error!r}. Please report it."})
