"""From a request to its last message."""

import traceback
from typing import Any

from ..errors import collected_notes, explain
from .host import Host
from .raster import Raster
from .tasks import TASKS

HOW_TO_GROW = "grow it by {pixels} pixels, or tick Take the fringe too"


def handle_request(host: Host, request: dict[str, Any]) -> None:
    """Run the request's task, and send its patches and then `done`, or else `error`."""
    notes: list[str] = []
    try:
        with collected_notes(notes, HOW_TO_GROW):
            rasters = {name: Raster(host, name, **layout) for name, layout in request["rasters"].items()}
            patches = TASKS[request["task"]](rasters, progress=host.report, **request["options"])
            for name, box, pixels, changed in patches:
                host.send({"kind": "patch", "raster": name, "box": box}, changed.tobytes() + pixels.tobytes())
        host.send({"kind": "done", "notes": notes})
    except Exception as error:
        traceback.print_exc()
        host.send({"kind": "error", "message": explain(error) or f"The engine failed: {error!r}. Please report it."})
