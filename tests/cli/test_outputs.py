"""No file is replaced unasked, and nothing that an input held is lost."""

import os
import pty
import subprocess
from pathlib import Path

import pytest
from PIL import Image

from support import COMMAND, texture
from texengine.cli import inpaint as command

FILL = "inpaint photo.png --mask mask.png --quality draft"


def test_an_input_that_is_replaced_is_kept_whole_and_so_is_the_next(run):
    Image.fromarray(texture()).save("motion.jpg")
    Path("motion.jpg").write_bytes(first := Path("motion.jpg").read_bytes() + b"a video that no reader sees")
    Path("motion.jpg").chmod(0o600)
    line = "inpaint motion.jpg --mask mask.png --quality draft -o motion.jpg --overwrite"
    assert run(line) == (0, "Note: What was replaced is kept whole in originals.\n")
    second = Path("motion.jpg").read_bytes()
    assert run(f"{line} --seed 1")[0] == 0 and Path("motion.jpg").read_bytes() not in (first, second)
    assert [Path(f"originals/motion{n}.jpg").read_bytes() for n in ("", "-2")] == [first, second]
    assert Path("motion.jpg").stat().st_mode & 0o777 == 0o600


def test_an_input_is_kept_when_it_is_replaced_through_a_link(run):
    before = Path("photo.png").read_bytes()
    Path("link.png").symlink_to("photo.png")
    assert run(f"{FILL} -o link.png --overwrite")[0] == 0 and Path("link.png").is_symlink()
    assert Path("originals/photo.png").read_bytes() == before != Path("photo.png").read_bytes()


def test_another_file_is_replaced_with_the_flag_and_not_kept(run):
    assert run(f"{FILL} -o text.png --overwrite") == (0, "")
    assert Image.open("text.png").size == (64, 64) and not Path("originals").exists()


def test_a_read_only_file_stays(run):
    Path("text.png").chmod(0o444)
    status, said = run(f"{FILL} -o text.png --overwrite")
    assert status == 1 and "read-only" in said and Path("text.png").read_text() == "not a picture"


def test_a_file_that_appears_during_the_work_stays(run, monkeypatch):
    monkeypatch.setattr(command, "inpaint", lambda image, **_: Path("out.png").write_text("another's") and image)
    status, said = run(f"{FILL} -o out.png")
    assert status == 1 and "--overwrite" in said and Path("out.png").read_text() == "another's"


@pytest.mark.parametrize(("answer", "status"), [(b"y\n", 0), (b"\n", 1)])
def test_a_terminal_is_asked(run, answer, status):
    keyboard, terminal = pty.openpty()
    process = subprocess.Popen(
        [*COMMAND, *FILL.split(), "-q", "-o", "text.png"], stdin=terminal, stdout=terminal, stderr=terminal
    )
    os.close(terminal)  # so that reading fails, and does not wait, if it ends without asking
    shown = b""
    while b"text.png exists. Replace it?" not in shown:
        shown += os.read(keyboard, 4096)
    os.write(keyboard, answer)
    assert process.wait(60) == status and (Path("text.png").read_bytes() == b"not a picture") == bool(status)
