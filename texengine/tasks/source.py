"""The texture that a user points to, by another image, a sample mask or both."""

from dataclasses import dataclass

from ..errors import TexengineError
from ..imaging import Array
from ..imaging.conversion import ImageLike
from ..imaging.excerpt import excerpt
from ..imaging.masks import Selection, as_selection
from ..imaging.picture import Picture
from ..imaging.regions import Box


@dataclass(frozen=True)
class Source:
    rgb: Array  # zero where not valid
    valid: Array
    box: Box  # where both lie in their picture
    own: bool = False  # that picture is the one being filled

    @classmethod
    def of(cls, picture: Picture, sample: ImageLike | Selection | None, hole: Array | None = None) -> "Source":
        chosen = True if sample is None else as_selection(sample, picture)
        valid = picture.usable(among=chosen if hole is None else chosen & ~hole)
        if not valid.any():
            what = "The exemplar" if sample is None else "All that the sample mask selects"
            why = "transparent" if hole is None else "transparent or in the hole"
            raise TexengineError(f"{what} is {why}; choose some visible texture to learn from.")
        box = Box.around(valid)
        rgb = picture.rgb(box.slices)
        rgb[~valid[box.slices]] = 0
        return cls(rgb, valid[box.slices], box, own=hole is not None)

    def excerpt(self, side: int, resembling: tuple[Array, Array] | None = None) -> "Source":
        part = excerpt(self.rgb, self.valid, side, resembling)
        return Source(self.rgb[part.slices], self.valid[part.slices], part.moved(*self.box[:2]), self.own)
