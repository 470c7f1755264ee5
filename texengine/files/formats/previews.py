"""Finding pictures that are embedded in metadata, under any name. They would still show what was removed."""

import base64
import re

from . import signatures

JPEG = re.compile(rb"\xff\xd8\xff[\xc0-\xfe].*?\xff\xda.*?\xff\xd9", re.DOTALL)
OTHER_PICTURES = re.compile(rb"\x89PNG\r\n\x1a\n|Adobe Photoshop Document Data Block")  # the second holds layers
LINE_BREAK = rb"(?:\s|&#x?[0-9A-Fa-f]+;|\\[nr])+"  # as it is, or as XML or JSON escapes it
BASE64 = re.compile(rb"[A-Za-z0-9+/]{32,}(?:" + LINE_BREAK + rb"[A-Za-z0-9+/]+)*={0,2}")


def holds_picture(block: bytes) -> bool:
    return bool(JPEG.search(block) or OTHER_PICTURES.search(block))


def without_pictures(text: bytes) -> bytes:
    """The text, less each run of base64 that begins as an image file does."""
    return BASE64.sub(lambda run: b"" if signatures.identify(base64.b64decode(run[0][:32]), "") else run[0], text)
