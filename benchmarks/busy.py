"""The busy county: a thousand open pages, and five events a second for a minute."""

import asyncio
from statistics import mean, median, median_low

from benchmarks import scene
from benchmarks.browsers import Browser, News, listen_all, open_all
from benchmarks.events import Cast, Event
from benchmarks.figures import compare, figure, spoken
from benchmarks.rig import BARE, Rig, Server, processor_seconds

IDLE_ROUNDS, BARE_ROUNDS = 9, 15

ByKind = dict[str, list[Event]]


def run(rig: Rig) -> None:
    with scene.med_alert() as incident, Server(*BARE) as bare:
        asyncio.run(_measure(rig, Cast(rig, incident), bare))


async def _measure(rig: Rig, cast: Cast, bare: Server) -> None:
    idle, seconds = await _one_at_a_time(cast), rig.size(60, 15)
    await open_all(cast.pages)
    cast.watching, before = True, processor_seconds(rig.web.process.pid)
    busy = await _five_a_second(cast, seconds)
    reached = {kind: [await each.news.last_screen() for each in events] for kind, events in busy.items()}
    used = processor_seconds(rig.web.process.pid) - before
    await cast.close()

    for kind, floor in (await _floors(bare, busy)).items():
        compare(f"Busy county: {kind}", median(reached[kind]), floor, 3)
    compare("Busy county: a save, against its idle time", _typical_save(busy), _typical_save(idle), 2)
    slowest_save = max(each.saved_in for events in busy.values() for each in events)
    slowest = f"{spoken(max(map(max, reached.values())))} and {spoken(slowest_save)}"
    figure("Busy county: the slowest event and the slowest save", slowest)
    figure("Busy county: the web process's share of a core", f"{used / seconds:.0%}")


async def _one_at_a_time(cast: Cast) -> ByKind:
    events: ByKind = {kind: [] for kind in cast.kinds}
    for n in (cast.next_round() for _ in range(IDLE_ROUNDS)):
        for kind, act in cast.kinds.items():
            events[kind].append(await act(n))
            await asyncio.sleep(0.05)
    return events


async def _five_a_second(cast: Cast, seconds: int) -> ByKind:
    """By the clock, however far behind the portal falls."""
    clock, gap = asyncio.get_running_loop().time, 1 / len(cast.kinds)
    begun: dict[str, list[asyncio.Future[Event]]] = {kind: [] for kind in cast.kinds}
    due = clock()
    for n in (cast.next_round() for _ in range(seconds)):
        for kind, act in cast.kinds.items():
            begun[kind].append(asyncio.ensure_future(act(n)))
            await asyncio.sleep((due := due + gap) - clock())
    return {kind: await asyncio.gather(*events) for kind, events in begun.items()}


async def _floors(bare: Server, busy: ByKind) -> dict[str, float]:
    """For each kind, the bytes that a typical screen got, sent to as many screens."""
    floors, screens = {}, []
    reach = {kind: median_low(len(each.news.screens) for each in events) for kind, events in busy.items()}
    for kind in sorted(reach, key=reach.__getitem__):
        joining = [Browser(bare.port, "") for _ in range(reach[kind] - len(screens))]
        await listen_all(joining)
        screens += joining
        sent = sorted((data for each in busy[kind] for _, data in each.news.arrivals), key=len)
        floors[kind] = median([await _broadcast(screens, sent[len(sent) // 2], n) for n in range(BARE_ROUNDS)])
    for each in screens:
        each.close()
    return {kind: floors[kind] for kind in busy}


async def _broadcast(screens: list[Browser], data: bytes, n: int) -> float:
    news = News(n, f"Broadcast {n} to {len(screens)}.".encode(), screens)
    await screens[0].fetch("POST", "/", data + news.sign + b"\n\n")
    return await news.last_screen()


def _typical_save(events: ByKind) -> float:
    return mean(median(each.saved_in for each in alike) for alike in events.values())
