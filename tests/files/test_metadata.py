"""EXIF, XMP, IPTC and PNG's chunks are kept, and the old picture's thumbnails are not."""

import base64
import re
import struct
from pathlib import Path

import numpy as np
import OpenEXR
import pytest
import tifffile
from PIL import ExifTags, Image, ImageOps, IptcImagePlugin, PngImagePlugin

from support import gap, hole, samples, texture
from support.samples import PROFILE, Tag, read_by_oiio
from texengine.files.reading import read_image

PHOTO = texture()


@pytest.mark.parametrize("route", ["jpg", "png jpg", "tif jpg", "tif png tif jpg", "webp jpg"])
def test_exif_xmp_and_iptc_survive_and_no_thumbnail_does(fill, route):
    options = {"exif": samples.camera_exif(6), "xmp": samples.XMP, "extra": samples.photoshop_segment()}
    Image.fromarray(PHOTO).save(name := "in.jpg", icc_profile=PROFILE, **options)
    said, untouched = "", np.ones(PHOTO.shape[:2], bool)
    for step, suffix in enumerate(route.split()):
        mask = hole(top=4 + 14 * step, side=10)  # a second fill of one hole would change nothing
        Image.fromarray(mask).save("mask.png")
        untouched &= ~mask
        flags = "--file-quality 95" * (suffix in ("jpg", "webp"))
        said += fill(name, name := f"{step}.{suffix}", flags)
        content = Path(name).read_bytes()
        assert not any(old in content for old in (samples.THUMBNAIL[-60:], samples.PREVIEW[-60:], b"b2xkIHBpY3R1cmU"))
        assert read_by_oiio(name)[1].get_string_attribute("Make") == "Acme"

    result = Image.open(name)
    exif = result.getexif()
    details, place = exif.get_ifd(ExifTags.IFD.Exif), exif.get_ifd(ExifTags.IFD.GPSInfo)
    assert exif[Tag.Copyright] == "Example" and place[ExifTags.GPS.GPSLatitudeRef] == "N"
    assert details[Tag.DateTimeOriginal] == "2020:01:02 03:04:05" and details[Tag.ExifImageWidth] == 64
    assert details[Tag.MakerNote].startswith(samples.MAKERS_NOTE) and not exif.get_ifd(ExifTags.IFD.IFD1)
    turned = 6 if route == "jpg" else 1  # only a JPEG of a JPEG is stored as it was
    assert b'xmp:Label="Keep" tiff:Orientation="%d"' % turned in result.info["xmp"]
    assert exif.get(Tag.Orientation, 1) == turned and result.info["icc_profile"] == PROFILE
    assert gap(np.array(ImageOps.exif_transpose(result))[untouched], np.rot90(PHOTO, 3)[untouched]) < 8
    if "webp" in route:
        assert "loses IPTC; PNG or TIFF would keep everything" in said
    else:
        assert IptcImagePlugin.getiptcinfo(result)[2, 120] == b"A crate" and not said


def test_damaged_exif_does_not_cost_the_picture(fill):
    Image.fromarray(PHOTO).save("in.jpg", exif=samples.camera_exif().replace(b"MM", b"MT", 1))
    assert "a damaged EXIF block" in fill("in.jpg", "out.tif")


@pytest.mark.parametrize("mode", ["RGB", "I;16", "P"])
def test_a_png_keeps_its_text_and_colour_chunks(fill, mode):
    chunks = PngImagePlugin.PngInfo()
    chunks.add_text("parameters", "steps: 20")
    chunks.add_text("workflow", "{}" * 2**20, zip=True)
    chunks.add_itxt("Title", "写真", lang="ja")
    chunks.add(b"gAMA", struct.pack(">I", 100_000))
    chunks.add(b"cHRM", struct.pack(">8I", *range(1, 9)))
    chunks.add(b"cICP", bytes([12, 13, 0, 1]))
    image = Image.fromarray(PHOTO[..., 1] * np.uint16(251)) if mode == "I;16" else Image.fromarray(PHOTO).convert(mode)
    image.save("in.png", pnginfo=chunks)
    assert not fill("in.png", "out.png")
    assert all(kind + data in Path("out.png").read_bytes() for kind, data, _ in chunks.chunks)
    assert "the text chunks and the gamma and colour-space tags; PNG would" in fill("in.png", "out.tif")


def test_the_exif_that_gimp_hides_in_a_pngs_text_loses_its_thumbnail_too(fill):
    chunks, block = PngImagePlugin.PngInfo(), samples.camera_exif()
    chunks.add_text("Raw profile type exif", f"\nexif\n{len(block):8}\n{block.hex()}\n")
    Image.fromarray(PHOTO).save("in.png", pnginfo=chunks)
    fill("in.png", "out.png")
    result = Image.open("out.png")
    assert result.getexif()[Tag.Make] == "Acme" and not result.text and samples.THUMBNAIL not in result.info["exif"]


def packet(properties):
    return samples.XMP.replace(b' tiff:Orientation="6"', b"").replace(
        b"<xmp:Thumbnails>", properties + b"<xmp:Thumbnails>"
    )


FACES = packet(
    b'<mwg-rs:Regions><mwg-rs:AppliedToDimensions stDim:w="90" stDim:h="70" stDim:unit="pixel"/>'
    b'<mwg-rs:Area stArea:x="0.8" stArea:y="0.25" stArea:w="0.2" stArea:h="0.1"/>'
    b"<mwg-rs:Area><stArea:x>0.8</stArea:x><stArea:y>0.25</stArea:y><stArea:w>0.2</stArea:w><stArea:h>0.1</stArea:h>"
    b'</mwg-rs:Area></mwg-rs:Regions><rdf:li MPReg:Rectangle="0.7, 0.2, 0.2, 0.1"/>'
)


def write_portrait(orientation, **options):
    """Its sides are no multiples of a block's, and a white face lies in the regions of FACES."""
    photo, exif = texture("gravel", 70, 90) // 2 + np.uint8((60, 30, 10)), Image.Exif()
    photo[14:21, 63:81], exif[Tag.Orientation], exif[Tag.Artist] = 235, orientation, "Example"
    Image.fromarray(photo).save("in.jpg", **{"exif": exif, "xmp": FACES, "quality": 80} | options)
    shape = samples.as_displayed(photo, orientation).shape
    Image.fromarray(mask := hole(shape, 30, 30, 8)).save("mask.png")
    return mask


def faces_in(name):
    """The stored pixels of each region."""
    image = Image.open(name)
    text, grey = image.info["xmp"].decode(), np.array(image.convert("L"))
    assert f'stDim:w="{image.width}" stDim:h="{image.height}"' in text
    areas = np.reshape([float(each) for each in re.findall(r'[ <]stArea:[xywh](?:="|>)([\d.]+)', text)], (2, 4))
    areas[:, :2] -= areas[:, 2:] / 2
    rectangle = [float(each) for each in re.search('Rectangle="([^"]*)', text)[1].split(",")]
    boxes = np.rint(np.vstack([areas, rectangle]) * (2 * image.size)).astype(int)
    return [grey[top : top + height, left : left + width] for left, top, width, height in boxes]


@pytest.mark.parametrize("flag", ["", "--strip-metadata"])
@pytest.mark.parametrize("orientation", [1, 3, 5, 6, 8])
def test_a_turned_jpeg_keeps_its_quality_away_from_the_hole(fill, orientation, flag):
    mask = write_portrait(orientation)
    assert not fill("in.jpg", "out.jpg", flag)
    before, after = (np.array(ImageOps.exif_transpose(Image.open(name)), float) for name in ("in.jpg", "out.jpg"))
    error = np.square(after - before)[~hole(mask.shape, 12, 12, 44)].mean()
    assert 10 * np.log10(255**2 / error) > 50


@pytest.mark.parametrize("result", ["out.jpg", "out.png"])
@pytest.mark.parametrize("task", ["inpaint --mask mask.png", "extend --size 120x100 --anchor bottom-right"])
@pytest.mark.parametrize("orientation", [1, 2, 6, 7, 8])
def test_names_stay_on_their_faces(run, orientation, task, result):
    write_portrait(orientation)
    assert run(f"{task} in.jpg -o {result} --quality draft") == (0, "")
    assert all(face.size == 7 * 18 and face.min() > 200 for face in faces_in(result))


def test_xmps_orientation_counts_where_exif_has_none(fill):
    exif = Image.Exif()
    exif[Tag.Make] = "Acme"
    mask = write_portrait(6, exif=exif, xmp=samples.XMP)
    for result in ("out.png", "out.jpg"):
        fill("in.jpg", result)
        assert gap(read_image(Path(result)).data[~mask], np.rot90(Image.open("in.jpg"), 3)[~mask]) < 1


ENCODED = base64.encodebytes(samples.PREVIEW)
HIDDEN = {
    "a page's preview": {"xmp": packet(b"<xmp:PageInfo><a:image>%s</a:image></xmp:PageInfo>" % ENCODED)},
    "any attribute": {"xmp": packet(b'<a:b a:c="%s"/>' % ENCODED.replace(b"\n", b"&#xA;"))},
    "a comment": {"comment": b"data:image/jpeg;base64," + ENCODED},
    "any resource": {"extra": samples.photoshop_segment({0x404: samples.CAPTION, 0xFA0: samples.PREVIEW})},
    "IPTC's own": {
        "extra": samples.photoshop_segment(
            {0x404: b"\x1c\x02\xca" + struct.pack(">H", len(samples.PREVIEW)) + samples.PREVIEW + samples.CAPTION}
        )
    },
}


@pytest.mark.parametrize("place", HIDDEN)
def test_no_embedded_picture_survives(fill, place):
    Image.fromarray(PHOTO).save("in.jpg", **{"xmp": packet(b""), "extra": samples.photoshop_segment()} | HIDDEN[place])
    fill("in.jpg", "out.jpg")
    content = Path("out.jpg").read_bytes()
    assert samples.PREVIEW[-60:] not in content and not any(line in content for line in ENCODED.split())
    assert b'xmp:Label="Keep"' in content and samples.CAPTION in content


def test_a_picture_in_a_pngs_text_is_taken_out_of_it(fill):
    chunks = PngImagePlugin.PngInfo()
    chunks.add_text("workflow", f'{{"image": "{base64.b64encode(samples.PREVIEW).decode()}", "steps": 20}}', zip=True)
    Image.fromarray(PHOTO).save("in.png", pnginfo=chunks)
    fill("in.png", "out.png")
    assert Image.open("out.png").text == {"workflow": '{"image": "", "steps": 20}'}


@pytest.mark.parametrize("encoding", ["utf-8", "latin-1"])
def test_a_jpegs_comment_is_legible_in_a_png(fill, encoding):
    Image.fromarray(PHOTO).save("in.jpg", comment="Café à Zürich".encode(encoding))
    fill("in.jpg", "out.png")
    assert Image.open("out.png").text["Comment"] == "Café à Zürich"


@pytest.mark.parametrize("suffix", ["jpg", "png", "tif", "webp"])
def test_one_flag_drops_all_metadata_but_the_colour_profile(fill, suffix):
    options = {"exif": samples.camera_exif(), "xmp": samples.XMP, "extra": samples.photoshop_segment()}
    Image.fromarray(PHOTO).save("in.jpg", icc_profile=PROFILE, comment=b"Secret", **options)
    fill("in.jpg", name := f"out.{suffix}", "--strip-metadata")
    assert not any(word in Path(name).read_bytes() for word in (b"Acme", b"Keep", b"crate", b"iptc", b"Secret"))
    assert ExifTags.IFD.GPSInfo not in Image.open(name).getexif() and Image.open(name).info["icc_profile"] == PROFILE


def test_that_flag_drops_an_exrs_owner_and_keeps_its_windows(fill):
    header = {"owner": "Example", "latitude": 51.0, "dataWindow": ((16, 8), (79, 71))}
    OpenEXR.File(header, {"RGB": PHOTO / np.float32(255)}).write("in.exr")
    fill("in.exr", "out.exr", "--strip-metadata")
    result = OpenEXR.File("out.exr")
    assert not {"owner", "latitude"} & result.header().keys() and result.header()["dataWindow"][0].tolist() == [16, 8]


@pytest.mark.parametrize(("size", "expected"), [("84x74", (168, 148, 80, 30)), ("300x64", None)])
def test_an_extended_panorama_says_what_part_of_its_sphere_it_has(run, size, expected):
    names = "CroppedAreaImageWidth", "CroppedAreaImageHeight", "CroppedAreaLeft", "CroppedAreaTop"
    said = zip((*names, "FullPanoWidth", "FullPanoHeight"), (128, 128, 100, 40, 400, 200), strict=True)
    properties = "".join(f'GPano:{name}Pixels="{value}" ' for name, value in said)
    Image.fromarray(PHOTO).save(
        "in.jpg", xmp=packet(f'<a:b GPano:ProjectionType="equirectangular" {properties}/>'.encode())
    )
    assert run(f"extend in.jpg --size {size} -o out.jpg --quality draft") == (0, "")
    found = dict(re.findall(r'GPano:(\w+)="(\w+)"', Image.open("out.jpg").info["xmp"].decode()))
    assert (tuple(int(found[f"{name}Pixels"]) for name in names) if found else None) == expected


def test_an_extended_map_stays_in_its_place(run):
    matrix = (30.0, 0, 0, 5000, 0, -30, 0, 9000, 0, 0, 0, 0, 0, 0, 0, 1)
    tifffile.imwrite("in.tif", PHOTO, extratags=[(33922, "d", 6, (0, 0, 0, 5000, 9000, 0)), (34264, "d", 16, matrix)])
    assert run("extend in.tif --size 74x70 --anchor bottom-right -o out.tif --quality draft") == (0, "")
    tags = Image.open("out.tif").tag_v2
    assert tags[33922] == (10, 6, 0, 5000, 9000, 0) and tags[34264][3:8:4] == (4700, 9180)
