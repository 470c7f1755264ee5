"""What each format can hold, and how a picture is made to fit it."""

import io
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from PIL import Image

from ..imaging import Array
from ..picture import profiles
from ..picture.conversion import to_pil
from ..picture.depth import from_unit, to_unit
from ..picture.metadata import Metadata
from ..picture.picture import Picture
from ..picture.tone import linear_from_srgb, srgb_from_linear
from .formats import exif, exr, gif, iptc, jpeg, pillow, png, png_metadata, previews, tiff, webp, xmp

Losses = list[str]  # what a format cannot hold of a picture, in words for the user


@dataclass(frozen=True)
class Format:
    name: str
    encode: Callable[[Sequence[Picture], int | None], bytes]
    # The features that it can hold, with spaces between: Metadata's fields, and
    #   straight, premultiplied   an alpha of that kind
    #   palette, alpha-palette    a palette, without and with transparency
    #   grey, cmyk, passes, integers, icc, dpi   as in Picture
    #   pages, frames             several pictures: unrelated ones, or those of an animation
    features: str
    dtypes: tuple[str, ...] = ("uint8",)  # the deepest last
    longest_side: int = 2**31 - 1  # pixels
    lossy: bool = False  # it takes a quality

    def can_hold(self, feature: str) -> bool:
        return feature in self.features.split()


PNG = Format(
    "PNG",
    png.encode,
    "straight grey palette alpha-palette icc dpi exif xmp iptc comments text colour frames timing",
    ("uint8", "uint16"),
)
JPEG = Format("JPEG", jpeg.encode, "grey cmyk icc dpi exif xmp iptc comments", longest_side=65_500, lossy=True)
TIFF = Format(
    "TIFF",
    tiff.encode,
    "straight premultiplied grey cmyk palette passes integers icc dpi exif xmp iptc geotiff stack pages frames",
    ("uint8", "uint16", "float16", "float32", "float64"),
)
WEBP = Format("WebP", webp.encode, "straight icc exif xmp frames timing", longest_side=16_383, lossy=True)
GIF = Format("GIF", gif.encode, "straight grey palette alpha-palette comments frames timing", longest_side=65_535)
BMP = Format("BMP", pillow.encode_bmp, "grey palette dpi")
TGA = Format("TGA", pillow.encode_tga, "straight grey palette", longest_side=65_535)
EXR = Format("EXR", exr.encode, "premultiplied grey passes exr", ("float16", "float32"))

METADATA_NAMES = {
    "exif": "EXIF",
    "xmp": "XMP",
    "iptc": "IPTC",
    "comments": "the comment",
    "text": "the text chunks",
    "colour": "the gamma and colour-space tags",
    "exr": "the EXR attributes",
    "geotiff": "the map coordinates",
    "timing": "the frames' timing",
}


def fit_to_format(picture: Picture, form: Format) -> tuple[Picture, Losses]:
    """The picture as `form` can hold it, and what that loses."""
    losses: Losses = []
    pixel_steps = _fit_passes, _fit_alpha, _fit_colours, _fit_integers, _fit_depth, _fit_gif, _premultiply
    for step in (*pixel_steps, _declare_linear_light, _fit_metadata):
        picture = step(picture, form, losses)
    return picture, losses


def lossless_formats_for(picture: Picture) -> list[str]:
    """The names of the lossless formats that can hold all of the picture."""
    one_pixel = replace(picture, data=picture.data[:1, :1])
    forms = (TIFF,) if picture.integers else (PNG, TIFF, EXR)  # whether PNG would do depends on every value
    return [form.name for form in forms if not fit_to_format(one_pixel, form)[1]]


def has_unknown_light(picture: Picture) -> bool:
    """Whether it is in floats, and nothing says if they are linear light. They are then copied and never converted."""
    return picture.data.dtype.kind == "f" and not (picture.linear or picture.icc or picture.integers)


def fit_for_browser(picture: Picture) -> Picture:
    """The picture as a browser can show it."""
    return fit_to_format(picture, replace(PNG, features="straight grey icc", dtypes=("uint8",)))[0]


def _fit_passes(picture: Picture, form: Format, losses: Losses) -> Picture:
    if picture.palette is not None:
        if form.can_hold("alpha-palette" if picture.has_alpha else "palette"):
            return picture
        losses.append("the 1-bit mode" if picture.is_one_bit else "the palette")
    elif picture.passes:
        if form.can_hold("passes"):
            return picture
        names = [extra.name for extra in picture.passes]
        losses.append(f"the channel {names[0]}" if len(names) == 1 else f"{len(names)} further channels")
    return picture.without_passes()


def _fit_alpha(picture: Picture, form: Format, losses: Losses) -> Picture:
    if picture.premultiplied and not form.can_hold("premultiplied"):
        straight = picture if picture.alpha_is_data else _with_colour(picture, picture.straight())
        picture = replace(straight, premultiplied=False)
    if picture.has_alpha and not (form.can_hold("straight") or form.can_hold("premultiplied")):
        losses.append("the data in the alpha" if picture.alpha_is_data else "transparency")
        picture = replace(picture, data=picture.data[..., :-1])
    return picture


def _fit_colours(picture: Picture, form: Format, losses: Losses) -> Picture:
    if picture.cmyk and not form.can_hold("cmyk"):
        losses.append("CMYK inks")
        return replace(_with_colour(picture, _cmyk_to_srgb(picture)), cmyk=False, icc=None, premultiplied=False)
    if picture.colours == 1 and not form.can_hold("grey"):
        losses.append("the grey mode")
        channels = [0, 0, 0, 1] if picture.has_alpha else [0, 0, 0]
        return replace(picture, data=picture.data[..., channels], icc=None)
    return picture


def _fit_integers(picture: Picture, form: Format, losses: Losses) -> Picture:
    if not picture.integers or form.can_hold("integers"):
        return picture
    values = picture.original_samples()
    if values.min() < 0 or values.max() > picture.integers.white:
        losses.append("values beyond 0 to 65,535")
    dtype = np.dtype(np.uint8 if picture.integers.white == 255 else np.uint16)
    return replace(picture, data=from_unit(picture.data, dtype), integers=None)


def _fit_depth(picture: Picture, form: Format, losses: Losses) -> Picture:
    """An EXR gets linear light. Linear light that is cut down to integers gets the sRGB curve."""
    dtype = picture.data.dtype
    has_own_channel_types = form is EXR and picture.metadata.exr
    stored = dtype if dtype.name in form.dtypes or has_own_channel_types else np.dtype(form.dtypes[-1])
    if stored != dtype and (stored.itemsize < dtype.itemsize or dtype.kind == "f"):
        losses.append("floating-point range and precision" if dtype.kind == "f" else "16-bit depth")
    linear = form is EXR or (picture.linear and stored == dtype)
    if linear == picture.linear or picture.normals or has_unknown_light(picture):
        return picture if stored == dtype else replace(picture, data=from_unit(_finite_values(picture), stored))
    values = _finite_values(picture)
    values[..., : picture.colours] = (linear_from_srgb if linear else srgb_from_linear)(picture.straight())
    has_own_primaries = picture.icc or _exr_chromaticities(picture)
    profile = _profile(picture, linear=False) if has_own_primaries and not linear else picture.icc
    return replace(picture, data=from_unit(values, stored), linear=linear, premultiplied=False, icc=profile)


def _finite_values(picture: Picture) -> Array:
    return np.nan_to_num(to_unit(picture.data))


def _declare_linear_light(picture: Picture, form: Format, losses: Losses) -> Picture:
    """Only an EXR is taken for linear light without a profile that says so."""
    needs_profile = picture.linear and not (picture.icc or picture.normals) and form.can_hold("icc")
    return replace(picture, icc=_profile(picture, linear=True)) if needs_profile else picture


def _profile(picture: Picture, *, linear: bool) -> bytes:
    """With the picture's own primaries."""
    primaries = profiles.chromaticities_of(picture.icc) if picture.icc else _exr_chromaticities(picture)
    return profiles.make_profile(primaries or profiles.SRGB_CHROMATICITIES, grey=picture.colours == 1, linear=linear)


def _exr_chromaticities(picture: Picture) -> Sequence[float] | None:
    return picture.metadata.exr[0].attributes.get("chromaticities") if picture.metadata.exr else None


def _fit_gif(picture: Picture, form: Format, losses: Losses) -> Picture:
    """Its encoder reduces the colours, since that depends on the frame before."""
    if form is not GIF:
        return picture
    if (picture.alpha() % 1).any():
        losses.append("partial transparency")
        picture = picture.without_passes()
    if not gif.can_hold_colours(picture):
        losses.append("all but 256 colours")
    return picture


def _premultiply(picture: Picture, form: Format, losses: Losses) -> Picture:
    """After `_fit_depth` has converted sRGB to linear light, since it is light that must be multiplied by alpha."""
    if not picture.has_alpha or picture.premultiplied or picture.alpha_is_data or form.can_hold("straight"):
        return picture
    return replace(_with_colour(picture, picture.straight() * picture.alpha()[..., None]), premultiplied=True)


def _fit_metadata(picture: Picture, form: Format, losses: Losses) -> Picture:
    if picture.icc and not form.can_hold("icc"):
        losses.append("the colour profile")
        picture = replace(picture, icc=None)
    if picture.dpi and not form.can_hold("dpi"):
        losses.append("the resolution")
    if picture.nodata is not None and not form.can_hold("geotiff"):
        losses.append("the nodata value")
    original = picture.metadata
    metadata = replace(
        original,
        exif=exif.for_edited(original.exif, picture.shape),
        xmp=xmp.for_edited(original.xmp),
        iptc=iptc.for_edited(original.iptc),
        text=png_metadata.text_for_edited(original.text),
        comments=tuple(
            previews.without_pictures(each) for each in original.comments if not previews.holds_picture(each)
        ),
    )
    if original.exif and not metadata.exif:
        losses.append("a damaged EXIF block")
    most_bytes = {"exif": jpeg.LONGEST_EXIF, "xmp": jpeg.LONGEST_XMP} if form is JPEG else {}
    for field, name in METADATA_NAMES.items():
        value = getattr(metadata, field)
        is_too_long = field in most_bytes and len(value) > most_bytes[field]
        if value and (is_too_long or not form.can_hold(field)):
            losses.append(name)
            metadata = replace(metadata, **{field: getattr(Metadata(), field)})
    return replace(picture, metadata=metadata)


def _with_colour(picture: Picture, colour: Array) -> Picture:
    data = np.dstack([from_unit(colour, picture.data.dtype), picture.data[..., picture.colours :]])
    return replace(picture, data=data)


def _cmyk_to_srgb(picture: Picture) -> Array:
    """Through the picture's profile, if it has a usable one."""
    from PIL import ImageCms

    inks = to_pil(Picture(from_unit(picture.straight(), np.dtype(np.uint8)), cmyk=True))
    try:
        profile = io.BytesIO(picture.icc or b"")
        converted: Image.Image | None = ImageCms.profileToProfile(
            inks, profile, ImageCms.createProfile("sRGB"), outputMode="RGB"
        )
    except ImageCms.PyCMSError:
        return picture.rgb()
    return to_unit(np.asarray(converted))
