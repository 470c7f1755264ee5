"""Growing a new texture from an exemplar."""

from dataclasses import replace
from typing import Any, Literal, overload

import numpy as np
from typing_extensions import Unpack

from ..errors import TexengineError
from ..imaging import Array, Shape
from ..imaging.conversion import ImageLike, ImageT, as_picture, as_type_of
from ..imaging.scene import Scene
from ..imaging.source_map import SourceMap
from ..imaging.stepped import is_stepped
from ..imaging.tone import ToneCurve
from ..inputs import choice
from ..methods import SYNTHESIS_METHODS
from ..options import Options, Settings, parse_size
from ..progress import Reporter
from .source import Source

EXEMPLAR_SIDE = 1024  # of a larger exemplar, the most typical part of this size is used


@overload
def synthesize(
    exemplar: ImageT,
    size: int | tuple[int, int] | None = None,
    *,
    tile: bool = False,
    sample: ImageLike | None = None,
    method: str = "auto",
    start: str | None = None,
    return_map: Literal[False] = False,
    **options: Unpack[Options],
) -> ImageT: ...


@overload
def synthesize(
    exemplar: ImageT,
    size: int | tuple[int, int] | None = None,
    *,
    tile: bool = False,
    sample: ImageLike | None = None,
    method: str = "auto",
    start: str | None = None,
    return_map: Literal[True],
    **options: Unpack[Options],
) -> tuple[ImageT, Array]: ...


def synthesize(
    exemplar: ImageT,
    size: int | tuple[int, int] | None = None,
    *,
    tile: bool = False,
    sample: ImageLike | None = None,
    method: str = "auto",
    start: str | None = None,
    return_map: bool = False,
    **options: Unpack[Options],
) -> Any:
    """A new piece of the exemplar's texture, at the same scale.

    size: (width, height), or one number for a square. The exemplar's own by default.
    tile: make the result repeat without a seam, across and down.
    sample: a mask of the exemplar that is white where to learn. Transparent pixels are always left out.
    method, start: names from `texengine methods`. The result of `start` is where `method` begins.
    return_map: also return (H, W, 2), the exemplar's row and column for each pixel. For methods that copy pixels.
    """
    picture, settings = as_picture(exemplar, "exemplar"), Settings.parse(options)
    shape = parse_size(picture.shape[::-1] if size is None else size)
    source = Source.of(picture, sample).excerpt(EXEMPLAR_SIDE)
    names = [choice("method", name, tuple(SYNTHESIS_METHODS)) for name in ([start] if start else []) + [method]]
    for name in names:
        _require(name, "tiles", tile, "make a tile")
        _require(name, "masked", not source.valid.all(), "learn from a sample mask or around transparency")
        _check_size(name, shape)
    _require(method, "continues", bool(start), "start from another method")
    _require(method, "copies", return_map, "give a synthesis map")

    tone, rng, reporter = ToneCurve(source.rgb), settings.rng(), Reporter.of(options)
    scene = Scene(source.rgb, np.ones(shape, bool), tone.compress(source.rgb), source.valid, wrap=tile)
    scene = replace(scene, canvas=scene.mean_canvas(), stepped=is_stepped(scene.exemplar, scene.sample))
    for name, part in zip(names, reporter.framed(tone.expand).split([1, 3][-len(names) :]), strict=True):
        result = SYNTHESIS_METHODS[name](scene, settings, rng, part.named("synthesizing" if name == "auto" else name))
        canvas = result.copy(scene.exemplar) if isinstance(result, SourceMap) else result
        scene = replace(scene, canvas=canvas, started=True)

    if isinstance(result, SourceMap):
        result = result.origins() + source.box[:2]
        data = picture.data[result[..., 0], result[..., 1]]
    else:
        alpha = float(np.median(picture.alpha(source.box.slices)[source.valid]))
        data = picture.encode(tone.expand(result), alpha, picture.data[source.box.slices][source.valid])
    reporter(1)
    texture = as_type_of(exemplar, replace(picture, metadata=picture.metadata.for_a_new_picture()), data)
    return (texture, result) if return_map else texture


def _require(name: str, ability: str, needed: bool, purpose: str) -> None:
    able = [other for other, method in SYNTHESIS_METHODS.items() if getattr(method, ability)]
    if needed and name not in able:
        raise TexengineError(f"The method {name} cannot {purpose}; use one of {', '.join(able)}.")


def _check_size(name: str, shape: Shape) -> None:
    side = SYNTHESIS_METHODS[name].largest
    if shape[0] * shape[1] > side**2:
        raise TexengineError(f"The method {name} makes at most {side}x{side} pixels; ask for fewer, or use auto.")
