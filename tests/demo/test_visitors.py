"""What the demo keeps for each visitor, and the files that it gives them. tests/hosts has the page itself."""

import os
import time
import zipfile
from types import SimpleNamespace

import numpy as np
import pytest
from PIL import Image

from support import hole, texture
from texengine.demo import visitors
from texengine.demo.document import Document
from texengine.demo.download import save_download
from texengine.demo.editor import detail_url
from texengine.demo.undo import RemovalMasks
from texengine.picture.picture import Picture


@pytest.fixture
def arrive(tmp_path, monkeypatch):
    monkeypatch.setenv("GRADIO_TEMP_DIR", str(tmp_path))
    monkeypatch.setattr(visitors, "_visitors", {})

    def arrive(name):
        visitor = visitors.visitor_of(SimpleNamespace(session_hash=name))
        visitor.store("picture", Document(Picture(texture()), "a.png"))
        return visitor

    return arrive


def test_files_are_deleted_after_an_hour_and_so_are_a_dead_servers(arrive):
    idle, active = arrive("idle"), arrive("active")
    (abandoned := visitors.visitors_folder() / "abandoned").mkdir()
    idle.last_seen -= 3601
    active.last_seen -= 3500
    os.utime(abandoned, (time.time() - 3601,) * 2)
    visitors.sweep()
    assert list(visitors.visitors_folder().iterdir()) == [active.folder]


def test_the_longest_idle_visitor_gives_way_when_memory_is_short(arrive, monkeypatch):
    monkeypatch.setattr(visitors, "MAX_BYTES", 2.5 * texture().nbytes)
    folders = [arrive(name).folder for name in "abcb"]
    assert [folder.exists() for folder in folders] == [False, True, True, True]


def test_maps_undone_removals_and_their_masks_count_as_memory(arrive):
    visitor, photo = arrive("a"), texture()
    masks = RemovalMasks.of(frozenset(), Picture(photo), np.ones(photo.shape[:2], np.uint8))
    visitor.store("picture", visitor.slots["picture"].with_removal(Picture(~photo), masks).undo())
    visitor.maps["maps"] = {"normal.png": Picture(photo)}
    assert visitor.nbytes == 4 * photo.nbytes + photo[..., 0].nbytes


def test_a_reloaded_page_is_the_same_visitor_by_its_token_alone(arrive):
    visitor = arrive("hasty")  # before its page has said who it is
    for name, token in (("hasty", "a" * 32), ("reloaded", "a" * 32), ("other", "b" * 32), ("odd", ["a" * 32])):
        visitors.introduce(request := SimpleNamespace(session_hash=name), token)
        assert (visitors.visitor_of(request) is visitor) == (token == "a" * 32)
    assert visitor.slots["picture"].screen_copy.exists()


def test_only_the_token_and_a_box_inside_the_picture_give_a_detail(arrive):
    visitor, photo = arrive("a"), texture()
    changed = np.where(hole()[..., None], ~photo, photo)
    visitor.store("picture", visitor.slots["picture"].with_removal(Picture(changed), RemovalMasks(frozenset(), None)))
    asked = {"token": visitor.token, "box": [10, 5, 40, 50], "original": False}
    for original, expected in ((False, changed), (True, photo)):
        path = detail_url("picture", asked | {"original": original}).removeprefix("gradio_api/file=")
        np.testing.assert_array_equal(Image.open(path), expected[10:40, 5:50])
        assert visitor.token not in path
    tokens, boxes = (visitor.folder.name, "", None, "é"), ([0, 0, 0, 0], [-1, 0, 9, 9], [0, 0, 9, 10**6], [1], "box")
    for wrong in (*({"token": token} for token in tokens), *({"box": box} for box in boxes)):
        assert detail_url("picture", asked | wrong) == ""


def test_maps_that_would_share_a_name_are_both_in_the_zip(arrive):
    path, _ = save_download(arrive("a"), "tab", [(name, Picture(texture())) for name in ("a.png", "a.heic", "A.png")])
    assert zipfile.ZipFile(path).namelist() == ["a.png", "a-2.png", "A-2-2.png"]
