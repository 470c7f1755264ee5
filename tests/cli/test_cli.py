import os
import pty
import signal
import subprocess
import termios

import numpy as np
import pytest
from PIL import Image

import texengine
from support import COMMAND, hole, texture
from texengine.files.reading import read_image
from texengine.files.saving import write_image
from texengine.methods import SYNTHESIS_METHODS
from texengine.picture.picture import Picture

PHOTO, DRAFT = texture(), {"quality": "draft"}


@pytest.mark.parametrize(
    ("line", "call"),
    [
        ("inpaint --mask mask.png --seed 3", lambda: texengine.inpaint(PHOTO, hole(), seed=3, **DRAFT)),
        ("synthesize --size 80x40 --tile", lambda: texengine.synthesize(PHOTO, (80, 40), tile=True, **DRAFT)),
        ("tile --band 4", lambda: texengine.tile(PHOTO, band=4, **DRAFT)),
        ("extend --size 80 --anchor top", lambda: texengine.extend(PHOTO, 80, anchor="top", **DRAFT)),
        (
            "transfer --exemplar photo.png --iterations 2",
            lambda: texengine.transfer(PHOTO, PHOTO, iterations=2, **DRAFT),
        ),
    ],
)
def test_each_command_gives_what_its_function_gives(run, line, call):
    assert run(f"{line} photo.png -o out.png --quality draft") == (0, "")
    np.testing.assert_array_equal(Image.open("out.png"), call())
    assert not np.array_equal(Image.open("out.png"), PHOTO)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("photo.png --mask none.png -o out.png", "selects nothing"),
        ("photo.png --mask all.png -o out.png", "no visible pixel"),
        ("photo.png --mask small.png -o out.png", "40x50 but its image is 64x64"),
        ("text.png --mask mask.png -o out.png", "text.png is damaged or not an image"),
        ("absent.png --mask mask.png -o out.png", "absent.png cannot be opened"),
        ("photo.png --mask mask.png -o out.png --iterations 2 --weights text.png", "damaged"),
        ("text.png --mask mask.png -o nowhere/out.png", "Nothing can be written in nowhere"),
        ("text.png --mask mask.png -o out.doc", "which format"),
        ("photo.png --mask mask.png -o ./photo.png", "--overwrite"),
        ("photo.png --mask mask.png -o mask.png", "--overwrite"),
        ("photo.png --mask mask.png -o all.png", "--overwrite"),
        ("photo.png text.png --mask mask.png -o out.png", "give a folder"),
    ],
)
def test_a_mistake_is_one_sentence_and_writes_nothing(run, tmp_path, line, words):
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    status, said = run(f"inpaint {line}")
    assert status == 1 and words in said and said.count("\n") == 1 and ";" in said
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_deep_file_keeps_its_depth_and_a_loss_is_noted(run, tmp_path):
    deep = np.dstack([PHOTO * np.uint16(251), np.full((64, 64), 60_000, np.uint16)])
    write_image(tmp_path / "deep.tif", Picture(deep, dpi=(600, 600)))
    assert run("inpaint deep.tif --mask mask.png -o out.png --quality draft") == (0, "")
    result = read_image(tmp_path / "out.png").data
    np.testing.assert_array_equal(result, texengine.inpaint(deep, hole(), **DRAFT))
    assert (result != deep).any()
    assert "transparency and 16-bit depth" in run("inpaint deep.tif --mask mask.png -o out.jpg --quality draft")[1]


def test_one_bad_file_does_not_stop_the_rest(run, tmp_path):
    status, said = run("inpaint text.png photo.png --mask mask.png -o results --quality draft")
    assert status == 1 and "text.png" in said and "1 of 2" in said
    assert [path.name for path in (tmp_path / "results").iterdir()] == ["photo.png"]
    assert not np.array_equal(Image.open("results/photo.png"), PHOTO)


def test_the_synthesis_map_is_saved(run):
    assert run("synthesize photo.png --method quilting --size 90x70 --map map.png -o out.png") == (0, "")
    assert Image.open("map.png").size == (90, 70)


def test_running_out_of_memory_gives_advice(run, monkeypatch):
    import torch

    monkeypatch.setattr(torch.nn.functional, "conv2d", lambda *arguments, **options: torch.empty(2**58))
    status, said = run("tile photo.png -o out.png --iterations 1 --device cpu")
    assert status == 1 and "not enough memory" in said


def test_methods_lists_them_all(run):
    assert set(SYNTHESIS_METHODS) <= {line.split()[0] for line in run("methods")[1].splitlines() if line}


def test_a_terminal_shows_a_bar_and_ctrl_c_leaves_no_file(run, tmp_path):
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    line = ["synthesize", "photo.png", "-o", "out.png", "--method", "efros-leung", "--size", "2000"]
    process = subprocess.Popen(
        [*COMMAND, *line], stderr=terminal, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    )
    shown = b""
    while b"efros-leung" not in shown:
        shown += os.read(screen, 4096)
    process.send_signal(signal.SIGINT)
    assert process.wait(20) == 130
    shown += os.read(screen, 65536)
    assert b"%|" in shown and b"Stopped." in shown and b"Traceback" not in shown
    assert not (tmp_path / "out.png").exists()
