"""How long the engine lives beside a real GIMP 3."""

import contextlib
import json
import stat
from pathlib import Path

import pytest

from hosts.gimp_helpers import (
    SELECT,
    alive,
    engine_of,
    run,
    session,
)
from support import command_line, wait_for


@pytest.fixture
def gimp(tmp_path_factory):
    yield from session(tmp_path_factory.mktemp("engine"))  # short enough for the path of a socket


def test_the_engine_starts_at_first_use_stays_private_and_ends_with_gimp(gimp):
    gimp(f"image, layer = load('photo.png'); {SELECT}")
    assert engine_of(gimp) is None
    run(gimp)
    engine = engine_of(gimp)
    run(gimp)
    assert engine_of(gimp) == engine and not engine.net_connections("inet")
    (folder,) = {Path(link.laddr).parent for link in engine.net_connections("unix") if link.laddr}
    assert stat.S_IMODE(folder.stat().st_mode) == 0o700

    gimp.processes[-1].kill()
    wait_for(lambda: not alive(engine), 5)
    assert not folder.exists()


def test_a_plug_in_of_another_version_is_told_to_install_again(gimp):
    declared = gimp.plug_in / "options.json"
    declared.write_text(json.dumps(json.loads(declared.read_text()) | {"version": "0.0.1"}))
    message = gimp(f"image, layer = load('photo.png'); {SELECT}; call('fill-selection', image, layer)")
    assert "different versions" in message and "texengine install gimp" in message
    assert command_line("install", "gimp", "--dir", gimp.plug_in.parent).returncode == 0
    run(gimp)


def test_an_idle_engine_ends_and_the_next_run_starts_another(gimp):
    record = gimp.plug_in / "engine.json"
    record.write_text(json.dumps(json.loads(record.read_text()) | {"idle": 2}))
    gimp(f"image, layer = load('photo.png'); {SELECT}")
    run(gimp)
    assert engine_of(gimp) and gimp.descendant("lifeline.py")
    wait_for(lambda: not (engine_of(gimp) or gimp.descendant("lifeline.py")), 10)
    run(gimp)
    assert engine_of(gimp)


def test_after_an_upgrade_the_old_engine_gives_way_to_a_new_one(gimp):
    gimp(f"image, layer = load('photo.png'); {SELECT}")
    run(gimp)
    old = engine_of(gimp)
    assert command_line("install", "gimp", "--dir", gimp.plug_in.parent).returncode == 0
    run(gimp)
    wait_for(lambda: not alive(old), 10)
    assert engine_of(gimp)


RECORD_TILE = """
import os, pathlib, runpy, texengine
def tile(image, zest, verve, **_):
    pathlib.Path(os.environ["SCRATCH"], "given").write_text(f"{zest} {verve}")
    return image
texengine.tile = tile
runpy.run_module("texengine.worker", run_name="__main__")
"""


def add_inputs(plug_in):
    """As the installer would write them if `tile` had a new input, and all tasks a new option."""
    declared, record = (json.loads((plug_in / name).read_text()) for name in ("options.json", "engine.json"))
    declared["tile"]["zest"] = declared["options"]["verve"] = declared["tile"]["band"]
    (plug_in / "options.json").write_text(json.dumps(declared))
    (plug_in / "engine.json").write_text(json.dumps({"command": [record["command"][0], "-c", RECORD_TILE]}))


def test_a_new_input_and_a_new_option_reach_the_task(tmp_path_factory):
    with contextlib.contextmanager(session)(tmp_path_factory.mktemp("new"), alter=add_inputs) as gimp:
        gimp("image, layer = load('photo.png')")
        run(gimp, "make-seamless", "zest=7, verve=8")
        assert (gimp.scratch / "given").read_text() == "7 8"
