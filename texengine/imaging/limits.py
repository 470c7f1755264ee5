"""How large an image may be."""

from ..errors import TexengineError

MAX_INPUT_PIXELS = 400_000_000


def check_pixel_count(width: int, height: int, name: str) -> None:
    if width * height > MAX_INPUT_PIXELS:
        limit = MAX_INPUT_PIXELS // 10**6
        raise TexengineError(f"{name} is {width}x{height}, over the limit of {limit} megapixels; crop or shrink it.")
