"""Growing a new texture from an exemplar."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal, overload

import numpy as np
from typing_extensions import Unpack

from ..backend.memory import check_memory
from ..content.kinds import texture_content
from ..content.patterns.lattice import closing_strain, find_lattice
from ..content.patterns.periods import shape_in_whole_periods
from ..declarations import TURN, WRAP
from ..errors import TexengineError
from ..imaging import Array, Shape
from ..imaging.pyramid import resize
from ..imaging.regions import WRAPS, Box, Wrap
from ..inputs import choice
from ..methods import SYNTHESIS_METHODS
from ..options import Options, Settings, parse_size
from ..picture.conversion import ImageLike, ImageT, as_picture
from ..picture.tone import ToneCurve
from ..plans.scene import Boundary, Scene, Structure
from ..plans.source_map import SourceMap
from ..plans.texture_compositor import TextureCompositor
from ..progress import Reporter
from .common.material import Maps, Material, read_texture
from .common.overlay import Overlay
from .common.weights import with_weights
from .texture.compositing import at_final_size, composite_texture
from .texture.exemplar import SIDE, Exemplar


class _Arguments(Options, total=False):
    """For type checkers: the keywords that do not change the type of the result."""

    tile: bool
    wrap: str | None
    level_light: bool
    turn: str
    alpha: str
    sample: ImageLike | None
    blend: ImageLike | Sequence[ImageLike] | None
    guide: ImageLike | None
    method: str
    start: str | None


@overload
def synthesize(
    exemplar: ImageT,
    size: int | tuple[int, int] | None = None,
    *,
    return_map: Literal[False] = False,
    maps: None = None,
    **arguments: Unpack[_Arguments],
) -> ImageT: ...


@overload
def synthesize(
    exemplar: ImageT,
    size: int | tuple[int, int] | None = None,
    *,
    return_map: Literal[True],
    maps: None = None,
    **arguments: Unpack[_Arguments],
) -> tuple[ImageT, Array]: ...


@overload
def synthesize(
    exemplar: ImageT,
    size: int | tuple[int, int] | None = None,
    *,
    return_map: Literal[False] = False,
    maps: Maps,
    **arguments: Unpack[_Arguments],
) -> tuple[ImageT, Any]: ...


def synthesize(
    exemplar: ImageT,
    size: int | tuple[int, int] | None = None,
    *,
    tile: bool = False,
    wrap: str | None = None,
    level_light: bool = False,
    turn: str = "auto",
    alpha: str = "auto",
    sample: ImageLike | None = None,
    blend: ImageLike | Sequence[ImageLike] | None = None,
    guide: ImageLike | None = None,
    method: str = "auto",
    start: str | None = None,
    return_map: bool = False,
    maps: Maps | None = None,
    **options: Unpack[Options],
) -> Any:
    """A new piece of the exemplar's texture, at the same scale.

    size: (width, height), or one number for a square. The exemplar's own by default.
    tile: make the result repeat without a seam, across and down.
    wrap: "x" or "y" to repeat only that way, or "both". A strip that keeps its width also keeps its bands.
    level_light: first take uneven light out of the exemplar, though not out of its other maps.
    turn: how pieces may be turned, so that repeats do not show: "any", "flip" (upside down and left to right),
        "mirror" (left to right) or "none". "auto" turns them as far as the exemplar's grain, pattern and light allow.
    sample: a mask of the exemplar that is white where to learn. Transparency is left out, unless it is a pattern.
    blend: one or more further exemplars, each of which gets an equal share of the result.
    guide: a rough painting, stretched over the result, that says by its colours which part of the exemplar goes where.
    method, start: names from `texengine methods`. The result of `start` is where `method` begins.
    return_map: also return (H, W, 2), the exemplar's row and column for each pixel. For methods that copy pixels.
    alpha: "transparency" or "data", if the alpha channel is not to be judged by the colour under it.
    maps: the material's other maps, in a list or by name. The result is then the image and these, all made alike.

    >>> import numpy as np, texengine
    >>> scrap = np.tile(np.uint8([40, 40, 40, 40, 200, 200, 200, 200]), (64, 8))  # upright stripes
    >>> texture = texengine.synthesize(scrap, (96, 48), tile=True)
    >>> texture.shape, np.unique(texture).tolist(), float(texture.mean().round())
    ((48, 96), [40, 200], 120.0)
    """
    material, settings = Material.of(exemplar, maps, "exemplar").unpacked(alpha), Settings.parse(options)
    shape = parse_size(material.pictures[0].shape[::-1] if size is None else size)
    edges, turn = WRAPS["both" if tile else WRAP.check(wrap)], TURN.check(turn)
    further = list(blend) if isinstance(blend, Sequence) else [] if blend is None else [blend]
    names = [choice("method", name, tuple(SYNTHESIS_METHODS)) for name in ([start] if start else []) + [method]]
    _require(method, "takes_start", bool(start), "start from another method")
    _require(method, "copies_pixels", return_map, "give a synthesis map")
    _require(method, "makes_materials", bool(maps), "make a material's maps alike")
    _require(method, "blends_source_map", bool(further) or guide is not None, "blend exemplars or follow a guide")
    if return_map and maps is not None:
        raise TexengineError("A synthesis map and a material's maps cannot both be returned; ask for one at a time.")
    makes_alpha = SYNTHESIS_METHODS[method].makes_materials
    blended = [read_texture(each, "texture to blend", alpha) for each in further]
    prepared = Exemplar.of(material, sample, blended, level_light=level_light, makes_alpha=makes_alpha)
    if not further:
        prepared = prepared.thickened() if names == ["auto"] and not settings.asks_for_network else prepared.excerpt()
    for name in names:
        _require(name, "can_wrap", any(edges), "make a tile")
        _require(
            name,
            "takes_sample_mask",
            not prepared.source.valid.all(),
            "learn from a sample mask or around transparency",
        )
        _check_size(name, shape)

    made_shape, lattice = shape, None
    if method in ("auto", "neural") and not further:
        prepared, made_shape, lattice = _fitted_to_period(prepared, shape, edges)
    tone, reporter = ToneCurve.of(prepared.source.rgb), Reporter.of(options)
    for name in names:
        needs = SYNTHESIS_METHODS[name].needs(settings, started=bool(start))
        settings, reporter = with_weights(needs, settings, reporter)
    planning, drawing = reporter.framed(lambda canvas: tone.expand(resize(canvas, shape))).split([9, 1])
    result = _run(names, _scene(prepared, made_shape, edges, tone, guide, lattice, turn), settings, planning)

    pictures = [replace(each, metadata=each.metadata.for_a_new_picture()) for each in prepared.maps]
    if isinstance(result, SourceMap) and SYNTHESIS_METHODS[method].copies_pixels:
        origins = result.origins()
        made = material.returned(pictures, [each.data[origins[..., 0], origins[..., 1]] for each in pictures])
        reporter(1)
        return (made, origins + prepared.source.box[:2]) if return_map else made
    results = _pixels_of_each_map(prepared, result, edges, tone, drawing.named("drawing"))
    reporter(1)
    return material.returned(pictures, [at_final_size(*each, shape) for each in zip(pictures, results, strict=True)])


def _fitted_to_period(prepared: Exemplar, shape: Shape, edges: Wrap) -> tuple[Exemplar, Shape, Array | None]:
    """The exemplar, the shape to make and the lattice with which a regular pattern can wrap.

    It is made in whole periods, and later stretched a little to the size that was asked for. What is still out of
    step, as a slanted pattern is, is made up by straining the exemplar.
    """
    typical = prepared.source.excerpt(SIDE)
    lattice = find_lattice(typical.rgb, typical.valid)
    made_shape = shape_in_whole_periods(prepared.periods, lattice, shape, edges)
    if lattice is None or not all(edges) or (strain := closing_strain(lattice, made_shape)) is None:
        return prepared, made_shape, lattice
    return prepared.strained(strain), made_shape, lattice @ np.linalg.inv(strain)


def _scene(
    prepared: Exemplar,
    shape: Shape,
    edges: Wrap,
    tone: ToneCurve,
    guide: ImageLike | None,
    lattice: Array | None,
    turn: str,
) -> Scene:
    rgb, valid = tone.compress(prepared.source.rgb), prepared.source.valid
    maps, slopes = prepared.other_channels()
    overlays = {} if guide is None else {"guide": Overlay(as_picture(guide, "guide"), shape)}
    scene = Scene(
        canvas=rgb,
        hole=np.ones(shape, bool),
        exemplar=rgb,
        sample=valid,
        boundary=Boundary(wrap=edges),
        overlays={name: each.cut_to(Box(0, 0, *shape), tone) for name, each in overlays.items()},
        structure=Structure(prepared.splits, maps, lattice, slopes, turn),
        content=texture_content(prepared.maps[0], rgb, valid, has_followers=prepared.has_followers),
    )
    return replace(scene, canvas=scene.mean_canvas())


def _pixels_of_each_map(
    prepared: Exemplar, result: Array | SourceMap, edges: Wrap, tone: ToneCurve, reporter: Reporter
) -> list[Array]:
    if isinstance(result, SourceMap):
        compositor, drawn = TextureCompositor(result, prepared.source.valid, edges, prepared.splits), []
        for number, picture in enumerate(prepared.maps):
            reporter(number / len(prepared.maps))
            drawn.append(composite_texture(picture, prepared.source.valid, compositor))
        return drawn
    (picture,) = prepared.maps
    solid = picture.usable(among=prepared.source.valid)
    return [picture.encode(tone.expand(result), float(np.median(picture.alpha()[solid])), picture.data[solid])]


def _run(names: list[str], scene: Scene, settings: Settings, reporter: Reporter) -> Array | SourceMap:
    """The last method's result. Each begins with that of the one before."""
    rng, result = settings.rng(), None
    for name, part in zip(names, reporter.split([1, 3][-len(names) :]), strict=True):
        if result is not None:
            canvas = result if isinstance(result, np.ndarray) else result.copy(scene.exemplar)
            scene = scene.starting_from(canvas)
        result = SYNTHESIS_METHODS[name](scene, settings, rng, part.named("synthesizing" if name == "auto" else name))
    assert result is not None
    return result


def _require(name: str, ability: str, needed: bool, purpose: str) -> None:
    able = [other for other, method in SYNTHESIS_METHODS.items() if getattr(method, ability)]
    if needed and name not in able:
        raise TexengineError(f"The method {name} cannot {purpose}; use one of {', '.join(able)}.")


def _check_size(name: str, shape: Shape) -> None:
    method, (height, width) = SYNTHESIS_METHODS[name], shape
    if height * width > (side := method.largest_side) ** 2:
        raise TexengineError(f"The method {name} makes at most {side}x{side} pixels; ask for fewer, or use auto.")
    check_memory(method.bytes_per_pixel * height * width, f"A texture of {width}x{height} by the method {name}")
