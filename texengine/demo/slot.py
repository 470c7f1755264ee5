"""Places for pictures, which stay on the server. web/slot.js is their half in the browser."""

import json
import re
import secrets
from collections.abc import Callable
from pathlib import Path
from typing import Any
from urllib.parse import quote

import gradio as gr
from gradio.utils import get_upload_folder

from ..content.normal_maps import detect_normal_map
from ..errors import TexengineError, explain
from ..files.reading import read_frames
from ..picture.limits import pixel_limit
from ..picture.picture import Picture
from .document import Document
from .visitors import Visitor, introduce, visitor_of, visitors_folder

MAX_UPLOAD_BYTES = 50 * 2**20  # bytes
MAX_PIXELS = 50_000_000
MAX_MAPS = 12
QUIET: dict[str, Any] = {"show_progress": "hidden", "api_visibility": "undocumented", "trigger_mode": "multiple"}
UPLOAD_PREFIX = re.compile("^[0-9a-f]{16}-once-")  # web/slot.js adds it to a file's name
Changes = dict[Any, Any]  # new values, by component
Value = dict[str, Any]


def read_web_file(name: str) -> str:
    return (Path(__file__).with_name("web") / name).read_text("utf-8")


def file_url(path: Path) -> str:
    return f"gradio_api/file={quote(path.as_posix())}"


class Slot:
    """A component that takes an upload and shows it. The picture itself stays on the server, under `key`."""

    markup: tuple[str, ...] = ("slot.html",)
    scripts: tuple[str, ...] = ("slot.js", "live.js")  # they share one scope
    several = False

    def __init__(self, key: str, title: str, *, height: int, main: bool = False, **options: Any) -> None:
        """The `key` begins with its tab's."""
        self.key, self.tab = key, key.partition("-")[0]
        settings = {
            "tab": self.tab,
            "title": title,
            "height": height,
            "main": main,
            "several": self.several,
            "largest": MAX_UPLOAD_BYTES,
        }
        settings["markup"] = "".join(map(read_web_file, self.markup))
        # In the script and not as props, which a component loses if it is updated while it is folded away.
        script = "\n".join([f"const settings = {json.dumps(settings)};", *map(read_web_file, self.scripts)])
        self.component = gr.HTML({}, html_template="", js_on_load=script, elem_id=key, **options)

    def connect(
        self, on_change: Callable[[Visitor, bool], None], view: Callable[[Visitor], Changes], outputs: list[Any]
    ) -> None:
        """`on_change` is told whether a picture was closed or replaced. `view` gives all that the slot's tab shows."""

        def receive(event: gr.EventData, request: gr.Request) -> None:
            visitor = visitor_of(request)
            was_filled = self.key in visitor.slots
            refusals = [refusal for path in event.files if (refusal := self._take_upload(visitor, Path(str(path))))]
            visitor.refusals[self.key] = " ".join(dict.fromkeys(refusals))  # each sentence once
            if len(refusals) < len(event.files):
                on_change(visitor, was_filled)
            visitor.tab(self.tab).changed()

        def clear(request: gr.Request) -> None:
            self.put(visitor := visitor_of(request), None)
            on_change(visitor, True)

        def catch_up(event: gr.EventData, request: gr.Request) -> Changes:
            introduce(request, event.token)
            return view(visitor_of(request))

        self.component.expand(catch_up, None, outputs, concurrency_limit=8, **QUIET)
        self.uploaded = self.component.upload(receive, **QUIET)
        self.component.clear(clear, **QUIET)

    def put(self, visitor: Visitor, document: Document | None) -> None:
        visitor.refusals.pop(self.key, None)
        visitor.store(self.key, document)

    def value(self, visitor: Visitor) -> Value:
        """What web/slot.js is sent."""
        document = visitor.slots.get(self.key)
        url = file_url(document.screen_copy) if document else ""
        refusal = visitor.refusals.get(self.key)
        # The page ignores an unchanged value, so each has an id.
        return {"url": url, "message": f"⚠️ {refusal}" if refusal else "", "id": secrets.token_hex(4)}

    def _take_upload(self, visitor: Visitor, path: Path) -> str | None:
        """Put the upload into the slot, or return the reason why it is refused."""
        try:
            self.put(visitor, _read_upload(path))
        except Exception as error:
            if (reason := explain(error)) is None:
                raise
            return reason
        return None


class MapsSlot(Slot):
    """For a material's further maps. Each file that is uploaded adds one."""

    several = True

    def put(self, visitor: Visitor, document: Document | None) -> None:
        maps = {}
        if document:
            maps = self.maps(visitor) | {document.name: detect_normal_map(document.picture, Path(document.name).stem)}
        if len(maps) > MAX_MAPS:
            raise TexengineError(f"The demo takes {MAX_MAPS} maps at most; use the command line for more.")
        visitor.refusals.pop(self.key, None)
        visitor.maps[self.key] = maps

    def maps(self, visitor: Visitor) -> dict[str, Picture]:
        return visitor.maps.get(self.key, {})

    def value(self, visitor: Visitor) -> Value:
        names = [f"{name} (normals)" if each.normals else name for name, each in self.maps(visitor).items()]
        return super().value(visitor) | {"names": names}


def _read_upload(path: Path) -> Document:
    """Read an upload and delete it. The visitor sends the path, so any that is not an upload's is refused."""
    path = path.resolve()
    name = UPLOAD_PREFIX.sub("", path.name)
    if path.parent.parent != Path(get_upload_folder()).resolve() or path.is_relative_to(visitors_folder()):
        raise TexengineError("That is no upload; choose the picture again.")
    try:
        with pixel_limit(MAX_PIXELS, "use the command line for it"):
            picture, *others = read_frames(path)
    except TexengineError as error:
        raise TexengineError(str(error).replace(str(path), name).replace(path.name, name)) from error
    finally:
        path.unlink(missing_ok=True)
    if others:
        raise TexengineError(f"{name} holds {len(others) + 1} pictures; the command line does them all.")
    return Document(picture, name)
