"""Growing a new texture from an exemplar."""

from dataclasses import replace
from typing import Any, Literal, overload

import numpy as np
from typing_extensions import Unpack

from ..errors import TexengineError, note
from ..imaging import Array, Shape
from ..imaging.conversion import ImageLike, ImageT
from ..imaging.lighting import levelled
from ..imaging.masks import as_selection
from ..imaging.mosaic import Mosaic
from ..imaging.regions import WRAPS
from ..imaging.scene import Scene
from ..imaging.silhouette import has_alpha_pattern
from ..imaging.source_map import SourceMap
from ..imaging.stepped import is_stepped
from ..imaging.tone import ToneCurve
from ..inputs import choice
from ..methods import SYNTHESIS_METHODS
from ..options import Options, Settings, parse_size
from ..progress import Reporter
from .declarations import WRAP
from .material import Maps, Material
from .source import Source
from .weaving import unit_normals, woven

EXEMPLAR_SIDE = 1024  # of a larger exemplar, the most typical part of this size is used


@overload
def synthesize(
    exemplar: ImageT,
    size: int | tuple[int, int] | None = None,
    *,
    tile: bool = False,
    wrap: str | None = None,
    level_light: bool = False,
    sample: ImageLike | None = None,
    method: str = "auto",
    start: str | None = None,
    return_map: Literal[False] = False,
    maps: None = None,
    **options: Unpack[Options],
) -> ImageT: ...


@overload
def synthesize(
    exemplar: ImageT,
    size: int | tuple[int, int] | None = None,
    *,
    tile: bool = False,
    wrap: str | None = None,
    level_light: bool = False,
    sample: ImageLike | None = None,
    method: str = "auto",
    start: str | None = None,
    return_map: Literal[True],
    maps: None = None,
    **options: Unpack[Options],
) -> tuple[ImageT, Array]: ...


@overload
def synthesize(
    exemplar: ImageT,
    size: int | tuple[int, int] | None = None,
    *,
    tile: bool = False,
    wrap: str | None = None,
    level_light: bool = False,
    sample: ImageLike | None = None,
    method: str = "auto",
    start: str | None = None,
    return_map: Literal[False] = False,
    maps: Maps,
    **options: Unpack[Options],
) -> tuple[ImageT, Any]: ...


def synthesize(
    exemplar: ImageT,
    size: int | tuple[int, int] | None = None,
    *,
    tile: bool = False,
    wrap: str | None = None,
    level_light: bool = False,
    sample: ImageLike | None = None,
    method: str = "auto",
    start: str | None = None,
    return_map: bool = False,
    maps: Maps | None = None,
    **options: Unpack[Options],
) -> Any:
    """A new piece of the exemplar's texture, at the same scale.

    size: (width, height), or one number for a square. The exemplar's own by default.
    tile: make the result repeat without a seam, across and down.
    wrap: "x" or "y" to repeat only that way, or "both". A trim that keeps its width also keeps its lanes.
    level_light: first take uneven light out of the exemplar, though not out of its other maps.
    sample: a mask of the exemplar that is white where to learn. Transparency is left out, unless it is a pattern.
    method, start: names from `texengine methods`. The result of `start` is where `method` begins.
    return_map: also return (H, W, 2), the exemplar's row and column for each pixel. For methods that copy pixels.
    maps: the material's other maps, in a list or by name. The result is then the image and these, all made alike.
    """
    material, settings = Material.of(exemplar, maps, "exemplar"), Settings.parse(options)
    picture, *others = material.pictures
    shape = parse_size(picture.shape[::-1] if size is None else size)
    edges = WRAPS["both" if tile else WRAP.check(wrap)]
    chosen = True if sample is None else as_selection(sample, picture)
    pictures = [levelled(picture, chosen) if level_light else picture, *others]
    patterned = has_alpha_pattern(picture, chosen)
    names = [choice("method", name, tuple(SYNTHESIS_METHODS)) for name in ([start] if start else []) + [method]]
    with_air = patterned and SYNTHESIS_METHODS[method].makes_materials
    part = Source.chosen(pictures[0], chosen, with_air=with_air).excerpt(EXEMPLAR_SIDE)
    for name in names:
        _require(name, "tiles", any(edges), "make a tile")
        _require(name, "masked", not part.valid.all(), "learn from a sample mask or around transparency")
        _check_size(name, shape)
    _require(method, "continues", bool(start), "start from another method")
    _require(method, "copies", return_map, "give a synthesis map")
    _require(method, "makes_materials", bool(others), "make a material's maps alike")
    if return_map and maps is not None:
        raise TexengineError("A synthesis map and a material's maps cannot both be returned; ask for one at a time.")
    if patterned and not with_air:
        note(f"The method {method} makes colour alone, so the pattern of the alpha is lost; auto keeps it.")

    tone, reporter = ToneCurve(part.rgb), Reporter.of(options)
    scene = Scene(part.rgb, np.ones(shape, bool), tone.compress(part.rgb), part.valid, wrap=any(edges))
    scene = replace(
        scene,
        canvas=scene.mean_canvas(),
        trim=edges if sum(edges) == 1 else None,
        followed=bool(others or with_air or picture.normals),
        stepped=is_stepped(scene.exemplar, scene.sample),
    )
    planning, drawing = reporter.framed(tone.expand).split([9, 1])
    result = _run(names, scene, settings, planning)

    exemplars = [replace(each, data=each.data[part.box.slices]) for each in pictures]
    if isinstance(result, Mosaic):
        steps = drawing.named("drawing").split([1] * len(exemplars))
        results = [woven(each, part.valid, result, step) for each, step in zip(exemplars, steps, strict=True)]
    elif isinstance(result, SourceMap):
        origins = result.origins()
        results = [each.data[origins[..., 0], origins[..., 1]] for each in exemplars]
    else:
        solid = exemplars[0].usable(among=part.valid)
        alpha = float(np.median(exemplars[0].alpha()[solid]))
        results = [unit_normals(picture, exemplars[0].encode(tone.expand(result), alpha, exemplars[0].data[solid]))]
    reporter(1)
    made = material.returned([replace(each, metadata=each.metadata.for_a_new_picture()) for each in pictures], results)
    return (made, origins + part.box[:2]) if return_map else made


def _run(names: list[str], scene: Scene, settings: Settings, reporter: Reporter) -> Array | SourceMap | Mosaic:
    """The last method's result. Each begins with that of the one before."""
    rng, result = settings.rng(), None
    for name, part in zip(names, reporter.split([1, 3][-len(names) :]), strict=True):
        if result is not None:
            canvas = result if isinstance(result, np.ndarray) else result.copy(scene.exemplar)
            scene = replace(scene, canvas=canvas, started=True)
        result = SYNTHESIS_METHODS[name](scene, settings, rng, part.named("synthesizing" if name == "auto" else name))
    assert result is not None
    return result


def _require(name: str, ability: str, needed: bool, purpose: str) -> None:
    able = [other for other, method in SYNTHESIS_METHODS.items() if getattr(method, ability)]
    if needed and name not in able:
        raise TexengineError(f"The method {name} cannot {purpose}; use one of {', '.join(able)}.")


def _check_size(name: str, shape: Shape) -> None:
    side = SYNTHESIS_METHODS[name].largest
    if shape[0] * shape[1] > side**2:
        raise TexengineError(f"The method {name} makes at most {side}x{side} pixels; ask for fewer, or use auto.")
