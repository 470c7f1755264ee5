"""A place for one picture, which stays on the server. slot.js is its half in the browser."""

import json
import secrets
from pathlib import Path
from typing import Any
from urllib.parse import quote

import gradio as gr
from gradio.utils import get_upload_folder

from ..errors import TexengineError, explain
from ..imaging.files import read_image
from .visitors import Held, Visitor, visitor_of, visitors_folder

LARGEST_UPLOAD = 50 * 2**20  # bytes
MAX_PIXELS = 50_000_000
QUIET: dict[str, Any] = {"show_progress": "hidden", "api_visibility": "undocumented"}


class Slot:
    def __init__(self, key: str, title: str, *, height: int, main: bool = False, paintable: bool = False) -> None:
        self.key = key
        settings = {"title": title, "height": height, "main": main, "paintable": paintable, "largest": LARGEST_UPLOAD}
        settings["markup"] = Path(__file__).with_name("slot.html").read_text("utf-8")
        # In the script and not as props, which a component loses if it is updated while it is folded away.
        script = f"const settings = {json.dumps(settings)};\n" + Path(__file__).with_name("slot.js").read_text("utf-8")
        self.component = gr.HTML({}, html_template="", js_on_load=script, elem_id=key)
        self.uploaded = self.component.upload(self._receive, None, self.component, **QUIET)
        self.cleared = self.component.clear(self._clear, None, self.component, **QUIET)

    def value(self, visitor: Visitor, message: str = "") -> dict[str, str]:
        held = visitor.slots.get(self.key)
        url = f"gradio_api/file={quote(held.shown.as_posix())}" if held else ""
        return {"url": url, "message": message, "id": secrets.token_hex(4)}  # the page ignores a value that is not new

    def _receive(self, event: gr.EventData, request: gr.Request) -> dict[str, str]:
        visitor = visitor_of(request)
        try:
            visitor.hold(self.key, _taken(Path(str(event.file))))
        except Exception as error:
            if (message := explain(error)) is None:
                raise
            return self.value(visitor, f"⚠️ {message}")
        return self.value(visitor)

    def _clear(self, request: gr.Request) -> dict[str, str]:
        visitor = visitor_of(request)
        visitor.hold(self.key, None)
        return self.value(visitor)


def _taken(path: Path) -> Held:
    """An upload, which is deleted as soon as it is read. The visitor names it, so it may be any path at all."""
    path = path.resolve()
    if path.parent.parent != Path(get_upload_folder()).resolve() or path.is_relative_to(visitors_folder()):
        raise TexengineError("That is no upload; choose the picture again.")
    try:
        picture = read_image(path)
    except TexengineError as error:
        raise TexengineError(str(error).replace(str(path), path.name)) from error
    finally:
        path.unlink(missing_ok=True)
    if picture.shape[0] * picture.shape[1] > MAX_PIXELS:
        raise TexengineError(f"{path.name} is over {MAX_PIXELS // 10**6} megapixels; use the command line for it.")
    return Held(picture, path.name)
