"""Animations and pages: every picture in a file is filled and written."""

from pathlib import Path

import imagecodecs
import numpy as np
import pytest
import tifffile
from PIL import GifImagePlugin, Image, ImageFilter, ImageSequence, TiffImagePlugin

from support import gap, hole, texture
from support.samples import Tag
from texengine.content.packed_maps import TAKEN_FOR_TRANSPARENCY
from texengine.files.formats import tiff

HOLE, DURATIONS, MAGENTA = hole(), [40, 250, 90], (255, 0, 255)
FILL = "--mask mask.png --quality draft"


def shot(number, name="gravel"):
    """A still scene with a logo, and a mark that moves."""
    frame = texture(name).copy()
    frame[HOLE], frame[:3, 8 * number : 8 * number + 8] = MAGENTA, 0
    return frame


def write_clip(name, frames=None, **options):
    first, *others = frames or [Image.fromarray(shot(number)) for number in range(3)]
    first.save(name, save_all=True, append_images=others, **{"duration": DURATIONS, "lossless": True} | options)


def shown(name):
    """Each frame as RGBA, and its duration."""
    frames = [
        (np.array(each.convert("RGBA")), each.info.get("duration")) for each in ImageSequence.Iterator(Image.open(name))
    ]
    return [list(each) for each in zip(*frames, strict=True)]


def has_logo(frame):
    return (np.abs(frame[..., :3].astype(int) - MAGENTA).max(2) < 60).any()


@pytest.mark.parametrize(
    ("source", "result"), [("gif", "gif"), ("png", "png"), ("webp", "webp"), ("gif", "png"), ("gif", "webp")]
)
def test_every_frame_is_filled_steadily_and_keeps_its_timing(run, source, result):
    write_clip(f"in.{source}", loop=3)
    status, said = run(f"inpaint in.{source} {FILL} -o out.{result}")
    assert status == 0 and (not said or "loses the palette;" in said and result == "webp")
    (before, _), (after, durations) = shown(f"in.{source}"), shown(f"out.{result}")
    assert durations == DURATIONS and not any(map(has_logo, after))
    assert Image.open(f"out.{result}").info["loop"] == 3 + (source != result)  # a GIF does not count the first play
    np.testing.assert_array_equal(np.array(after)[:, ~HOLE], np.array(before)[:, ~HOLE])
    assert max(gap(frame[HOLE], after[0][HOLE]) for frame in after) < 2


def test_a_panning_animations_fill_moves_with_it(run):
    frames = [
        np.where(HOLE[..., None], np.uint8(MAGENTA), texture("gravel", 64, 80)[:, 2 * n :][:, :64]) for n in range(3)
    ]
    write_clip("in.png", list(map(Image.fromarray, frames)))
    assert run(f"inpaint in.png {FILL} -o out.png") == (0, "")
    first, second, _ = shown("out.png")[0]
    assert gap(first[22:40, 28:42], second[22:40, 26:40]) < 3


def test_a_gif_that_shows_more_colours_than_a_palette_holds_stays_exact(run):
    first, patch = Image.fromarray(shot(0)).quantize(256), Image.fromarray(texture("fig", 16, 40)).quantize(200)
    blocks = GifImagePlugin.getheader(first)[0] + GifImagePlugin.getdata(first, duration=50)
    blocks += GifImagePlugin.getdata(patch, (4, 44), duration=70, include_color_table=True)
    Path("in.gif").write_bytes(b"".join([*blocks, b";"]))
    assert run(f"inpaint in.gif {FILL} -o out.gif") == (0, "")
    (before, _), (after, durations) = shown("in.gif"), shown("out.gif")
    assert len(np.unique(before[1].reshape(-1, 4), axis=0)) > 256 and durations == [50, 70]
    np.testing.assert_array_equal(np.array(after)[:, ~HOLE], np.array(before)[:, ~HOLE])
    assert not any(map(has_logo, after)) and "loop" not in Image.open("out.gif").info


@pytest.mark.parametrize("suffix", ["gif", "png", "webp"])
def test_transparency_that_moves_leaves_no_trail(run, suffix):
    frames = [np.dstack([shot(0) // 64 * 85, np.uint8(255) * ~hole(top=50, left=14 * n, side=12)]) for n in range(3)]
    write_clip(f"in.{suffix}", list(map(Image.fromarray, frames)), **{"disposal": 2} if suffix == "gif" else {})
    said = f"Note: {TAKEN_FOR_TRANSPARENCY}\n" if suffix == "png" else ""  # only a PNG keeps the colour under it
    assert run(f"inpaint in.{suffix} {FILL} -o out.{suffix}") == (0, said)
    after, _ = shown(f"out.{suffix}")
    np.testing.assert_array_equal(np.array(after)[..., 3], np.array(frames)[..., 3])
    assert not any(has_logo(frame * (frame[..., 3:] > 0)) for frame in after)


def test_a_sixteen_bit_animation_keeps_its_depth(run):
    frames = np.array([shot(number) for number in range(3)]) * np.uint16(251)
    Path("in.png").write_bytes(imagecodecs.apng_encode(frames, delay=70))
    assert run(f"inpaint in.png {FILL} -o out.png") == (0, "")
    result = imagecodecs.apng_decode(Path("out.png").read_bytes())
    np.testing.assert_array_equal(result[:, ~HOLE], frames[:, ~HOLE])
    assert not any(has_logo(frame // 251) for frame in result) and shown("out.png")[1] == [70] * 3


def test_an_apngs_still_for_older_programs_is_no_frame(run):
    write_clip("in.png", [Image.fromarray(shot(number)) for number in range(4)], default_image=True)
    assert run(f"inpaint in.png {FILL} -o out.png") == (0, "")
    frames, durations = shown("out.png")
    assert durations == DURATIONS and not frames[0][:3, 8:16, :3].any()


def test_an_animated_avif_becomes_an_animation(run):
    write_clip("in.avif", quality=100, subsampling="4:4:4")
    assert run(f"inpaint in.avif {FILL} -o out.png")[0] == 0
    frames, durations = shown("out.png")
    assert durations == DURATIONS and not any(map(has_logo, frames))


def test_full_colour_is_reduced_for_a_gif_with_a_note(run):
    write_clip("in.png", [Image.fromarray(shot(number, "fig")) for number in range(3)])
    assert "loses all but 256 colours" in run(f"inpaint in.png {FILL} -o out.gif")[1]
    assert gap(shown("out.gif")[0][2][~HOLE, :3], shot(2, "fig")[~HOLE]) < 4


def test_a_still_gif_keeps_its_palette(fill):
    Image.fromarray(texture()).quantize(60).save("in.gif", transparency=3)
    assert not fill("in.gif", "out.gif")
    before, after = Image.open("in.gif"), Image.open("out.gif")
    assert after.getpalette() == before.getpalette() and after.info["transparency"] == before.info["transparency"]


def test_a_mask_may_have_a_frame_for_each_and_a_frame_may_have_nothing_to_fill(run):
    write_clip("in.png")
    write_clip("masks.tif", [Image.fromarray(mask) for mask in (HOLE, hole(side=0), HOLE)])
    assert run("inpaint in.png --mask masks.tif -o out.png --quality draft") == (0, "")
    assert list(map(has_logo, shown("out.png")[0])) == [False, True, False]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("in.gif --mask mask.png -o out.jpg", "3 frames; end its name in .png"),
        ("in.tif --mask mask.png -o out.png", "3 pages; end its name in .tif"),
        ("in.gif --mask none.png -o out.gif", "selects nothing"),
        ("in.tif --mask-colour red -o out.tif", "no flat area of red"),
        ("photo.png --mask in.tif -o out.png", "one for all, or one for each"),
        ("in.gif --with photo.png --mask mask.png -o out", "holds 3 pictures"),
    ],
)
def test_what_would_lose_a_picture_is_refused(run, line, words):
    write_clip("in.gif")
    write_clip("in.tif")
    status, said = run(f"inpaint {line}")
    assert status == 1 and words in said and not [path for path in Path().rglob("out*") if path.is_file()]


@pytest.mark.parametrize("suffix", ["gif", "png", "webp", "tif"])
def test_the_size_limit_counts_all_the_pictures(run, monkeypatch, suffix):
    monkeypatch.setattr("texengine.picture.limits.MAX_INPUT_PIXELS", 2 * 64 * 64)
    write_clip(f"in.{suffix}")
    assert "3 pictures of 64x64, over the limit" in run(f"inpaint in.{suffix} {FILL} -o out.{suffix}")[1]


@pytest.mark.parametrize("task", ["tile", "extend --size 80", "synthesize --size 80"])
def test_the_other_tasks_make_all_frames_alike(run, task):
    write_clip("in.png", [Image.fromarray(texture("gravel") // 2 + 20 * number) for number in range(3)])
    assert run(f"{task} in.png -o out.png --quality draft") == (0, "")
    (first, _, last), durations = shown("out.png")
    assert durations == DURATIONS and gap(last[..., :3], first[..., :3] + 40.0) < 1
    assert first.shape[0] == 80 or gap(first[..., :3], texture("gravel") // 2) > 1


@pytest.mark.parametrize("is_big", [False, True])
def test_each_page_keeps_its_own_size_depth_and_exif(run, monkeypatch, is_big):
    if is_big:
        monkeypatch.setattr(tiff, "CLASSIC_BYTES", 0)
    pages = [Image.fromarray(shot(0)), Image.fromarray(shot(1, "fig")).resize((128, 128), 0).convert("CMYK")]
    pages += [Image.fromarray(texture()[..., 1] > 60)]
    with TiffImagePlugin.AppendingTiffWriter("in.tif", new=True) as file:
        for number, page in enumerate(pages):
            tags = {Tag.PageName: f"Page {number}", Tag.Artist: "Example"}
            page.save(file, "TIFF", tiffinfo=tags, compression="group4" if page.mode == "1" else None)
            file.newFrame()
    assert run(f"inpaint in.tif {FILL} -o out.tif")[0] == 0
    assert tifffile.TiffFile("out.tif").is_bigtiff == is_big and Image.open("out.tif").n_frames == 3
    for number, (page, result) in enumerate(zip(pages, ImageSequence.Iterator(Image.open("out.tif")), strict=True)):
        mask = np.array(Image.fromarray(HOLE).resize(page.size).filter(ImageFilter.MaxFilter(3)))
        assert result.mode == page.mode and not has_logo(np.array(result.convert("RGB")))
        assert np.array_equal(np.array(result)[~mask], np.array(page)[~mask]) and result.tobytes() != page.tobytes()
        assert result.getexif()[Tag.PageName] == f"Page {number}"


@pytest.mark.parametrize("truncate", [False, True])
def test_an_imagej_stack_stays_one(run, truncate):
    stack = np.array(
        [[np.where(HOLE, 60_000, texture()[..., c] * (z + 1.0)) for c in range(2)] for z in range(3)], "u2"
    )
    tifffile.imwrite("in.tif", stack, imagej=True, truncate=truncate, metadata={"axes": "ZCYX", "spacing": 2.5})
    assert run(f"inpaint in.tif {FILL} -o out.tif") == (0, "")
    with tifffile.TiffFile("out.tif") as file:
        assert file.series[0].axes == "ZCYX" and file.imagej_metadata["spacing"] == 2.5
        assert file.asarray().max() < 2000 and np.array_equal(file.asarray()[..., ~HOLE], stack[..., ~HOLE])


def test_a_pages_smaller_copy_is_a_preview_and_no_page(run):
    with tifffile.TiffWriter("in.tif") as file:
        file.write(shot(0))
        file.write(shot(0)[::2, ::2], subfiletype=1)
    assert run(f"inpaint in.tif {FILL} -o out.tif") == (0, "") and Image.open("out.tif").n_frames == 1
