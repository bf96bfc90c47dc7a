"""The wrapper and its hub, under a real server on loopback."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext

import pytest

from edstatus.live.streaming import Streaming
from edstatus.live.streams import BACKLOG
from tests.support.waiting import eventually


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


def test_a_save_never_waits_behind_screens_that_are_joining():
    served = []

    async def django(scope, receive, send):
        served.append(scope["path"])
        if scope["method"] == "GET":
            await asyncio.Event().wait()  # a sign-in that is never checked

    async def crowd():
        application = Streaming(django, alongside=nullcontext)
        asked = [("GET", "/api/v1/stream/")] * 50 + [("POST", "/save/")]
        scopes = [{"type": "http", "method": method, "path": path} for method, path in asked]
        await [asyncio.create_task(application(each, None, None)) for each in scopes][-1]

    with ThreadPoolExecutor(1) as thread:  # a browser test may have left a loop on this one
        thread.submit(asyncio.run, asyncio.wait_for(crowd(), 30)).result()
    assert served == ["/api/v1/stream/", "/api/v1/stream/", "/save/"]
