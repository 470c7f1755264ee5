"""The engine as a child process: for one request, as the first release's plug-in starts it, and staying warm."""

import contextlib
import io
import json
import os
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor, wait
from multiprocessing import AuthenticationError
from multiprocessing.connection import Client
from pathlib import Path

import numpy as np
import psutil
import pytest

from support import RELEASED, RELEASES, ROOT, released_record, texture, wait_for
from texengine.worker import wire

COMMAND = json.loads(released_record())["command"]
ENDLESS = {"method": "neural", "iterations": 100_000}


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
    """As the first release's plug-in does, which takes any other kind of message for an error."""
    photo = np.dstack([texture("fig", 160, 200), np.full((160, 200), 255, np.uint8)])
    photo[60:70, 80:90, 3] = 0
    messages = []
    while not messages or not until(messages[-1][0]):
        messages.append((message := wire.receive(source))[:2])
        assert message[0]["kind"] in ("read", "progress", "patch", "done"), message
        if message[0]["kind"] == "read":
            (top, left, bottom, right), layout = message[0]["box"], request["surfaces"][message[0]["surface"]]
            channels = layout["shape"][2]
            pixels = (
                np.ones((bottom - top, right - left)) if channels == 1 else photo[top:bottom, left:right, :channels]
            )
            wire.send(
                sink, {}, np.resize(pixels, (bottom - top, right - left, channels)).astype(layout["dtype"]).tobytes()
            )
    return messages


def read_request(path):
    return wire.receive(io.BytesIO(path.read_bytes()))[0]


def released_requests(*releases):
    paths = [path for release in releases for path in sorted(release.glob("messages/*"))]
    assert paths
    return pytest.mark.parametrize("path", paths, ids=lambda path: f"{path.parts[-3]}-{path.stem}")


def check_patches(messages, request):
    patches = [(message["box"], payload) for message, payload in messages if message["kind"] == "patch"]
    assert patches
    for (top, left, bottom, right), payload in patches:
        area = (bottom - top) * (right - left)
        assert len(payload) == area * (1 + request["surfaces"]["image"]["shape"][2]) and any(payload[:area])


@pytest.mark.slow
@released_requests(RELEASED)
def test_the_first_releases_messages_are_answered_as_it_expects(path):
    with worker() as process:
        process.stdin.write(path.read_bytes())
        process.stdin.flush()
        check_patches(converse(process.stdout, process.stdin, read_request(path)), read_request(path))
        assert process.wait(10) == 0


def test_the_worker_reads_only_near_the_hole_and_ends_when_its_input_closes():
    surfaces = {
        "image": {"shape": [4000, 6000, 3], "dtype": "uint8", "extent": [0, 0, 4000, 6000]},
        "selection": {"shape": [4000, 6000, 1], "dtype": "uint8", "extent": [1000, 2000, 1200, 2200]},
    }
    with worker() as process:
        options = {"method": "neural", "iterations": 100_000}
        wire.send(process.stdin, {"task": "fill-selection", "surfaces": surfaces, "options": options})
        read = 0
        while (message := wire.receive(process.stdout)[0])["kind"] == "read":
            top, left, bottom, right = message["box"]
            read += (area := (bottom - top) * (right - left))
            wire.send(process.stdin, {}, b"\xff" * area * surfaces[message["surface"]]["shape"][2])
        assert message["kind"] == "progress" and read < 600_000
        process.stdin.close()
        assert process.wait(10) == 1


@contextlib.contextmanager
def listening(folder):
    """A worker that is started by the second release's message, and its answer."""
    with worker(env=os.environ | {"TEXENGINE_CORES": "1"}) as process:
        wire.send(process.stdin, read_request(RELEASED.parent / "2/listen.txe") | {"listen": str(folder)})
        yield process, wire.receive(process.stdout)[0]


@pytest.fixture(scope="module")
def warm(tmp_path_factory):
    """It is shared, so that torch is imported once."""
    with listening(tmp_path_factory.mktemp("warm")) as started:
        yield started


def connect(engine):
    return wire.Channel(Client(engine["address"], authkey=bytes.fromhex(engine["key"])))


@released_requests(*RELEASES[1:])
def test_a_later_releases_messages_are_answered_by_a_warm_engine_as_it_expects(warm, path):
    channel = connect(warm[1])
    with channel.connection:
        channel.write(path.read_bytes())
        check_patches(converse(channel, channel, read_request(path)), read_request(path))


def ask(engine, until=is_done, **options):
    channel, request = connect(engine), read_request(RELEASED / "messages/fill-selection.txe")
    request["options"] |= options
    wire.send(channel, request)
    with channel.connection:
        return converse(channel, channel, request, until)[-2:]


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
    time.sleep(2)
    assert process.poll() is None and psutil.Process(process.pid).cpu_percent(0.3) < 20
    assert ask(engine) == first


def test_a_draft_is_answered_while_a_result_is_being_made(warm):
    _, engine = warm
    channel, request = connect(engine), read_request(RELEASED / "messages/fill-selection.txe")
    request["options"] |= ENDLESS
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
        wire.send(process.stdin, {"listen": str(tmp_path), "idle": 60})
        assert ask(engine := wire.receive(process.stdout)[0])[-1][0]["kind"] == "done"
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
        wire.send(process.stdin, {"listen": str(tmp_path), "idle": 60})
        ask(wire.receive(process.stdout)[0])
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
        wire.send(process.stdin, {"listen": str(deep), "idle": 1})
        assert ask(wire.receive(process.stdout)[0])[-1][0]["kind"] == "done"
        assert process.wait(10) == 0 and not list(deep.iterdir())
