"""The problem that every method is given: pixels to change, and pixels to learn from."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field, replace

import numpy as np

from ..imaging import Array
from ..imaging.pyramid import block_mean, resize, resize_mask, shrunk
from ..imaging.regions import NO_WRAP, Box, Wrap

FINEST_SCALE = 2  # of a rough fill, so that the finest grain is always the photograph's own


@dataclass(frozen=True)
class Boundary:
    """What lies around the hole and beyond the canvas."""

    blank: Array | None = None  # pixels with nothing to continue, such as transparent ones and other holes
    origin: tuple[int, int] | None = None  # the canvas's corner on the exemplar, if both are cut from one picture
    wrap: Wrap = NO_WRAP  # which of the canvas's opposite edges must meet


@dataclass(frozen=True)
class Structure:
    """What is known of the exemplar besides its colours."""

    splits: tuple[int, ...] = ()  # if it is several exemplars side by side, the column at which each further one begins
    maps: Array | None = None  # channels from a material's other maps, in which seams should be hidden too
    lattice: Array | None = None  # (2, 2): the two translations of its pattern, if that repeats both ways
    slopes: tuple[int, ...] = ()  # for each normal map, the first of its two channels in `maps`: down, then across
    turn: str = "none"  # how its pieces may be turned: see content/directions.py


@dataclass(frozen=True)
class Content:
    """What the kind of picture demands of a method. `content/kinds.py` decides it."""

    pixel_art: bool = False  # pixels must be copied, and never mixed
    is_light: bool = False  # its values are a photograph's, and not measurements such as heights
    needs_source_map: bool = False  # other channels must follow the colour, so no new pixels may be made
    # From pixels and the Jacobian of the warp that they were read through, to their values in their new place.
    reorient: Callable[[Array, Array], Array] | None = None

    @property
    def allows_new_pixels(self) -> bool:
        """They would add colours to a palette, or detail that the other maps lack."""
        return not (self.pixel_art or self.needs_source_map)


@dataclass(frozen=True)
class Start:
    """What an earlier step hands to this one."""

    given: bool = False  # the hole holds another method's result, from which to begin
    loss_targets: tuple[Array, ...] = ()  # pictures for the content, consensus, structure and border losses


@dataclass(frozen=True)
class RoughFill:
    """A picture of the filled hole at a lower resolution, as a trained model makes it."""

    colours: Array  # (h, w, 3)
    opacity: Array  # (h, w)
    scale: int  # the side of each of its pixels, in the canvas's
    box: Box  # on the canvas, which it may overhang

    def cut_from(self, picture: Array) -> Array:
        return picture[self.box.clamped(picture.shape)]

    def coarsened(self, factor: int) -> "RoughFill":
        padded = Box(0, 0, *self.opacity.shape).in_blocks(factor).scaled(factor)
        colours, opacity = (
            block_mean(each[padded.clamped(each.shape)], factor) for each in (self.colours, self.opacity)
        )
        return RoughFill(colours, opacity, self.scale * factor, padded.scaled(self.scale).moved(*self.box[:2]))


@dataclass(frozen=True)
class Scene:
    """A canvas whose `hole` is to take on the texture of the exemplar's `sample`."""

    canvas: Array
    hole: Array
    exemplar: Array
    sample: Array
    _: KW_ONLY
    boundary: Boundary = Boundary()
    overlays: Mapping[str, Array] = field(default_factory=dict)  # (H, W, 4): colour and opacity, by the input's name
    structure: Structure = Structure()
    content: Content = Content()
    start: Start = Start()
    rough_fill: RoughFill | None = None  # the guide around the hole, at its own resolution

    @property
    def guide(self) -> Array | None:
        """The colours that the user wants in the hole, roughly."""
        return self.overlays.get("guide")

    @property
    def known(self) -> Array:
        """The pixels of the canvas that the hole must join."""
        blank = self.boundary.blank
        return ~self.hole if blank is None else ~(self.hole | blank)

    @property
    def wraps(self) -> bool:
        """Whether any opposite edges must meet. Most methods then join both pairs."""
        return any(self.boundary.wrap)

    @property
    def lane_axis(self) -> int | None:
        """The axis across a trim that is as wide as its exemplar, and so keeps its lanes. None for any other scene."""
        if sum(self.boundary.wrap) != 1 or self.guide is not None or not self.sample.all():
            return None
        axis = int(self.boundary.wrap.down)
        return axis if self.hole.shape[axis] == self.sample.shape[axis] else None

    def without(self, foreign: Array) -> "Scene":
        """With these pixels neither to be continued nor copied. The exemplar must be the canvas's own picture."""
        blank = foreign if self.boundary.blank is None else self.boundary.blank | foreign
        return replace(self, sample=self.sample & ~foreign, boundary=replace(self.boundary, blank=blank))

    def learning_from(self, part: Box) -> "Scene":
        """With only this part of the exemplar, and of its other maps."""
        maps = self.structure.maps
        structure = replace(self.structure, splits=(), maps=None if maps is None else maps[part.slices])
        return replace(self, exemplar=self.exemplar[part.slices], sample=self.sample[part.slices], structure=structure)

    def starting_from(self, canvas: Array) -> "Scene":
        """For a method that is to continue another's result."""
        return replace(self, canvas=canvas, start=replace(self.start, given=True))

    def with_loss_targets(self, *targets: Array) -> "Scene":
        return replace(self, start=replace(self.start, loss_targets=targets))

    def mean_canvas(self) -> Array:
        """A canvas of the exemplar's mean colour."""
        return np.full((*self.hole.shape, 3), self.exemplar[self.sample].mean(0, dtype=float), np.float32)

    def shrunk(self, level: int) -> "Scene":
        """The scene after `level` halvings, without its overlays, structure and content.

        The exemplar's pixels outside the sample bleed into it, so they should be interpolated first.
        """
        if not level:
            return self
        shape, exemplar_shape = shrunk(self.hole.shape, level), shrunk(self.sample.shape, level)
        share, blank, origin = resize_mask(self.sample, exemplar_shape), self.boundary.blank, self.boundary.origin
        return Scene(
            canvas=resize(self.canvas, shape, wrap=self.wraps),
            hole=resize_mask(self.hole, shape) > 0,
            exemplar=resize(self.exemplar, exemplar_shape),
            sample=share >= 0.9 * share.max(),
            boundary=Boundary(
                blank=None if blank is None else resize_mask(blank, shape) > 0,
                origin=origin and (origin[0] >> level, origin[1] >> level),
                wrap=self.boundary.wrap,
            ),
            start=Start(self.start.given, tuple(resize(target, shape) for target in self.start.loss_targets)),
        )
