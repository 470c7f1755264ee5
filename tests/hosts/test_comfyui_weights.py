"""A real ComfyUI on a machine that has no weights."""

import numpy as np
import pytest

from hosts.comfyui_session import install, running, small_inpaint
from support import hole
from support.publisher import publishing
from support.vgg import vgg_file
from texengine.weights.published import KERAS_VGG19


def notes(events):
    return " ".join(n for kind, data in events if kind == "executed" for n in data["output"].get("texengine_notes", []))


def test_weights_are_missed_then_fetched_with_progress_and_the_models_folder_comes_first(tmp_path, monkeypatch):
    monkeypatch.setenv("TEXENGINE_CACHE", str(cache := tmp_path / "cache"))
    monkeypatch.delenv("TEXENGINE_OFFLINE")
    install(tmp_path)
    with publishing(vgg_file().read_bytes()) as server:
        pack = tmp_path / "custom_nodes/texengine/__init__.py"
        pack.write_text(server.preamble(".texengine") + pack.read_text())
        with running(tmp_path) as comfy:
            server.manner = "dropped"
            events = list(comfy.events(small_inpaint(comfy, hole())))
            assert comfy.images(events) and "texengine install weights" in notes(events)
            assert "models/texengine" in notes(events)

            (cache / f"{KERAS_VGG19.name}.failed").unlink()
            server.manner = "slow"
            events = list(comfy.events(small_inpaint(comfy, hole(), seed=1)))
            values = np.array([data["value"] / data["max"] for kind, data in events if kind == "progress"])
            assert comfy.images(events) and len(np.unique(values[values < 0.5])) > 5
            assert (cache / KERAS_VGG19.name).exists()
            assert any(kind == "preview" and b"Downloading the network's weights" in data for kind, data in events)

            (own := tmp_path / "models/texengine").mkdir(parents=True)
            (own / "vgg19.h5").write_text("not weights")
            with pytest.raises(AssertionError, match="models/texengine/vgg19.h5 is damaged"):
                comfy.run(small_inpaint(comfy, hole(), seed=2, method="neural", quality="draft"))
            (cache / KERAS_VGG19.name).replace(own / "vgg19.h5")
            assert comfy.run(small_inpaint(comfy, hole(), seed=3, method="neural", quality="draft"))
    assert len(server.asked) == 2
