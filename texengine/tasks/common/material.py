"""An image with the other maps of its material, which are all made from the same sources."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ...content.normal_maps import detect_normal_map
from ...content.packed_maps import Packing, unpack
from ...declarations import ALPHA
from ...errors import TexengineError
from ...imaging import Array
from ...picture.conversion import ImageLike, as_picture, as_type_of
from ...picture.picture import Picture

Maps = Sequence[ImageLike] | Mapping[str, ImageLike]


@dataclass(frozen=True)
class Material:
    pictures: tuple[Picture, ...]  # the first decides where the sources are
    given: tuple[Any, ...]  # each as the caller holds it
    maps: Maps | None
    packings: tuple[Packing, ...] = ()  # once it is `unpacked`

    @classmethod
    def of(cls, image: ImageLike, maps: Maps | None, role: str = "image") -> "Material":
        if maps is not None and not isinstance(maps, Mapping | list | tuple):
            raise TexengineError("The maps must be a list of images, or a dictionary of them by name.")
        named = maps if isinstance(maps, Mapping) else {f"number {n}": each for n, each in enumerate(maps or (), 1)}
        pictures = [detect_normal_map(as_picture(image, role))]
        for name, each in named.items():
            pictures.append(picture := detect_normal_map(as_picture(each, f"map {name}"), str(name)))
            if picture.shape != pictures[0].shape:
                sizes = "{1}x{0} but the first image is {3}x{2}".format(*picture.shape, *pictures[0].shape)
                raise TexengineError(f"The map {name} is {sizes}; give all of a material's maps at one size.")
        return cls(tuple(pictures), (image, *named.values()), maps)

    def unpacked(self, alpha: str | None, among: Array | bool = True) -> "Material":
        """As a task works on it. Only the first map's alpha steers the work, so only a guess about that is noted."""
        choice = ALPHA.check(alpha)
        pairs = [unpack(each, choice, among, quiet=number > 0) for number, each in enumerate(self.pictures)]
        pictures, packings = zip(*pairs, strict=True)
        return replace(self, pictures=pictures, packings=packings)

    def returned(self, pictures: Sequence[Picture], results: Sequence[Array]) -> Any:
        """The image alone if no maps were given. Otherwise the image, and the maps as a list or a dictionary."""
        made = zip(self.packings, pictures, results, strict=True)
        packed = [packing.pack(replace(picture, data=data)) for packing, picture, data in made]
        image, *others = (as_type_of(given, each, each.data) for given, each in zip(self.given, packed, strict=True))
        if self.maps is None:
            return image
        return image, dict(zip(self.maps, others, strict=True)) if isinstance(self.maps, Mapping) else others


def read_texture(image: ImageLike, role: str, alpha: str | None) -> Picture:
    """A further picture to learn from, unpacked."""
    return unpack(detect_normal_map(as_picture(image, role)), ALPHA.check(alpha))[0]
