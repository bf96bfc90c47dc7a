"""The wrapper and its hub, under a real server on loopback."""

import asyncio
import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, nullcontext

import httpx
import pytest
import uvicorn
from a2wsgi import WSGIMiddleware
from django.core.wsgi import get_wsgi_application
from django.db import connections

from edstatus.live import reader
from edstatus.live.streaming import Streaming
from edstatus.live.streams import BACKLOG
from tests.support.cast import api
from tests.support.waiting import eventually


@pytest.fixture
def served(real_commits, cast, settings, monkeypatch):
    """The application, and a way to open a stream as somebody."""
    settings.REDIS_URL = ""
    monkeypatch.setattr(reader, "close_old_connections", connections.close_all)
    monkeypatch.setitem(connections.settings["default"], "CONN_MAX_AGE", 0)
    application = Streaming(WSGIMiddleware(get_wsgi_application(), workers=1), alongside=nullcontext)
    server = uvicorn.Server(uvicorn.Config(application, log_config=None, ws="none", timeout_graceful_shutdown=1))
    with socket.create_server(("127.0.0.1", 0)) as listener, ExitStack() as streams:
        thread = threading.Thread(target=server.run, args=[[listener]])
        thread.start()
        address = f"http://127.0.0.1:{listener.getsockname()[1]}/api/v1/stream/"

        def open_stream(user):
            token = {"Authorization": api(user).defaults["HTTP_AUTHORIZATION"]}
            return streams.enter_context(httpx.stream("GET", address, headers=token, timeout=30, trust_env=False))

        yield application, open_stream
        streams.close()
        server.should_exit = True
        thread.join()


def test_an_account_over_its_streams_is_told_so_until_one_closes(served, cast, settings):
    (_, open_stream), settings.STREAMS_EACH = served, 2
    first, second, third = (open_stream(cast.crew) for _ in range(3))
    assert (first.status_code, second.status_code, third.status_code) == (200, 200, 429)
    assert b"already has 2 live screens" in third.read()
    assert open_stream(cast.nurse).status_code == 200
    first.close()
    assert eventually(lambda: open_stream(cast.crew).status_code == 200)


@pytest.mark.parametrize(("events", "all_come"), [(BACKLOG // 2, True), (BACKLOG * 3, False)])
def test_a_screen_that_stops_reading_holds_up_no_other_and_never_skips_an_event(served, cast, events, all_come):
    application, open_stream = served
    stalled, quick = (open_stream(each).iter_lines() for each in (cast.crew, cast.nurse))
    eventually(lambda: len(application.hub._streams) == 2)
    streams = {each.listener.user_id: each for each in application.hub._streams}

    def flood():
        for n in range(events):
            streams[cast.crew.pk].put(f"number {n}\n{'x' * 2**17}\n".encode())
        streams[cast.crew.pk].end()
        streams[cast.nurse.pk].put(b"after the flood\n")

    application.hub._loop.call_soon_threadsafe(flood)
    assert "after the flood" in quick
    numbers = [int(line.split()[1]) for line in stalled if line.startswith("number")]
    assert numbers == list(range(len(numbers)))
    assert (len(numbers) == events) == all_come


def test_a_save_never_waits_behind_screens_and_a_stream_never_behind_their_pages():
    served = []

    async def django(scope, receive, send):
        served.append(scope["path"])
        if scope["headers"]:
            await asyncio.Event().wait()  # a page that is never done

    async def crowd():
        application = Streaming(django, alongside=nullcontext)
        asked = [("GET", "/desk/", [(b"x-background", b"1")])] * 50 + [("GET", "/api/v1/stream/", [])]
        scopes = [
            {"type": "http", "method": a, "path": b, "headers": c} for a, b, c in [*asked, ("POST", "/save/", [])]
        ]
        await asyncio.gather(*[asyncio.create_task(application(each, None, None)) for each in scopes][-2:])

    with ThreadPoolExecutor(1) as thread:  # a browser test may have left a loop on this one
        thread.submit(asyncio.run, asyncio.wait_for(crowd(), 30)).result()
    assert served == ["/desk/", "/desk/", "/api/v1/stream/", "/save/"]
