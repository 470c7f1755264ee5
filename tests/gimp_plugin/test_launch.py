"""How the plug-in starts the engine on other systems, each by an imitation of what it does differently."""

import importlib
import io
import os
import shutil
import subprocess
import sys
from types import SimpleNamespace

import psutil
import pytest

from texengine.install import gimp


@pytest.mark.slow
@pytest.mark.parametrize("first_to_end", ["gimp", "engine"])
def test_on_macos_the_lifeline_needs_none_of_gimps_python(tmp_path, monkeypatch, first_to_end):
    """There, GIMP's Python is killed at once unless GIMP starts it. `false` imitates that."""
    monkeypatch.syspath_prepend(gimp.install(tmp_path))
    launch = importlib.import_module("texengine_gimp.launch")
    host = subprocess.Popen(["sleep", "60"])
    earlier = set(psutil.Process().children(recursive=True))
    with monkeypatch.context() as patch:
        patch.setattr(launch, "HOME", tmp_path / "texengine")
        patch.setattr(sys, "platform", "darwin")
        patch.setattr(sys, "executable", shutil.which("false"))
        patch.setattr(os, "getppid", lambda: host.pid)
        launch.start(tmp_path / "log")
    engine = launch._engines.pop()
    try:
        engine.stdin.close()  # as when this run of the plug-in ends
        with pytest.raises(subprocess.TimeoutExpired):
            engine.wait(1.5)
        lifeline = [
            child for child in set(psutil.Process().children(recursive=True)) - earlier if child.pid != engine.pid
        ]
        (ended := host if first_to_end == "gimp" else engine).kill()
        ended.wait()
        engine.wait(10)
        assert lifeline and not psutil.wait_procs(lifeline, 10)[1]
    finally:
        host.kill()
        engine.kill()


def started_by(launch, monkeypatch, log):
    """The engine's environment and its first message, with a stand-in that only answers."""
    seen = {}

    def popen(command, env=None, **_):
        if env is not None:
            seen["environment"] = env
        return SimpleNamespace(stdin=io.BytesIO(), stdout=io.BytesIO())

    monkeypatch.setattr(launch, "subprocess", SimpleNamespace(Popen=popen, PIPE=None))
    monkeypatch.setattr(launch.wire, "send", lambda _, message: seen.update(message))
    monkeypatch.setattr(launch.wire, "receive", lambda _: ({"kind": "listening"}, b""))
    monkeypatch.setattr(launch, "_engines", [])
    launch.start(log)
    return seen


@pytest.fixture
def launch(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(gimp.install(tmp_path))
    launch = importlib.import_module("texengine_gimp.launch")
    monkeypatch.setattr(launch, "HOME", tmp_path / "texengine")
    return launch


@pytest.mark.parametrize("platform", ["darwin", "linux"])
def test_only_on_macos_the_engine_does_not_get_gimps_cache_folder(launch, tmp_path, monkeypatch, platform):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setattr(sys, "platform", platform)
    environment = started_by(launch, monkeypatch, tmp_path / "log")["environment"]
    assert ("XDG_CACHE_HOME" in environment) == (platform == "linux")


def test_on_windows_the_engine_starts_without_gimps_folder_of_dlls(launch, tmp_path, monkeypatch):
    folders, at_start = ["C:\\GIMP\\bin"], []
    kernel = SimpleNamespace(
        GetDllDirectoryW=lambda _, buffer: setattr(buffer, "value", folders[-1]), SetDllDirectoryW=folders.append
    )
    monkeypatch.setattr(launch.ctypes, "WinDLL", lambda _: kernel, raising=False)
    monkeypatch.setattr(launch, "command", lambda: at_start.append(folders[-1]))
    monkeypatch.setattr(launch, "sys", SimpleNamespace(platform="win32", executable="python"))
    started_by(launch, monkeypatch, tmp_path / "log")
    assert at_start == [None] and folders[-1] == folders[0]


def test_from_a_flatpak_the_socket_is_in_a_folder_with_one_path_on_both_sides(launch, tmp_path, monkeypatch):
    monkeypatch.setattr(launch, "IN_FLATPAK", True)
    monkeypatch.setenv("XDG_RUNTIME_DIR", "/run/user/1000")
    monkeypatch.setenv("FLATPAK_ID", "org.gimp.GIMP")
    assert started_by(launch, monkeypatch, tmp_path / "log")["listen"] == "/run/user/1000/app/org.gimp.GIMP"


def test_from_a_flatpak_the_engine_starts_in_a_folder_that_the_host_has(launch, monkeypatch):
    monkeypatch.setattr(launch, "IN_FLATPAK", True)
    command = launch.command()
    assert command[0] == "flatpak-spawn" and "--directory=/" in command[: command.index(sys.executable)]
