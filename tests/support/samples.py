"""Image files that are made, and read back, without the engine's own readers and writers."""

import io
import struct
import zlib

import numpy as np
import OpenImageIO as oiio
import pillow_heif
from PIL import ExifTags, Image, ImageCms

from support import hole

HOLE = hole(side=10)  # small, since the tests of formats spend most of their time on filling it
PROFILE = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
Tag = ExifTags.Base
# For each of EXIF's orientations: the quarter turns, and whether a mirror image follows.
ORIENTATIONS = {1: (0, 0), 2: (0, 1), 3: (2, 0), 4: (2, 1), 5: (3, 1), 6: (3, 0), 7: (1, 1), 8: (1, 0)}


def write_by_oiio(path, data, *, associated=False, **attributes):
    """The values are stored as they are."""
    height, width, channels = data.shape
    sample_type = {"float16": "half", "float32": "float"}.get(data.dtype.name, data.dtype.name)
    spec = oiio.ImageSpec(width, height, channels, sample_type)
    spec.channelnames = tuple(("Y", "YA", "RGB", "RGBA")[channels - 1])
    spec.alpha_channel = -1 if channels % 2 else channels - 1
    for name, value in {"oiio:UnassociatedAlpha": int(not associated), **attributes}.items():
        spec.attribute(name, value)
    writer = oiio.ImageOutput.create(str(path))
    assert writer.open(str(path), spec) and writer.write_image(np.ascontiguousarray(data)) and writer.close()


def read_by_oiio(path):
    """The stored values, turned as the file says to show them, and its description."""
    config = oiio.ImageSpec()
    config.attribute("oiio:UnassociatedAlpha", 1)
    reader = oiio.ImageInput.open(str(path), config)
    spec = reader.spec()
    data = np.atleast_3d(reader.read_image(spec.format))
    reader.close()
    return as_displayed(data, spec.get_int_attribute("Orientation", 1)), spec


def as_displayed(data, orientation):
    quarters, mirrored = ORIENTATIONS[orientation]
    return np.rot90(data, quarters)[:, :: -1 if mirrored else 1]


def png_bytes(width, height, depth, colour_type, rows, *chunks, interlaced=False):
    """`rows` are the filtered scanlines, and each of the `chunks` is a type and its data."""
    header = struct.pack(">IIBBBBB", width, height, depth, colour_type, 0, 0, interlaced)
    content = b"\x89PNG\r\n\x1a\n"
    for kind, data in ((b"IHDR", header), *chunks, (b"IDAT", zlib.compress(rows)), (b"IEND", b"")):
        content += struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
    return content


def jpeg_bytes(colour):
    buffer = io.BytesIO()
    Image.new("RGB", (16, 16), colour).save(buffer, "JPEG")
    return buffer.getvalue()


THUMBNAIL, PREVIEW, MAKERS_NOTE = jpeg_bytes("red"), jpeg_bytes("blue"), b"maker's note"


def camera_exif(orientation=1):
    """With a place, a maker's note that holds a preview, and a thumbnail, which Pillow cannot write."""
    exif = Image.Exif()
    exif.update({Tag.Make: "Acme", Tag.Copyright: "Example", Tag.Orientation: orientation})
    exif[ExifTags.IFD.Exif] = {
        Tag.DateTimeOriginal: "2020:01:02 03:04:05",
        Tag.ExifImageWidth: 9,
        Tag.MakerNote: MAKERS_NOTE + PREVIEW,
    }
    exif[ExifTags.IFD.GPSInfo] = {ExifTags.GPS.GPSLatitudeRef: "N"}
    block = bytearray(exif.tobytes()[6:])
    block += bytes(len(block) % 2)
    struct.pack_into(">I", block, 10 + 12 * len(exif), len(block))
    entries = struct.pack(">HHIIHHII", 0x201, 4, 1, len(block) + 30, 0x202, 4, 1, len(THUMBNAIL))
    return b"Exif\0\0" + bytes(block) + b"\0\2" + entries + bytes(4) + THUMBNAIL


def write_phone_photo(path, data, orientation=1):
    """As HEIC or AVIF, with a camera's EXIF and a profile."""
    exif = camera_exif(orientation)
    if path.endswith("avif"):
        return Image.fromarray(data).save(path, quality=100, subsampling="4:4:4", exif=exif, icc_profile=PROFILE)
    file = pillow_heif.from_bytes("RGB;16" if data.dtype == np.uint16 else "RGB", data.shape[1::-1], data.tobytes())
    file.save(path, quality=-1, chroma=444, exif=exif, icc_profile=PROFILE)


XMP = (
    b'<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">'
    b'<rdf:Description xmlns:xmp="http://ns.adobe.com/xap/1.0/" xmlns:tiff="http://ns.adobe.com/tiff/1.0/" '
    b'xmp:Label="Keep" tiff:Orientation="6"><xmp:Thumbnails>b2xkIHBpY3R1cmU=</xmp:Thumbnails>'
    b"</rdf:Description></rdf:RDF></x:xmpmeta>"
)
CAPTION = b"\x1c\x02\x78\x00\x07A crate"


def photoshop_segment(resources=None):
    """By default a JPEG's IPTC caption, and Photoshop's own thumbnail."""
    blocks = b"Photoshop 3.0\0"
    for code, data in (resources or {0x404: CAPTION, 0x40C: bytes(28) + THUMBNAIL}).items():
        blocks += b"8BIM" + struct.pack(">HHI", code, 0, len(data)) + data + bytes(len(data) % 2)
    return b"\xff\xed" + struct.pack(">H", len(blocks) + 2) + blocks
