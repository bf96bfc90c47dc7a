"""1,000 screens coming back after a restart, each as static/js/stream.js does, while a nurse goes on updating."""

import asyncio
import time
from contextlib import closing, suppress
from functools import partial
from random import Random

from benchmarks.figures import note, spoken, timed
from benchmarks.rig import Rig
from benchmarks.screens import LIVE, request
from edstatus.web.navigation import landing

SCREENS = 1000


def run(rig: Rig) -> None:
    # The board is all on the stream. A desk also fetches its page again, on coming back.
    desks = [landing(each) if each.is_ed_staff or each.is_ems else "" for each in rig.accounts.users]
    asyncio.run(asyncio.wait_for(_restart(rig, rig.accounts.sign_in(SCREENS), desks), 180))


async def _restart(rig: Rig, sessions: list[str], desks: list[str]) -> None:
    live: set[str] = set()
    screens = [asyncio.create_task(_screen(rig.web.port, *each, live)) for each in zip(sessions, desks, strict=True)]
    while len(live) < SCREENS:
        await asyncio.sleep(0.1)
    stopped = time.perf_counter()
    rig.web.process.terminate()
    await asyncio.to_thread(rig.web.process.wait)
    await asyncio.to_thread(rig.web.start)
    serving, saves = time.perf_counter(), []
    while len(live) < SCREENS or not saves:
        saves.append(await asyncio.to_thread(timed, partial(rig.report, len(saves) % 2 + 1)))
        await asyncio.sleep(1)
    note(
        f"All {SCREENS:,} screens were live again {spoken(time.perf_counter() - stopped)} after the signal to stop; "
        f"the portal was down for {spoken(serving - stopped)} of that. "
        f"All {len(saves)} updates sent while they came back were saved, the slowest in {spoken(max(saves))}."
    )
    # Behind the desks' own, so that the next part starts with the portal at rest.
    await _fetch(rig.web.port, request(sessions[0], "/board/"))
    for each in screens:
        each.cancel()
    await asyncio.wait(screens)


async def _screen(port: int, session: str, desk: str, live: set[str]) -> None:
    random, failures = Random(session), 0
    while True:
        with suppress(OSError, asyncio.IncompleteReadError):
            reader, writer = await asyncio.open_connection("127.0.0.1", port, limit=2**20)
            with closing(writer):
                writer.write(request(session))
                await reader.readuntil(LIVE)
                live.add(session)
                if desk and failures:
                    await _fetch(port, request(session, desk))
                failures = 0
                while await reader.read(2**17):
                    pass
        live.discard(session)
        await asyncio.sleep(min(0.5 * 2**failures, 4) * (1 + random.random()))
        failures += 1


async def _fetch(port: int, asking: bytes) -> None:
    reader, writer = await asyncio.open_connection("127.0.0.1", port, limit=2**20)
    with closing(writer):
        writer.write(asking)
        await reader.readuntil(b"</html>")
