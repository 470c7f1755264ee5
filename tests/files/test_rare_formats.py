"""Rare formats and variants: none loses depth, range or transparency without a note."""

import io
import struct
from pathlib import Path

import imagecodecs
import numpy as np
import OpenEXR
import pytest
import tifffile
from astropy.io import fits
from PIL import Image

from support import gap, hole, texture
from support.samples import HOLE, png_bytes
from texengine import inpaint

DEEP = texture().astype(np.uint16) * 256 + np.random.default_rng(0).integers(0, 256, (64, 64, 3), np.uint16)


def assert_exact_outside(result, expected, mask=HOLE):
    assert result.dtype == expected.dtype
    np.testing.assert_array_equal(result[~mask], expected[~mask])


def fits_unit(data=None, **cards):
    header = "".join(f"{name:8}= {value!s:>20} / a comment".ljust(80) for name, value in cards.items()) + "END"
    body = b"" if data is None else data.astype(data.dtype.newbyteorder(">")).tobytes()
    return header.ljust(2880).encode() + body + bytes(-len(body) % 2880)


SIGNED, AXES = (DEEP[..., 0].astype(int) - 32768).astype(np.int16), {"NAXIS": 2, "NAXIS1": 64, "NAXIS2": 64}


@pytest.mark.parametrize(
    ("stored", "cards", "values"),
    [
        (SIGNED, {"BITPIX": 16, "BZERO": 32768}, DEEP[..., 0]),
        (SIGNED, {"BITPIX": 16}, SIGNED),
        (SIGNED, {"BITPIX": 16, "BZERO": "1.0D2", "BSCALE": 0.25}, 100 + SIGNED / 4),
        (SIGNED.astype(np.float32), {"BITPIX": -32}, SIGNED.astype(np.float32)),
    ],
    ids=["unsigned", "signed", "scaled", "float"],
)
def test_fits_keeps_its_values(fill, stored, cards, values):
    Path("in.fits").write_bytes(fits_unit(stored[::-1], SIMPLE="T", **cards, **AXES))
    fill("in.fits")
    assert_exact_outside(tifffile.imread("out.tif"), values)


def test_fits_in_colour_and_in_an_extension(fill):
    planes = (np.moveaxis(DEEP[::-1], -1, 0).astype(int) - 32768).astype(np.int16)
    extension = fits_unit(planes, XTENSION="'IMAGE   '", BITPIX=16, **AXES | {"NAXIS": 3, "NAXIS3": 3}, BZERO=32768)
    Path("in.fits").write_bytes(fits_unit(SIMPLE="T", BITPIX=8, NAXIS=0) + extension)
    fill("in.fits")
    assert_exact_outside(tifffile.imread("out.tif"), DEEP)


def test_compressed_fits_keeps_its_values(fill):
    fits.CompImageHDU(DEEP[::-1, :, 0]).writeto("in.fits")
    assert fill("in.fits") == ""
    assert_exact_outside(tifffile.imread("out.tif"), DEEP[..., 0])


def test_a_fax_with_runs_of_no_length_is_read_as_libtiff_reads_it(fill):
    """In Group 4's horizontal mode, each line is 8 white, 0 black, then 16 white and 8 black, 24 white and 8 black."""
    horizontal = "001"
    white, black = {8: "10011", 16: "101010", 24: "0101000"}, {0: "0000110111", 8: "000101"}
    line = "".join(horizontal + white[first] + black[second] for first, second in ((8, 0), (16, 8), (24, 8)))
    # The lines between are coded by the edges of the one above, which decoders count in different ways.
    bits = (line + "1111") * 32 + "000000000001" * 2
    bits += "0" * (-len(bits) % 8)
    strip = int(bits, 2).to_bytes(len(bits) // 8, "big")
    tags = {256: 64, 257: 64, 258: 1, 259: 4, 262: 0, 273: 8 + 2 + 8 * 12 + 4, 278: 64, 279: len(strip)}
    entries = b"".join(struct.pack("<HHII", tag, 4, 1, value) for tag, value in tags.items())
    Path("fax.tif").write_bytes(b"II*\0" + struct.pack("<IH", 8, len(tags)) + entries + bytes(4) + strip)
    page = np.array(Image.open("fax.tif"))  # by libtiff
    assert np.flatnonzero(np.diff(page[62])).tolist() == [23, 31, 55]
    bar = np.zeros(page.shape, bool)
    bar[:, 52:] = True  # all of the second black bar, so that the fill differs
    Image.fromarray(bar).save("mask.png")
    fill("fax.tif")
    assert_exact_outside(np.array(Image.open("out.tif")), page, bar)


@pytest.mark.parametrize("matte", [np.zeros((64, 64)), hole(top=2, left=2)], ids=["all zero", "a matte"])
def test_colour_under_an_alpha_of_zero_is_filled_and_the_alpha_kept(fill, matte):
    plate = np.dstack([texture() / 255, matte]).astype(np.float16)
    plate[HOLE, :3] = 9
    OpenEXR.File({}, {"RGBA": plate}).write("in.exr")
    assert fill("in.exr", "out.exr") == ""
    result = OpenEXR.File("out.exr").channels()["RGBA"].pixels
    assert_exact_outside(result, plate)
    assert not result[HOLE, 3].any() and gap(result[HOLE, :3].mean(0), texture()[HOLE].mean(0) / 255) < 0.1


def keyed_png(levels, depth, key):
    bits = np.unpackbits(levels.astype(">u2").reshape(64, -1, 1).view(np.uint8), axis=2)[..., 16 - depth :]
    rows = np.pad(np.packbits(bits.reshape(64, -1), axis=1), ((0, 0), (1, 0)))
    colour_type = 0 if levels.shape[2] == 1 else 2
    return png_bytes(64, 64, depth, colour_type, rows, (b"tRNS", key.astype(">u2").tobytes()))


@pytest.mark.parametrize(("depth", "channels"), [(1, 1), (2, 1), (4, 1), (8, 1), (16, 1), (8, 3), (16, 3)])
def test_a_pngs_transparent_colour_is_kept_at_every_depth(fill, depth, channels):
    levels = np.roll(DEEP, -1, 2)[..., :channels] >> (16 - depth)
    levels[:8] = levels[25:28, 27:30] = key = np.full(channels, max(1, 2**depth - 2))
    Path("in.png").write_bytes(keyed_png(levels, depth, key))
    fill("in.png", "out.png")
    result = imagecodecs.png_decode(Path("out.png").read_bytes())
    white = np.iinfo(result.dtype).max
    expected = np.dstack([levels * (white // (2**depth - 1)), white * (levels != key).any(2)])
    assert_exact_outside(result, expected.astype(np.uint16 if depth == 16 else np.uint8))


def test_a_pil_image_keeps_its_sixteen_bit_key():
    levels = DEEP[..., :1].copy()
    levels[10:21], levels[HOLE] = 7, 0
    result = inpaint(Image.open(io.BytesIO(keyed_png(levels, 16, np.array([7])))), HOLE, quality="draft")
    assert result.info["transparency"] == 7 and np.array(result)[HOLE].min() > 1000


@pytest.mark.parametrize("white", [65535, 1023])
@pytest.mark.parametrize("kind", [2, 3, 5, 6])
def test_netpbm_keeps_its_depth(fill, kind, white):
    levels = (DEEP if kind in (3, 6) else DEEP[..., 0]) // (65536 // (white + 1))
    body = " ".join(map(str, levels.ravel())).encode() if kind < 4 else levels.astype(">u2").tobytes()
    Path("in.pnm").write_bytes(f"P{kind}\n# a comment, 8\n64 64\n{white}\n".encode() + body)
    assert fill("in.pnm") == ""
    assert_exact_outside(tifffile.imread("out.tif"), np.rint(levels * (65535 / white)).astype(np.uint16))


@pytest.mark.parametrize("bits", [12, 16])
@pytest.mark.parametrize("channels", [1, 3, 4])
def test_jpeg_2000_keeps_its_depth(fill, channels, bits):
    levels = np.dstack([DEEP, DEEP[..., :1] | 0xC000])[..., :channels].squeeze() >> (16 - bits)
    Path("in.jp2").write_bytes(imagecodecs.jpeg2k_encode(levels, level=0, reversible=True, bitspersample=bits))
    fill("in.jp2")
    assert_exact_outside(tifffile.imread("out.tif"), np.rint(levels * (65535 / (2**bits - 1))).astype(np.uint16))


def dds(body, flags, code=b"\0\0\0\0", masks=(0, 0, 0, 0)):
    header = struct.pack("<7I44x2I4s5I20x", 124, 0x1007, 64, 64, 0, 0, 0, 32, flags, code, 32, *masks)
    return b"DDS " + header + body


def psd(mode, planes):
    return b"8BPS" + struct.pack(">H6xHIIHH14x", 1, len(planes), 64, 64, 8, mode) + planes.tobytes()


def by_pillow(form, pixels, **options):
    Image.fromarray(pixels).save(buffer := io.BytesIO(), form, **options)
    return buffer.getvalue()


RGBA = np.dstack([texture(), 255 - 200 * hole(top=2, left=2)]).astype(np.uint8)
PLANES, DEEP_PNG = np.moveaxis(RGBA, -1, 0), bytes(imagecodecs.png_encode(DEEP))
CURSOR = by_pillow("ICO", texture(), sizes=[(64, 64)], bitmap_format="bmp")
LOSSES = {
    "deep.sgi": (by_pillow("SGI", texture(), bpc=2), "depth"),
    "ten.dds": (dds(RGBA.tobytes(), 0x40, masks=(0x3FF, 0x3FF << 10, 0x3FF << 20, 0)), "depth"),
    "hdr.dds": (dds(struct.pack("<5I", 95, 3, 0, 1, 0) + texture().tobytes(), 0x4, b"DX10"), "range"),
    "grey.psd": (psd(1, PLANES[2:]), "transparency"),
    "five.psd": (psd(3, PLANES[[0, 1, 2, 3, 3]]), "transparency"),
    "deep.ico": (struct.pack("<3H4B2H2I", 0, 1, 1, 64, 64, 0, 0, 1, 32, len(DEEP_PNG), 22) + DEEP_PNG, "depth"),
    "arrow.cur": (CURSOR[:2] + b"\2" + CURSOR[3:], "transparency"),
    "alpha.bmp": (by_pillow("BMP", RGBA), "transparency"),
    "alpha.ras": (struct.pack(">8I", 0x59A66A95, 64, 64, 32, 0, 1, 0, 0) + RGBA[..., ::-1].tobytes(), "transparency"),
}


@pytest.mark.parametrize("name", LOSSES)
def test_what_pillow_leaves_out_is_noted(fill, name):
    content, word = LOSSES[name]
    Path(name).write_bytes(content)
    assert word in next(line for line in fill(name).splitlines() if "is read without" in line)


@pytest.mark.parametrize("form", ["TGA", "DDS", "SGI", "QOI", "ICO", "JPEG2000", "PSD"])
def test_eight_bits_with_alpha_are_kept_and_only_an_unlisted_format_gets_a_note(fill, form):
    Path("in.any").write_bytes(psd(3, PLANES) if form == "PSD" else by_pillow(form, RGBA))
    assert bool(fill("in.any", "out.png")) == (form in ("SGI", "ICO"))
    assert_exact_outside(np.array(Image.open("out.png")), RGBA)


def test_a_tiffs_sixteen_bit_palette_keeps_its_depth(fill):
    palette = DEEP.reshape(-1, 3)[:256]
    tifffile.imwrite("in.tif", texture()[..., 0], colormap=palette.T)
    assert fill("in.tif") == ""
    assert_exact_outside(tifffile.imread("out.tif"), palette[texture()[..., 0]])


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (fits_unit(SIMPLE="T", BITPIX=8, NAXIS=0) + fits_unit(XTENSION="'BINTABLE'", BITPIX=8, **AXES), "FITS"),
        (fits_unit(SIMPLE="T", BITPIX=16, **AXES), "incomplete FITS"),
        (b"P6 64 64 65535 " + bytes(99), "incomplete Netpbm"),
        (b"P7\nWIDTH 64\n", "PAM"),
        (b'/* XPM */\nstatic char *a[] = {\n"1 1 1 1",\n". c #FFFF00000000",\n"."};', "XPM"),
    ],
    ids=["table", "short FITS", "short PPM", "PAM", "XPM"],
)
def test_what_is_refused_is_named(run, content, words):
    Path("in.any").write_bytes(content)
    status, said = run("inpaint in.any --mask mask.png -o out.png")
    assert status == 1 and words in said and not Path("out.png").exists()
