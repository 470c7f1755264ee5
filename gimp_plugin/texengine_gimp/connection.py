"""Keeping the engine warm, although each run of a plug-in is a new process.

Runs find the engine through a parasite, which lives only in this GIMP's memory. GIMP's persistent procedures would
not do: one that is called from a plug-in blocks its caller for as long as it stays.
"""

from __future__ import annotations

import contextlib
import json
from multiprocessing import AuthenticationError
from multiprocessing.connection import Client
from typing import Any

import texengine_wire as wire
from gi.repository import Gimp

from . import launch, log

PARASITE = "texengine-engine"
FAILURES = (OSError, EOFError, KeyError, AuthenticationError, wire.WireError)


def connect() -> wire.Channel:
    """Connect to the running engine, or start one if that has ended or another has been installed."""
    identity = {"command": launch.command(), "installed": launch.installation_time()}
    if PARASITE in Gimp.get_parasite_list():
        running = json.loads(bytes(Gimp.get_parasite(PARASITE).get_data()))
        with contextlib.suppress(*FAILURES):
            if identity.items() <= running.items():
                return _open_channel(running)
            _dismiss(running)
    try:
        running = launch.start(log.path()) | identity
        channel = _open_channel(running)
    except FAILURES as error:
        raise launch.failure(error) from error
    Gimp.attach_parasite(Gimp.Parasite.new(PARASITE, 0, json.dumps(running).encode()))
    return channel


def _dismiss(engine: dict[str, Any]) -> None:
    """So that it frees its memory at once."""
    channel = _open_channel(engine)
    with channel.connection:
        wire.send(channel, {"quit": True})


def _open_channel(engine: dict[str, Any]) -> wire.Channel:
    return wire.Channel(Client(engine["address"], authkey=bytes.fromhex(engine["key"])))
