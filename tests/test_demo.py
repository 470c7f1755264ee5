"""The demo's parts that need no browser. tests/hosts has the page itself."""

import os
import time
from types import SimpleNamespace

import pytest

from support import texture
from texengine import TexengineError
from texengine.demo import visitors
from texengine.demo.strokes import painted
from texengine.imaging.picture import Picture


@pytest.fixture
def arrive(tmp_path, monkeypatch):
    monkeypatch.setenv("GRADIO_TEMP_DIR", str(tmp_path))
    monkeypatch.setattr(visitors, "_visitors", {})

    def arrive(name):
        visitor = visitors.visitor_of(SimpleNamespace(session_hash=name))
        visitor.hold("picture", visitors.Held(Picture(texture()), "a.png"))
        return visitor

    return arrive


def test_files_are_deleted_after_an_hour_and_so_are_a_dead_servers(arrive):
    idle, active = arrive("idle"), arrive("active")
    (abandoned := visitors.visitors_folder() / "abandoned").mkdir()
    idle.seen -= 3601
    active.seen -= 3500
    os.utime(abandoned, (time.time() - 3601,) * 2)
    visitors.sweep()
    assert list(visitors.visitors_folder().iterdir()) == [active.folder]


def test_the_longest_idle_visitor_gives_way_when_memory_is_short(arrive, monkeypatch):
    monkeypatch.setattr(visitors, "MOST_BYTES", 2.5 * texture().nbytes)
    folders = [arrive(name).folder for name in "abcb"]
    assert [folder.exists() for folder in folders] == [False, True, True, True]


@pytest.mark.parametrize("strokes", ["{", "[1]", '[{"points": [[0, NaN]], "radius": 1, "erase": 0}]', '{"a": 1}'])
def test_strokes_that_make_no_sense_get_a_sentence(strokes):
    with pytest.raises(TexengineError, match="paint again"):
        painted(strokes, (10, 10))
