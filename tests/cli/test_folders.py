"""A folder as input."""

import shutil
import threading
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from support import hole, texture
from texengine import inpaint
from texengine.cli import inpaint as command
from texengine.errors import note
from texengine.parallel.pool import usable_cores

DRAFT = "--quality draft"


def place(source, *names):
    for name in names:
        Path(name).parent.mkdir(exist_ok=True)
        shutil.copy(source, name)


def results():
    """The names of the results, none of which is a mere copy of the photo."""
    paths = sorted(Path("out").iterdir())
    assert not any(np.array_equal(Image.open(path), texture()) for path in paths)
    return [path.name for path in paths]


def test_masks_are_matched_by_name_and_every_file_is_accounted_for(run):
    place("photo.png", "in/a.png", "in/B.PNG", "in/c.png", "in/unmarked.png", "in/twice.png", "in/.hidden.png")
    place("text.png", "in/broken.png", "in/notes.txt")
    place("mask.png", "m/A.png", "m/b_MASK.png", "m/broken.png", "m/twice.png")
    Image.fromarray(hole()).save("m/twice.bmp")
    Image.fromarray(hole(top=3)).save("m/c-mask.tif")
    status, said = run(f"inpaint in --mask m -o out {DRAFT}")
    assert status == 1 and results() == ["B.PNG", "a.png", "c.png"]
    np.testing.assert_array_equal(Image.open("out/c.png"), inpaint(texture(), hole(top=3), quality="draft"))
    assert said.endswith("3 of 7 done, 2 skipped, 2 failed; the results are in out.\n")
    for words in ("Skipped: in/notes.txt", "no mask for in/unmarked.png", "Error: in/broken.png", "could both be"):
        assert words in said


@pytest.mark.parametrize("flag", ["", "--mask in"])
def test_masks_may_lie_beside_their_images(run, flag):
    place("photo.png", "in/a.png", "in/b.png", "in/c.png")
    place("mask.png", "in/a_mask.png", "in/B-Mask.png")
    status, said = run(f"inpaint in {flag} -o out {DRAFT}")
    assert status == 0 and results() == ["a.png", "b.png"] and "2 of 3 done, 1 skipped, 0 failed" in said


def test_one_mask_serves_all_and_each_note_names_its_image(run):
    place("photo.png", "in/a.png")
    place("mask.png", "in/shared.png")
    Image.fromarray(texture("fig", 128)).save("in/a.pcx")
    status, said = run(f"inpaint in --mask in/shared.png -o out {DRAFT}")
    assert status == 0 and results() == ["a.pcx.png", "a.png"] and "Note in in/a.pcx: The mask is 64x64" in said


def test_other_tasks_take_folders_too(run):
    place("photo.png", "in/a.png")
    assert run(f"tile in -o out {DRAFT}")[0] == 0 and results() == ["a.png"]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("empty --mask mask.png -o out", "has no images"),
        ("in --mask mask.png -o out.png", "give a folder"),
        ("in --mask mask.png -o in", "--overwrite"),
        ("in --mask empty -o out", "0 of 1 done"),
        ("photo.png --mask empty -o out.png", "has no mask for photo.png"),
    ],
)
def test_a_folder_that_gives_no_result_is_a_failure(run, line, words):
    place("photo.png", "in/a.png")
    Path("empty").mkdir()
    status, said = run(f"inpaint {line}")
    assert status == 1 and words in said and Path("in/a.png").read_bytes() == Path("photo.png").read_bytes()


@pytest.mark.skipif(usable_cores(2) < 2, reason="needs two cores")
def test_a_folders_files_are_filled_side_by_side_and_each_note_names_its_own(run, tmp_path, monkeypatch):
    both = threading.Barrier(2, timeout=20)

    def meeting(image, *arguments, **options):
        both.wait()
        note(f"It is {image.shape[0]} high.")
        return image

    (tmp_path / "in").mkdir()
    for side in (64, 128):
        Image.fromarray(texture(height=side)).save(f"in/{side}.png")
    monkeypatch.setattr(command, "inpaint", meeting)
    status, said = run("inpaint in --mask mask.png -o out --cores 2")
    assert status == 0 and all(f"{side}.png: It is {side} high." in said for side in (64, 128))
