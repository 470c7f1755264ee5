"""How long the engine lives beside a real GIMP 3."""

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
