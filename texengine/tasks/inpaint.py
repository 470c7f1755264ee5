"""Filling a hole."""

from dataclasses import replace
from functools import partial
from typing import Any, Literal, overload

import numpy as np
from typing_extensions import Unpack

from ..content.cut_outs import is_nearly_empty
from ..content.packed_maps import visible_part
from ..declarations import ALPHA, PROJECTION, WRAP
from ..errors import NothingSelected, TexengineError
from ..imaging import Array
from ..imaging.morphology import erode
from ..imaging.regions import WRAPS
from ..inputs import AUTO
from ..masks.reading import Selection, read_avoid_mask
from ..masks.selection import Masks
from ..options import Options, Settings
from ..picture.conversion import ImageLike, ImageT
from ..picture.picture import Picture
from ..progress import Reporter
from ..things.bystanders import EarlierLook
from ..things.prompts import Places, Words
from .common.material import Maps, Material, read_texture
from .common.overlay import read_overlays
from .common.source import Source
from .fill.choices import Choices
from .fill.constraints import Constraints
from .fill.panorama import fill_sphere, sphere_of
from .fill.preparation import PreparedMask, prepare_mask
from .fill.steady import Steady
from .select import read_prompts, selected_by

STRAY = 0.02  # of the picture: unmasked pixels that are fewer, and scattered, are no texture
ICON = 2500  # pixels: a picture no larger is filled from whatever its mask leaves


class _Arguments(Options, total=False):
    """For type checkers: the keywords that do not change the type of the result."""

    sample: ImageLike | None
    exemplar: ImageLike | None
    avoid: ImageLike | Selection | None
    grow: int | str
    guide: ImageLike | None
    invert_mask: bool | None
    hard_mask: bool | None
    mask_colour: str
    mask_anchor: str | None
    wrap: str | None
    projection: str
    steady: Steady | Literal[False]
    avoid_things: bool
    lama: bool
    alpha: str
    at: Places
    not_at: Places
    box: Places
    snap: ImageLike | Selection | None
    things: Words
    shadow: bool
    method: str


@overload
def inpaint(
    image: ImageT,
    mask: Masks | PreparedMask = None,
    *,
    return_map: Literal[False] = False,
    maps: None = None,
    **arguments: Unpack[_Arguments],
) -> ImageT: ...


@overload
def inpaint(
    image: ImageT,
    mask: Masks | PreparedMask = None,
    *,
    return_map: Literal[False] = False,
    maps: Maps,
    **arguments: Unpack[_Arguments],
) -> tuple[ImageT, Any]: ...


@overload
def inpaint(
    image: ImageT,
    mask: Masks | PreparedMask = None,
    *,
    return_map: Literal[True],
    maps: Maps | None = None,
    **arguments: Unpack[_Arguments],
) -> tuple[Any, Array]: ...


def inpaint(
    image: ImageT,
    mask: Masks | PreparedMask = None,
    *,
    sample: ImageLike | None = None,
    exemplar: ImageLike | None = None,
    avoid: ImageLike | Selection | None = None,
    grow: int | str = AUTO,
    guide: ImageLike | None = None,
    invert_mask: bool | None = None,
    hard_mask: bool | None = None,
    mask_colour: str = "",
    mask_anchor: str | None = None,
    wrap: str | None = None,
    projection: str = "auto",
    steady: Steady | Literal[False] = False,
    avoid_things: bool | EarlierLook = True,
    lama: bool = False,
    alpha: str = "auto",
    at: Places = None,
    not_at: Places = None,
    box: Places = None,
    snap: ImageLike | Selection | None = None,
    things: Words = None,
    shadow: bool = True,
    method: str = "hybrid",
    return_map: bool = False,
    maps: Maps | None = None,
    **options: Unpack[Options],
) -> Any:
    """Fill the white part of `mask` with texture from around it. Beyond the object's fringe, no pixel changes.

    image: a PIL image, or an array (H, W) or (H, W, 1 to 4) of uint8, uint16 or floats where white is 1.
    mask: of any size with the image's proportions. A soft edge blends the fill with the image. It may also be a copy of
        the image with the hole erased or painted over. A list of masks is united.
        With nothing else selected, what is transparent, NaN or nodata is filled.
    sample: a mask of the image, or of the exemplar if given, that is white where texture may come from.
    exemplar: another image to take the texture from.
    avoid: a mask of the image that is white on what must be neither copied nor continued into the hole.
    avoid_things: neither copy nor continue the people, animals and vehicles that stay. Drafts do not look for them.
    at, not_at, box, snap, things, shadow: also fill the things that `select` finds with these.
    grow: "auto" widens the mask over any fringe of the object that is found outside it. A number widens it by that
        many pixels, so with 0 all that it leaves out comes back bit for bit.
    guide: of any size with the image's proportions. A rough fill, such as a trained model's, is kept and given the
        image's own detail, except where it is blurred or wrong. A sketch in flat colours steers the fill.
    lama: have the LaMa model make that rough fill. It needs ONNX Runtime, and a download.
    invert_mask: True fills the black part of the mask, and False the white. By default, a mask that is black on white
        has its black filled, unless it is an array of booleans or floats.
    hard_mask: True fills fully all that the mask selects at all, and False blends by its greys. By default, an area of
        even grey is filled fully, unless the mask is an array of floats.
    mask_colour: also fill the flat areas of this colour, a name or "#RRGGBB".
    mask_anchor: where to place a mask of another size, unscaled, such as "bottom-right".
    wrap: "x", "y" or "both", for an image that tiles that way and must go on doing so.
    projection: "equirectangular" for a 360° panorama, "flat", or "auto" to go by a PIL image's XMP.
    steady: for a video, one `texengine.Steady()` that is given with each frame in turn. An empty mask is then no error.
    alpha: "transparency" or "data", if the alpha channel is not to be judged by the colour under it.
    maps: the material's other maps, in a list or by name. The result is then the image and these, all made alike.
    return_map: also return (H, W, 2), the image's row and column that each pixel was copied from, or -1.
    method: "hybrid", or another that `texengine methods` lists, such as "neural", which copies nothing.

    >>> import numpy as np, texengine
    >>> stripes = np.tile(np.uint8([40, 40, 40, 40, 200, 200, 200, 200]), (64, 8))
    >>> mask = np.zeros((64, 64), bool)
    >>> mask[24:40, 24:40] = True
    >>> blotted = np.where(mask, np.uint8(255), stripes)
    >>> np.array_equal(texengine.inpaint(blotted, mask), stripes)
    True
    """
    material = Material.of(image, maps)
    edges, settings = WRAPS[WRAP.check(wrap)], Settings.parse(options)
    _check_steady(steady, material)
    picture: Picture = material.pictures[0]
    others: tuple[Picture, ...] = material.pictures[1:]
    reporter, found = Reporter.of(options), None
    if (prompts := read_prompts(picture, at, not_at, box, snap, things)).selects:
        finding, reporter = reporter.split([1, 1])
        found = selected_by(prompts, visible_part(picture, ALPHA.check(alpha)), shadow, settings, finding)
    if not isinstance(mask, PreparedMask):
        picture, mask = prepare_mask(
            picture,
            mask,
            grow=grow,
            invert_mask=invert_mask,
            hard_mask=hard_mask,
            mask_colour=mask_colour,
            mask_anchor=mask_anchor,
            things=found,
            alpha=alpha,
            previous=steady.mask if steady else None,
        )
    material = replace(material, pictures=(picture, *others)).unpacked(alpha, among=mask.coverage == 0)
    pictures = material.pictures
    picture = pictures[0]
    origins = np.full((*picture.shape, 2), -1, np.int32) if return_map else None

    def returned(data: list[Array]) -> Any:
        result = material.returned(pictures, data)
        return (result, origins) if return_map else result

    if not mask.coverage.any():
        if steady:
            steady.forget()
            return returned([picture.data.copy()])
        raise NothingSelected.by(mask_colour)
    if exemplar is None:
        _check_some_is_left(mask.selected)
    if steady:
        steady.begin(picture, mask)
    texture = None if exemplar is None else read_texture(exemplar, "exemplar", alpha)
    overlays = read_overlays(picture.shape, "its image", mask.fringe, guide=guide)
    constraints = replace(_constraints(picture, mask, sample, texture, avoid), overlays=overlays, origins=origins)

    sphere = sphere_of(picture, PROJECTION.check(projection))
    # A host with a window gives what the networks saw there. A sphere is filled in other views than that.
    earlier_look = avoid_things if isinstance(avoid_things, EarlierLook) and not sphere else None
    choices = Choices(method, bool(avoid_things), lama, earlier_look)
    fill_view, reporter = choices.bound(settings, constraints, bool(others), reporter)
    if steady:
        fill_view = partial(steady.fill, fill_view)
    fill_all = partial(fill_sphere, sphere, fill_view) if sphere else partial(fill_view, wrap=edges)
    fill_mask = partial(fill_all, pictures, mask.coverage, constraints=constraints)
    hole = mask.coverage > 0
    if not picture.has_alpha or picture.alpha(hole).any():
        return returned(fill_mask(reporter=reporter))
    if steady:  # a frame can be filled only once
        return returned(fill_mask(reporter=reporter, silhouettes=False))
    # The hole is transparent already. If continuing the silhouette leaves it so, the user wants texture there.
    first, second = reporter.split([9, 1])
    data = fill_mask(reporter=first)
    if is_nearly_empty(replace(picture, data=data[0]), picture, hole):
        data = fill_mask(reporter=second, silhouettes=False)
    reporter(1)
    return returned(data)


def _constraints(
    picture: Picture,
    mask: PreparedMask,
    sample: ImageLike | None,
    exemplar: Picture | None,
    avoid: ImageLike | Selection | None,
) -> Constraints:
    avoided = None if avoid is None else read_avoid_mask(avoid, picture)
    source = None
    if exemplar is not None:
        source = Source.of(exemplar, sample)
    elif sample is not None:
        source = Source.of(picture, sample, hole=mask.coverage > 0, avoided=avoided).without(mask.remains)
    return Constraints(source=source, avoided=avoided, distrusted=mask.remains)


def _check_steady(steady: object, material: Material) -> None:
    if steady and not isinstance(steady, Steady):
        raise TexengineError(
            "Steady frames need a memory to share; make one with texengine.Steady(), and give it with each frame."
        )
    if steady and len(material.pictures) > 1:
        raise TexengineError("A material's maps cannot be filled as steady frames; leave out the one or the other.")


def _check_some_is_left(coverage: Array) -> None:
    """A few stray pixels are no texture, and the whole picture would be made of them."""
    left = coverage.size - np.count_nonzero(coverage)
    if coverage.size > ICON and 0 < left < STRAY * coverage.size and not erode(coverage == 0, 1).any():
        raise TexengineError(
            "The mask selects everything but a few stray pixels, so no texture is left to learn from; "
            "make it black wherever the picture is to stay."
        )
