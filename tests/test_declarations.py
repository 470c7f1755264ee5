"""Each input is declared once, and its value reaches the task from every host. tests/hosts has GIMP's part."""

import importlib
import inspect
import json
import sys
from dataclasses import replace
from types import ModuleType
from unittest.mock import MagicMock

import numpy as np
import pytest
import torch
from PIL import Image

import texengine
from support import ROOT, hole, texture, wait_for
from texengine.completion import candidates
from texengine.declarations import TASKS
from texengine.tasks.common.overlay import read_overlays


@pytest.mark.parametrize("task", TASKS.values(), ids=TASKS)
def test_the_declaration_is_the_functions_signature(task):
    parameters = dict(inspect.signature(getattr(texengine, task.name)).parameters)
    assert next(iter(parameters)) == task.picture.name
    defaults = {
        name: found.default for name, found in parameters.items() if name not in ("options", "return_map", "maps")
    }
    declared = (task.picture, *task.inputs)
    assert defaults == {each.name: inspect.Parameter.empty if each.required else each.default for each in declared}


@pytest.fixture(scope="module")
def pack():
    """A second copy of the modules, in which `tile` has a new input, `zest`, and only records its calls."""
    name = "altered_pack"
    sys.modules[name] = ModuleType(name)
    sys.modules[name].__path__ = [str(ROOT)]

    def load(module):
        return importlib.import_module(f"{name}.{module}")

    zest = load("texengine.inputs").Input("zest", "int", "Zest", "How keen.", 3, bounds=(0, 9))
    declarations = load("texengine.declarations")
    declarations.TILE = declarations.TASKS["tile"] = replace(
        declarations.TILE, inputs=(*declarations.TILE.inputs, zest)
    )
    load("texengine").tile = MagicMock(side_effect=lambda image, **_: image)
    yield load
    for loaded in [each for each in sys.modules if each.partition(".")[0] == name]:
        del sys.modules[loaded]


@pytest.fixture
def tile(pack):
    pack("texengine").tile.reset_mock()
    return pack("texengine").tile


def test_a_new_flag_reaches_the_task(pack, tile, tmp_path):
    Image.fromarray(texture()).save(path := tmp_path / "in.png")
    line = [str(path), "--zest", "7", "-o", str(tmp_path / "out.png")]
    pack("texengine.cli.commands").tile_command.main(line, standalone_mode=False)
    assert tile.call_args.kwargs["zest"] == 7


def test_a_new_input_is_declared_to_gimp_after_the_others(pack, tmp_path):
    plug_in = pack("texengine.install.gimp").install(tmp_path)
    assert list(json.loads((plug_in / "options.json").read_text())["tile"])[-1] == "zest"


def test_a_new_widget_goes_last_and_reaches_the_task(pack, tile, monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "folder_paths", MagicMock(models_dir=tmp_path, folder_names_and_paths={}))
    monkeypatch.setitem(sys.modules, "comfy", MagicMock())
    node = pack("comfy_nodes.nodes").MakeSeamless
    assert list(node.INPUT_TYPES()["optional"])[-1] == "zest"
    node().run(image=torch.tensor(texture() / 255)[None], device="cpu", zest=7)
    assert tile.call_args.kwargs["zest"] == 7


def test_a_new_control_of_the_demo_reaches_the_task(pack, tile, tmp_path, monkeypatch):
    import gradio as gr

    monkeypatch.setenv("GRADIO_TEMP_DIR", str(tmp_path))
    with gr.Blocks():
        panel = next(tab for tab in pack("texengine.demo.tabs").TABS if tab.task.name == "tile")()
    visitor = pack("texengine.demo.visitors").Visitor(tmp_path, "token", last_seen=np.inf)
    picture = pack("texengine.picture.picture").Picture(texture())
    panel.main.put(visitor, pack("texengine.demo.document").Document(picture, "in.png"))
    panel.submit(visitor, "", [7 if each.label == "Zest" else each.value for each in panel.settings], vary=False)
    wait_for(lambda: "Done" in visitor.tab(panel.key).status, 10)
    assert tile.call_args.kwargs["zest"] == 7


def test_a_new_picture_input_reaches_the_fill_at_its_working_scale(monkeypatch):
    """`inpaint` has only to name it. It is a tenth of the image's size, and white where the hole is."""
    mask = hole((600, 600), 150, 150, 300)
    depth = 255 * mask[::10, ::10].astype(np.uint8)
    monkeypatch.setattr(
        sys.modules[texengine.inpaint.__module__],
        "read_overlays",
        lambda *given, **_: read_overlays(*given, depth=depth),
    )
    monkeypatch.setattr(candidates, "Grower", grower := MagicMock(wraps=candidates.Grower))
    texengine.inpaint(np.tile(texture("grass", 200), (3, 3, 1)), mask, quality="draft", grow=0)
    workspace = grower.call_args.args[0]
    scene = workspace.whole_scene
    assert workspace.cell_side > 1 and ((scene.overlays["depth"][..., 0] > 0.5) == scene.hole).mean() > 0.99
