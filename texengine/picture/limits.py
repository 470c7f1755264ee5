"""How large an image may be. Every reader checks this from a file's header, before it decodes any pixel."""

import contextlib
from collections.abc import Iterator
from contextvars import ContextVar

from ..errors import TexengineError

MAX_INPUT_PIXELS = 400_000_000
_HOST_LIMIT: ContextVar[tuple[int, str] | None] = ContextVar("host_limit", default=None)


@contextlib.contextmanager
def pixel_limit(pixels: int, advice: str) -> Iterator[None]:
    """Apply a host's lower limit within this context. `advice` is what to tell a user who is over it."""
    token = _HOST_LIMIT.set((pixels, advice))
    try:
        yield
    finally:
        _HOST_LIMIT.reset(token)


def check_pixel_count(width: int, height: int, name: str, frames: int = 1) -> None:
    limit, advice = _HOST_LIMIT.get() or (MAX_INPUT_PIXELS, "crop or shrink it")
    if width * height * frames > limit:
        size = f"{frames} pictures of " * (frames > 1) + f"{width}x{height}"
        advice += ", or give its pictures as a folder" * (frames > 1)
        raise TexengineError(f"{name} is {size}, over the limit of {limit // 10**6} megapixels; {advice}.")
