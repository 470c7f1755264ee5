"""Telling an open page which of its tabs have changed. web/live.js then asks for their values.

Gradio's own streams end for good with a dropped connection. A browser takes this one up again by itself.
"""

import asyncio
import json
import time
from collections.abc import AsyncIterator

from starlette.requests import Request
from starlette.responses import StreamingResponse
from starlette.routing import Route

from .state import next_revision
from .visitors import find_visitor

POLL_SECONDS = 0.04
KEEP_ALIVE_SECONDS = 10  # after which the revisions are sent again, so that a dead connection is noticed


async def _revisions(token: str) -> AsyncIterator[str]:
    said, said_at = None, 0.0
    while True:
        revisions = {}
        if visitor := find_visitor(token):
            visitor.last_open = time.time()
            revisions = {key: tab.revision for key, tab in list(visitor.tabs.items())}
        if revisions != said or time.monotonic() > said_at + KEEP_ALIVE_SECONDS:
            # A page whose visitor has been forgotten must drop all that it shows.
            forgotten = {"all": next_revision()} if not visitor and said != {} else {}
            said, said_at = revisions, time.monotonic()
            yield f"retry: 1000\ndata: {json.dumps(revisions | forgotten)}\n\n"
        await asyncio.sleep(POLL_SECONDS)


async def _stream(request: Request) -> StreamingResponse:
    revisions = _revisions(request.query_params.get("token", ""))
    return StreamingResponse(revisions, media_type="text/event-stream", headers={"Cache-Control": "no-store"})


ROUTE = Route("/texengine/changes", _stream)
