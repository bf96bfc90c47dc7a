"""1,000 open pages coming back after a restart, while a nurse goes on updating."""

import asyncio
import time
from functools import partial

from benchmarks.browsers import Browser, open_all
from benchmarks.figures import figure, spoken, timed, within
from benchmarks.rig import Rig
from edstatus.web.navigation import landing


def run(rig: Rig) -> None:
    users = rig.accounts.users[:: rig.size(1, 10)]
    sessions = rig.accounts.sign_in(users)
    pages = {Browser(rig.web.port, session): landing(user) for session, user in zip(sessions, users, strict=True)}
    asyncio.run(asyncio.wait_for(_restart(rig, pages), 240))


async def _restart(rig: Rig, pages: dict[Browser, str]) -> None:
    await open_all(pages)
    stopped = time.perf_counter()
    rig.web.process.terminate()
    await asyncio.to_thread(rig.web.process.wait)
    await asyncio.to_thread(rig.web.start)
    serving, saves = time.perf_counter(), []
    back = asyncio.gather(*(each.live.wait() for each in pages))
    while not (saves and back.done()):
        saves.append(await asyncio.to_thread(timed, partial(rig.report, len(saves) % 2 + 1)))
        await asyncio.wait([back], timeout=1)
    within(f"{len(pages):,} pages live again, from the signal to stop", time.perf_counter() - stopped, 20)
    figure("Of that, the portal was down for", spoken(serving - stopped))
    figure("The slowest update while they came back", spoken(max(saves)))
    for each in pages:
        each.close()
