"""GIF. Each frame is drawn over the last in the colours that it had, so a pixel that was not edited stays exact."""

import io
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from PIL import GifImagePlugin, Image

from ...imaging import Array
from ...picture.conversion import to_pil
from ...picture.metadata import Timing
from ...picture.palettes import MOST_ENTRIES, distinct_colours, nearest_entry
from ...picture.picture import Picture
from . import animation
from .common import decode, with_metadata

LEAVE, CLEAR = 1, 2  # what is done with a frame before the next is drawn
LONGEST_DELAY, MOST_REPEATS = 655_350, 65_535  # milliseconds, and times


def read(path: Path) -> list[Picture]:
    with GifImagePlugin.GifImageFile(path) as image:
        comments = (image.info["comment"],) if "comment" in image.info else ()
        if not image.is_animated:
            return [with_metadata(decode(image, path), comments=comments)]
        repeats = image.info.get("loop")  # after the first play; 0 is without end
        frames = animation.read_frames(image, path, plays=1 if repeats is None else repeats and repeats + 1)
    return [
        with_metadata(frame, comments=comments, gif_colours=_colours_drawn(frame, previous))
        for previous, frame in zip([frames[0], *frames], frames, strict=False)
    ]


def _colours_drawn(frame: Picture, previous: Picture) -> Array | None:
    """A frame that is drawn over others may show more colours than its own palette has."""
    if frame.palette is not None:
        return None
    visible = frame.alpha() > 0
    for pixels in (visible, visible & (frame.data != previous.data).any(2)):
        colours, _ = distinct_colours(frame.data[pixels][:, :3])
        if len(colours) <= MOST_ENTRIES:
            return colours if len(colours) else np.zeros((1, 3), np.uint8)
    return None


def can_hold_colours(picture: Picture) -> bool:
    if picture.palette is not None or picture.metadata.gif_colours is not None:
        return True
    return len(distinct_colours(picture.data[picture.alpha() >= 0.5][:, : picture.colours])[0]) <= MOST_ENTRIES


def encode(frames: Sequence[Picture], quality: int | None) -> bytes:
    first = frames[0]
    comment = b"\n".join(first.metadata.comments)
    if len(frames) == 1 and first.palette is not None:
        to_pil(first).save(file := io.BytesIO(), "GIF", optimize=False, comment=comment)
        return file.getvalue()

    plays = first.metadata.timing.plays if first.metadata.timing else 1
    screen = Image.new("P", first.shape[::-1])
    screen.info["version"] = b"89a"
    repeats = {} if plays == 1 else {"loop": min(max(plays - 1, 0), MOST_REPEATS)}
    blocks, _ = GifImagePlugin.getheader(screen, info={"comment": comment, **repeats})
    # Only clearing the screen makes a pixel transparent again, and then each frame has to be whole.
    clears, shown = any(frame.alpha().min() < 0.5 for frame in frames), None
    for frame in frames:
        drawn, shown = _encode_frame(frame, None if clears else shown, clears)
        blocks += drawn
    return b"".join([*blocks, b";"])


def _encode_frame(frame: Picture, shown: Array | None, clears: bool) -> tuple[list[bytes], Array]:
    """Its blocks, and the colours that are on the screen after it. `shown` are those from before it."""
    wanted, is_drawn = _rgb(frame), frame.alpha() >= 0.5
    palette = _choose_palette(frame, wanted[is_drawn], MOST_ENTRIES - clears)
    indices = nearest_entry(palette, wanted)
    if shown is not None:
        is_drawn = _distance(palette[indices], wanted) < _distance(shown, wanted)
    unused = np.setdiff1d(np.arange(MOST_ENTRIES), indices[is_drawn])
    options = {"transparency": int(unused[0])} if len(unused) and (clears or shown is not None) else {}
    box = animation.changed_box(is_drawn | clears)
    if not options:
        is_drawn[box.slices] = True
    image = Image.fromarray(np.where(is_drawn, indices, options.get("transparency", 0)).astype(np.uint8)[box.slices])
    image.putpalette(palette.tobytes().ljust(3 * MOST_ENTRIES, b"\0"))
    delay = min(round((frame.metadata.timing or Timing(0, 1)).milliseconds, -1), LONGEST_DELAY)
    blocks = GifImagePlugin.getdata(
        image,
        (box.left, box.top),
        include_color_table=True,
        duration=delay,
        disposal=CLEAR if clears else LEAVE,
        **options,
    )
    return list(blocks), palette[indices] if shown is None else np.where(is_drawn[..., None], palette[indices], shown)


def _choose_palette(frame: Picture, pixels: Array, room: int) -> Array:
    """(N, 3): the colours of the `pixels` if they fit, or else the frame's old ones, or else a median cut."""
    if not len(pixels):
        return np.zeros((1, 3), np.uint8)
    for colours in (distinct_colours(pixels)[0], frame.metadata.gif_colours):
        if colours is not None and len(colours) <= room:
            return colours
    return np.array(Image.fromarray(pixels[None]).quantize(room).getpalette(), np.uint8).reshape(-1, 3)[:room]


def _rgb(frame: Picture) -> Array:
    return frame.data[..., :3] if frame.colours == 3 else frame.data[..., :1].repeat(3, axis=2)


def _distance(first: Array, second: Array) -> Array:
    return np.square(first.astype(np.int32) - second).sum(2)
