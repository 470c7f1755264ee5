"""What a synthesis learns from: the chosen part of each map, perhaps with its light levelled or others beside it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...content.cut_outs import has_alpha_pattern
from ...content.lighting import flat_field
from ...content.packed_maps import MAP_CONTRAST, channels_to_match
from ...content.patterns.periods import period
from ...content.resampling import BAND, Resampler
from ...errors import TexengineError, note
from ...imaging import Array
from ...imaging.regions import side_by_side
from ...masks.reading import read_sample_mask
from ...picture.conversion import ImageLike
from ...picture.depth import from_unit, to_unit
from ...picture.picture import Picture
from ..common.material import Material
from ..common.source import Source

THIN, THICKENED = 8, 128  # pixels
SIDE = 1024  # of the most typical part of a larger exemplar


@dataclass(frozen=True)
class Exemplar:
    maps: list[Picture]  # each cut to the source's box
    source: Source  # the first of them, as the methods see it
    splits: tuple[int, ...]  # in a blend, the column at which each further exemplar begins
    with_transparency: bool  # its transparency is a pattern, and is to be made too

    @classmethod
    def of(
        cls,
        material: Material,
        sample: ImageLike | None,
        blend: Sequence[Picture],
        *,
        level_light: bool,
        makes_alpha: bool,
    ) -> "Exemplar":
        picture, *others = material.pictures
        chosen = True if sample is None else read_sample_mask(sample, picture)
        patterned = has_alpha_pattern(picture, chosen)
        if patterned and not makes_alpha:
            note("This method makes colour alone, so the pattern of the alpha is lost; auto keeps it.")
        with_transparency = patterned and makes_alpha
        if level_light:
            picture = flat_field(picture, chosen)
        splits: tuple[int, ...] = ()
        if blend and others:
            raise TexengineError("The textures to blend have none of the other maps; give maps or a blend, not both.")
        if blend:
            picture, chosen, splits = _side_by_side(picture, chosen, blend, with_transparency=with_transparency)
        source = Source.chosen(picture, chosen, with_transparency=with_transparency)
        return cls(_cut_to(source, [picture, *others]), source, splits, with_transparency)

    def excerpt(self) -> "Exemplar":
        """For the methods whose cost grows with the exemplar."""
        source = self.source.excerpt(SIDE)
        if source.box == self.source.box:
            return self
        note(
            "This method learns from {1}x{0} pixels of the exemplar; the default uses all of it.".format(
                *source.box.shape
            )
        )
        part = source.box.inside(self.source.box).slices
        return replace(self, maps=[replace(each, data=each.data[part]) for each in self.maps], source=source)

    def thickened(self) -> "Exemplar":
        """One that is only a few pixels across is repeated that way, or it would give patches of single pixels."""
        counts = [THICKENED // side if side < THIN else 1 for side in self.source.valid.shape]
        if counts == [1, 1]:
            return self
        maps = [replace(each, data=np.tile(each.data, (*counts, 1))) for each in self.maps]
        source = Source.chosen(maps[0], np.tile(self.source.valid, counts), with_transparency=self.with_transparency)
        return replace(self, maps=maps, source=source)

    def strained(self, strain: Array) -> "Exemplar":
        """With what was at `place @ strain` moved to `place`, in all its maps."""
        valid = self.source.valid
        last = np.subtract(valid.shape, 1)
        corners = (np.argwhere(np.ones((2, 2))) * last) @ np.linalg.inv(strain)
        height, width = np.ptp(corners, axis=0).astype(int) + 1
        chosen = np.empty((height, width), bool)
        pictures = [
            replace(each, data=np.empty((height, width, each.data.shape[2]), each.data.dtype)) for each in self.maps
        ]
        for own, strained in zip(self.maps, pictures, strict=True):
            resampler = Resampler(own, valid & own.finite())
            for top in range(0, height, BAND):
                places = np.moveaxis(np.mgrid[top : min(top + BAND, height), :width], 0, -1) + corners.min(0)
                inside = (sources := places @ strain).clip(0, last)
                is_valid = valid[tuple(np.rint(np.moveaxis(inside, -1, 0)).astype(int))]
                chosen[top : top + BAND] = (np.abs(sources - inside).max(2) < 0.5) & is_valid
                strained.data[top : top + BAND] = resampler.at(inside)
        source = Source.chosen(pictures[0], chosen, with_transparency=self.with_transparency)
        return replace(self, maps=_cut_to(source, pictures), source=source)

    def other_channels(self) -> tuple[Array | None, tuple[int, ...]]:
        """What seams should suit besides the colour, each at the same contrast, and where a normal map's two begin."""
        planes: list[Array] = []
        slopes, valid = [], self.source.valid
        for number, picture in enumerate(self.maps):
            for values in channels_to_match(picture, not number):
                if values.shape[2] == 2:
                    slopes.append(sum(each.shape[2] for each in planes))
                counted = values[valid]
                scale = np.float32(MAP_CONTRAST / max(float(counted.var(0).sum()) ** 0.5, 0.005))
                planes.append((values - counted.mean(0)) * scale * valid[..., None])
        return np.dstack(planes) if planes else None, tuple(slopes)

    @cached_property
    def periods(self) -> list[float | None]:
        """Down and across, where its pattern is regular."""
        return [period(self.maps[0], axis) for axis in (0, 1)]

    @property
    def has_followers(self) -> bool:
        """Whether other maps, packed data or a pattern in the alpha, must agree with the colour pixel for pixel."""
        return len(self.maps) > 1 or self.with_transparency or bool(self.maps[0].packed_channels)


def _cut_to(source: Source, pictures: Sequence[Picture]) -> list[Picture]:
    return [replace(each, data=each.data[source.box.slices]) for each in pictures]


def _side_by_side(
    picture: Picture, chosen: Array | bool, others: Sequence[Picture], *, with_transparency: bool
) -> tuple[Picture, Array, tuple[int, ...]]:
    """All in the first one's channels, which of those pixels count, and the column at which each further one begins."""
    first = Source.chosen(picture, chosen, with_transparency=with_transparency)
    parts = [(picture.data[first.box.slices], first.valid)]
    for other in others:
        source = Source.of(other, None)
        pixels = picture.encode(source.rgb, 1.0, parts[0][0][first.valid])
        for own, its in zip(picture.packed_channels, other.packed_channels, strict=False):
            pixels[..., own] = from_unit(to_unit(other.data[source.box.slices][..., its]), pixels.dtype)
        parts.append((pixels, source.valid))
    data, valid = (side_by_side(planes) for planes in zip(*parts, strict=True))
    starts = np.cumsum([part.shape[1] + 1 for _, part in parts])[:-1]
    return replace(picture, data=data), valid, tuple(starts.tolist())
