"""From the strokes that a visitor painted on a small copy to a mask of the original's size."""

import json

import numpy as np
from PIL import Image, ImageDraw

from ..errors import TexengineError
from ..imaging import Array, Shape

MOST_POINTS = 100_000


def painted(strokes: str, shape: Shape) -> Array | None:
    """None if nothing is painted. Each stroke has `points` and a `radius`, in shares of the width, and may `erase`."""
    try:
        parsed = [
            (np.array(stroke["points"], float).reshape(-1, 2), float(stroke["radius"]), bool(stroke["erase"]))
            for stroke in json.loads(strokes or "[]")
        ]
        sound = all(np.isfinite(points).all() and 0 < radius < 1e3 for points, radius, _ in parsed)
    except (ValueError, TypeError, KeyError):
        sound = False
    if not sound or sum(len(points) for points, _, _ in parsed) > MOST_POINTS:
        raise TexengineError("The painting cannot be read; clear it and paint again.")
    mask = Image.new("L", shape[::-1])
    pen = ImageDraw.Draw(mask)
    for shares, share, erase in parsed:
        # Pillow's whole coordinates are the centres of pixels.
        points = [(x, y) for x, y in (shares * shape[1] - 0.5).clip(-1e5, 1e5).tolist()]
        radius, ink = min(max(share * shape[1], 0.5), max(shape)), 0 if erase else 255
        pen.line(points, ink, round(2 * radius))
        for point in points:
            pen.circle(point, radius, ink)
    return np.asarray(mask) if mask.getbbox() else None
