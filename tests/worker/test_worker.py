"""The engine as a child process that stays warm."""

import contextlib
import json
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor, wait
from multiprocessing import AuthenticationError
from multiprocessing.connection import Client
from pathlib import Path

import numpy as np
import psutil
import pytest

from support import ROOT, released_record, texture, wait_for
from texengine import __version__
from texengine.worker import wire
from texengine.worker.server import CANCEL_GRACE

COMMAND = json.loads(released_record())["command"]
ENDLESS = {"method": "neural", "iterations": 100_000}
RASTERS = {
    "image": {"shape": [160, 200, 4], "dtype": "uint8", "extent": [0, 0, 160, 200]},
    "selection": {"shape": [160, 200, 1], "dtype": "float32", "extent": [50, 70, 86, 110]},
}


def request_for(task="fill-selection", rasters=RASTERS, **options):
    return {"task": task, "rasters": rasters, "options": {"quality": "draft", "device": "cpu"} | options}


@contextlib.contextmanager
def worker(command=COMMAND, **options):
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def is_done(message):
    return message["kind"] == "done"


def converse(source, sink, request, until=is_done):
    """As the plug-in does."""
    photo = np.dstack([texture("fig", 160, 200), np.full((160, 200), 255, np.uint8)])
    photo[60:70, 80:90, 3] = 0
    messages = []
    while not messages or not until(messages[-1][0]):
        messages.append((message := wire.receive(source))[:2])
        assert message[0]["kind"] in ("read", "progress", "patch", "done"), message
        if message[0]["kind"] == "read":
            (top, left, bottom, right), layout = message[0]["box"], request["rasters"][message[0]["raster"]]
            channels = layout["shape"][2]
            pixels = (
                np.ones((bottom - top, right - left)) if channels == 1 else photo[top:bottom, left:right, :channels]
            )
            wire.send(
                sink, {}, np.resize(pixels, (bottom - top, right - left, channels)).astype(layout["dtype"]).tobytes()
            )
    return messages


def greet(process, folder, idle=60):
    wire.send(process.stdin, {"version": __version__, "listen": str(folder), "idle": idle})
    return wire.receive(process.stdout)[0]


@contextlib.contextmanager
def listening(folder):
    with worker(env=os.environ | {"TEXENGINE_CORES": "1"}) as process:
        yield process, greet(process, folder, idle=600)


@pytest.fixture(scope="module")
def warm(tmp_path_factory):
    """It is shared, so that torch is imported once."""
    with listening(tmp_path_factory.mktemp("warm")) as started:
        yield started


def connect(engine):
    return wire.Channel(Client(engine["address"], authkey=bytes.fromhex(engine["key"])))


def ask(engine, until=is_done, **options):
    channel, request = connect(engine), request_for(**options)
    wire.send(channel, request)
    with channel.connection:
        return converse(channel, channel, request, until)[-2:]


@pytest.mark.parametrize(
    "options",
    [
        {"task": "fill-selection", "grow": 3},
        {"task": "fill-transparency"},
        {"task": "tile"},
        {"task": "synthesize", "size": [90, 70]},
        {"task": "extend", "rasters": {"image": RASTERS["image"] | {"shape": [163, 213, 4]}}},
        {"task": "transfer", "rasters": RASTERS | {"exemplar": RASTERS["image"]}, "iterations": 2},
    ],
    ids=lambda options: options["task"],
)
def test_each_task_is_answered_with_a_patch(warm, options):
    (patch, payload), _ = ask(warm[1], **options)
    top, left, bottom, right = patch["box"]
    area = (bottom - top) * (right - left)
    assert len(payload) == area * (1 + 4) and any(payload[:area])


def test_the_worker_reads_only_near_the_hole_and_ends_at_work_when_its_input_closes(tmp_path):
    rasters = {
        "image": {"shape": [4000, 6000, 3], "dtype": "uint8", "extent": [0, 0, 4000, 6000]},
        "selection": {"shape": [4000, 6000, 1], "dtype": "uint8", "extent": [1000, 2000, 1200, 2200]},
    }
    with listening(tmp_path) as (process, engine):
        channel, read = connect(engine), 0
        wire.send(channel, request_for(rasters=rasters, **ENDLESS))
        while (message := wire.receive(channel)[0])["kind"] == "read":
            top, left, bottom, right = message["box"]
            read += (area := (bottom - top) * (right - left))
            wire.send(channel, {}, b"\xff" * area * rasters[message["raster"]]["shape"][2])
        assert message["kind"] == "progress" and read < 600_000
        process.stdin.close()
        assert process.wait(10) == 1


@pytest.mark.parametrize("first_message", [{"version": "0.0.1", "listen": ".", "idle": 60}, request_for()])
def test_a_plug_in_of_another_version_is_told_to_install_again(tmp_path, first_message):
    with worker(cwd=tmp_path) as process:
        wire.send(process.stdin, first_message)
        assert "texengine install gimp" in wire.receive(process.stdout)[0]["message"]
        assert process.wait(10) == 0 and not list(tmp_path.iterdir())


def test_a_caller_without_the_key_is_turned_away(warm):
    _, engine = warm
    with pytest.raises(AuthenticationError):
        Client(engine["address"], authkey=b"guess")
    assert ask(engine)[-1][0]["kind"] == "done"


def test_a_caller_that_stalls_in_the_handshake_blocks_no_other(warm):
    """On Windows any user can connect to the pipe."""
    _, engine = warm
    with Client(engine["address"]), ThreadPoolExecutor(1) as thread:
        answered = thread.submit(ask, engine)
        if not wait([answered], 60).done:
            warm[0].kill()
        assert answered.result()[-1][0]["kind"] == "done"


def test_a_cancelled_request_stops_and_the_same_engine_serves_the_next(warm):
    process, engine = warm
    first = ask(engine)
    ask(engine, until=lambda message: message.get("fraction", 0) > 1e-5, **ENDLESS)
    wait_for(lambda: psutil.Process(process.pid).cpu_percent(0.3) < 20, 10)
    assert ask(engine, quality="standard") and ask(engine) == first  # the first waits for the cancelled work's turn
    with pytest.raises(subprocess.TimeoutExpired):
        process.wait(CANCEL_GRACE)


def test_a_draft_is_answered_while_a_result_is_being_made(warm):
    _, engine = warm
    channel, request = connect(engine), request_for(**ENDLESS)
    with channel.connection, ThreadPoolExecutor(2) as threads:
        wire.send(channel, request)
        converse(channel, channel, request, lambda message: message.get("fraction", 0) > 1e-5)
        draft = threads.submit(ask, engine, quality="draft")
        listening = threads.submit(converse, channel, channel, request, lambda _: draft.done())
        if not wait([draft], 60).done:
            warm[0].kill()
        assert draft.result()[-1][0]["kind"] == "done" and listening.result()[-1][0]["kind"] == "progress"


def test_an_engine_that_has_been_upgraded_serves_no_more(tmp_path):
    shutil.copytree(ROOT / "texengine", tmp_path / "texengine")
    with worker([sys.executable, "-m", "texengine.worker"], cwd=tmp_path) as process:
        assert ask(engine := greet(process, tmp_path))[-1][0]["kind"] == "done"
        for path in (tmp_path / "texengine").rglob("*.py"):
            path.touch()
        with pytest.raises((wire.WireError, OSError)):
            ask(engine)
        assert process.wait(10) == 0


def test_an_idle_engine_gives_the_gpus_memory_back(tmp_path):
    script = (
        "import pathlib, runpy, texengine.backend.memory as memory; "
        "memory.release_gpu_memory = pathlib.Path('released').touch; "
        "runpy.run_module('texengine.worker', run_name='__main__')"
    )
    with worker([sys.executable, "-c", script], cwd=tmp_path) as process:
        ask(greet(process, tmp_path))
        wait_for((tmp_path / "released").exists, 10)


def test_it_ends_and_leaves_nothing_when_its_input_closes(tmp_path):
    with listening(tmp_path) as (process, engine):
        process.stdin.close()
        process.wait(5)
    assert not Path(engine["address"]).parent.exists()


def test_the_socket_of_a_killed_engine_is_removed_by_the_next(tmp_path_factory):
    folder = tmp_path_factory.mktemp("s")  # short enough for the path of a socket
    with listening(folder) as (_, killed):
        pass
    assert Path(killed["address"]).is_relative_to(folder) and Path(killed["address"]).exists()
    with listening(folder):
        assert not Path(killed["address"]).parent.exists()


def test_a_folder_too_deep_for_a_socket_is_no_obstacle(tmp_path):
    (deep := tmp_path / ("folder" * 20)).mkdir()
    with worker() as process:
        assert ask(greet(process, deep, idle=1))[-1][0]["kind"] == "done"
        assert process.wait(10) == 0 and not list(deep.iterdir())
