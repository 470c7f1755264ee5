"""Selecting things, by a point, a box, a rough loop or their kind."""

import threading
import zlib
from functools import partial
from typing import Any

import numpy as np
from PIL import Image
from typing_extensions import Unpack

from ..errors import TexengineError
from ..imaging import Array
from ..masks.reading import Selection, read_avoid_mask
from ..options import Options, Settings
from ..parallel.threads import run_in_background
from ..picture.conversion import ImageLike, ImageT, as_picture
from ..picture.picture import Picture
from ..progress import Reporter
from ..things.close_ups import Views
from ..things.networks import Networks
from ..things.prompts import Places, Prompts, Words
from ..things.selection import select_things
from .common.weights import networks_for_things


def select(
    image: ImageT,
    *,
    at: Places = None,
    not_at: Places = None,
    box: Places = None,
    snap: ImageLike | Selection | None = None,
    things: Words = None,
    shadow: bool = True,
    **options: Unpack[Options],
) -> ImageT:
    """A mask of things, ready for `inpaint`: booleans for an array, and black and white for a PIL image.

    at: a point (x, y), or a list of them. Each takes the whole thing under it.
    not_at: points that each take away the part under them; or the whole thing, if `things` had selected it.
    box: (left, top, right, bottom), or a list of them. Each takes the thing in it.
    snap: a mask with rough loops around things, or strokes over them.
    things: "people", "animals", "vehicles" or a kind such as "car", or a list of these. It takes all of them.
    shadow: also take each thing's cast shadow, where that is plain to see.

    What the networks found in the latest picture is kept, so a further call on it is quick.
    """
    picture = as_picture(image)
    prompts = read_prompts(picture, at, not_at, box, snap, things)
    if not prompts.selects:
        raise TexengineError("Say what to select: a point on it (--at X,Y), a box around it, or its kind (--things).")
    mask = selected_by(prompts, picture, shadow, Settings.parse(options), Reporter.of(options))
    result: Any = mask
    if not isinstance(image, np.ndarray):
        levels = mask.view(np.uint8) * np.uint8(255)
        result = Image.fromarray(levels) if isinstance(image, Image.Image) else Picture(levels[..., None])
    return result


def read_prompts(
    picture: Picture, at: Places, not_at: Places, box: Places, snap: ImageLike | Selection | None, things: Words
) -> Prompts:
    paint = None if snap is None else read_avoid_mask(snap, picture, "snap mask", "used")
    return Prompts.parse(picture.shape, at, not_at, box, paint, things)


def selected_by(prompts: Prompts, picture: Picture, shadow: bool, settings: Settings, reporter: Reporter) -> Array:
    networks, reporter = networks_for_things(settings, reporter)
    work = partial(select_things, LATEST.views_of(picture, networks), picture, prompts, shadow=shadow)
    mask = run_in_background(work, reporter := reporter.named("finding things"))
    reporter(1)
    return mask


class _Latest:
    """The views of the last picture, which is known by a checksum of its pixels."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._kept: dict[object, Views] = {}

    def views_of(self, picture: Picture, networks: Networks) -> Views:
        checksum = zlib.crc32(np.ascontiguousarray(picture.data).data)
        key = networks, checksum, picture.data.shape, picture.data.dtype, picture.linear, picture.cmyk
        with self._lock:
            if key not in self._kept:
                self._kept = {key: Views.of(picture, networks)}
            return self._kept[key]


LATEST = _Latest()
