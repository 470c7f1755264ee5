"""Cutting each hole out of a picture with its surroundings, as a scene for a method."""

from dataclasses import replace
from typing import Any

from ...content import cut_outs
from ...content.kinds import content_of
from ...errors import TexengineError
from ...imaging import Array
from ...imaging.morphology import dilate
from ...imaging.regions import Box, Wrap
from ...masks.holes import Hole
from ...picture.picture import Picture
from ...picture.tone import ToneCurve
from ...plans.scene import Boundary, Scene
from ...things.outline import Grid
from ..common.source import Source
from .constraints import Constraints
from .crop import Crop
from .sample_rim import unlike_sample

OVERRUN = 16  # pixels of a neighbouring hole that are filled along with this one
SMALLEST_EXCERPT = 448  # pixels along the side of the part of a sample or an exemplar that a hole draws on


class Cropper:
    """It follows the `picture` while that is being filled, and knows which of its pixels may be read."""

    def __init__(
        self, picture: Picture, mask: Array, constraints: Constraints, wrap: Wrap, has_followers: bool
    ) -> None:
        self.picture, self.mask, self.wrap = picture, mask, wrap
        self.constraints, self.has_followers = constraints, has_followers
        self.barred = mask if constraints.avoided is None else mask | constraints.avoided  # never a source
        self.pending = self.barred.copy()  # not to be continued; a hole leaves this once it is filled

    def mark_filled(self, hole: Hole) -> None:
        self.pending[hole.box.slices] &= ~hole.mask

    def index(self, box: Box) -> Any:
        return box.on(self.mask.shape)

    def surroundings(self, hole: Hole) -> Box:
        return hole.surroundings(self.picture.shape, self._original, wrap=self.wrap)

    def crop(self, hole: Hole, source: Source | None, box: Box | None = None) -> Crop:
        """Transparent pixels count as unknown, so the fill is opaque."""
        box = box or self.surroundings(hole)
        index = self.index(box)
        known = self.picture.usable(index, ~self.pending[index])
        if self.picture.has_alpha:
            known = cut_outs.without_soft_edge(known, ~known & ~self.pending[index], self.picture.alpha(index))
        return self._crop(hole, box, self.picture.rgb(index), known, source, cut_out=False)

    def crop_over_backdrop(self, hole: Hole) -> Crop:
        """Transparent pixels count as known, so the fill continues the silhouette."""
        box = self.surroundings(hole)
        index = self.index(box)
        sample = self._sample(box, self._distrusted(hole, box))
        canvas = cut_outs.over_backdrop(self.picture.rgb(index), self.picture.alpha(index), sample)
        return self._crop(hole, box, canvas, self.picture.finite(index) & ~self.pending[index], None, cut_out=True)

    def _crop(self, hole: Hole, box: Box, canvas: Array, known: Array, source: Source | None, *, cut_out: bool) -> Crop:
        distrusted = self._distrusted(hole, box)
        own, known = box.inside(hole.box).cut_from(hole.mask), self._trusted(known, box, distrusted)
        if source is not None:
            source = source.excerpt(max(SMALLEST_EXCERPT, *box.shape), (canvas * known[..., None], known))
        if source is not None and source.own:
            in_sample = box.inside(source.box).cut_from(source.valid)
            known = known & ~unlike_sample(canvas, known, own, in_sample, (source.rgb, source.valid))
        canvas[~known] = 0
        # Unknown neighbours, such as the next length of this hole, are filled along with it and then dropped.
        # Left blank, they would be an edge for the network to work against.
        filled = own if (known | own).all() else ~known & dilate(own, OVERRUN)

        if source is None:
            tone = ToneCurve.of_masked((canvas, known), level=1 / 65_535 if self.picture.is_16_bit_grey else None)
            exemplar = canvas = tone.compress(canvas) * known[..., None]
            sample = known & ~self.barred[self.index(box)] if cut_out else self._sample(box, distrusted)
            origin, parts = (0, 0), [(exemplar, sample)]
        else:
            tone = ToneCurve.of_masked((canvas, known), (source.rgb, source.valid))
            canvas, exemplar, sample = tone.compress(canvas) * known[..., None], tone.compress(source.rgb), source.valid
            origin, parts = box.inside(source.box)[:2], [(exemplar, sample), (canvas, known)]

        boundary = Boundary(~known, origin if source is None or source.own else None)
        content = content_of(self.picture, *parts, has_followers=self.has_followers or cut_out)
        overlays = {name: each.cut_to(box, tone) for name, each in self.constraints.overlays.items()}
        scene = Scene(canvas, filled, exemplar, sample, boundary=boundary, overlays=overlays, content=content)
        if guide := self.constraints.overlays.get("guide"):
            scene = replace(scene, rough_fill=guide.around(filled, box, tone))
        return Crop(self.picture, box, own, scene, tone, source, cut_out)

    def _original(self, box: Box) -> Array:
        """The pixels that may be copied. No earlier fill is among them."""
        return self.picture.usable(self.index(box), ~self.barred[self.index(box)])

    def _distrusted(self, hole: Hole, box: Box) -> Array | None:
        """The remains of the object, and the bystanders."""
        remains, bystanders = self.constraints.distrusted, self.constraints.bystanders
        pixels = None if remains is None else remains[self.index(box)]
        if bystanders and (outline := bystanders.to_avoid(hole)):
            return outline.on(Grid(box, box.shape)) | (False if pixels is None else pixels)
        return pixels

    def _trusted(self, pixels: Array, box: Box, distrusted: Array | None) -> Array:
        """Those of the `pixels` that are not `distrusted`, unless that would leave nothing to copy."""
        if distrusted is None:
            return pixels
        trusted = pixels & ~distrusted
        return trusted if (trusted & ~self.barred[self.index(box)]).any() else pixels

    def _sample(self, box: Box, distrusted: Array | None) -> Array:
        sample = self._trusted(self._original(box), box, distrusted)
        if sample.any():
            return sample
        if self.constraints.avoided is not None:
            raise TexengineError("The mask and the avoid mask leave no pixel to learn from; avoid less of the picture.")
        raise TexengineError(
            "The mask leaves no visible pixel to learn from; "
            "paint only the hole in white, invert the mask, or give another image as the exemplar."
        )
