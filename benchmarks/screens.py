"""From a nurse's update until the last screen has it."""

import select
import socket
import time
from collections.abc import Callable, Sequence
from contextlib import closing
from functools import partial
from itertools import cycle, islice
from statistics import median, median_low

from django.db import connection

from benchmarks.browsers import LIVE
from benchmarks.figures import compare, figure, spoken
from benchmarks.rig import BARE, Rig, Server, status

ROUNDS = 15
JOIN = "GET /api/v1/stream/?screen HTTP/1.1\r\nHost: localhost\r\nCookie: sessionid={}\r\n\r\n"


class Screens:
    """Plain sockets, so that reading them costs far less than writing to them."""

    def __init__(self, server: Server, sessions: Sequence[str]) -> None:
        self.sockets: dict[int, socket.socket] = {}
        self.poll = select.epoll()
        for start in range(0, len(sessions), 100):
            joining = [self._open(server.port, each) for each in sessions[start : start + 100]]
            self.wait_for(LIVE, joining)

    def wait_for(self, sign: bytes, which: Sequence[int] = ()) -> list[bytes]:
        """What each had read when the sign came."""
        waiting, had, give_up = dict.fromkeys(which or self.sockets, b""), [], time.monotonic() + 60
        while waiting:
            if time.monotonic() > give_up:
                raise RuntimeError(f"{len(waiting)} screens never got {sign!r}")
            for number, _ in self.poll.poll(1):
                data = self.sockets[number].recv(2**17)
                if number in waiting:
                    waiting[number] += data
                    if sign in waiting[number]:
                        had.append(waiting.pop(number))
        return had

    def drain(self) -> None:
        while ready := self.poll.poll(0.1):
            if not all(self.sockets[number].recv(2**17) for number, _ in ready):
                raise RuntimeError("A stream ended")

    def close(self) -> None:
        for each in (self.poll, *self.sockets.values()):
            each.close()

    def _open(self, port: int, session: str) -> int:
        line = socket.create_connection(("127.0.0.1", port))
        line.sendall(JOIN.format(session).encode())
        self.sockets[line.fileno()] = line
        self.poll.register(line, select.EPOLLIN)
        return line.fileno()


def run(rig: Rig) -> None:
    for count in (100,) if rig.short else (1000, 5000):
        times, floors, held = measure(rig, count)
        compare(f"An update reaches {count:,} screens", median(times), median(floors), 2)
        figure(f"The slowest update to {count:,} screens", spoken(max(times)))
        figure(f"Held with {count:,} screens", held)


def measure(rig: Rig, count: int, rounds: int = ROUNDS) -> tuple[list[float], list[float], str]:
    """The portal's times, the floor's, and what the portal held with its screens open."""
    sessions, times, floors = rig.accounts.sign_in(islice(cycle(rig.accounts.users), count)), [], []
    with Server(*BARE) as bare, closing(Screens(rig.web, sessions)) as own, closing(Screens(bare, sessions)) as theirs:
        for score in range(100, 100 + rounds):  # no other hospital has such a score
            sign = f">{score}<".encode()
            seconds, sent = _broadcast(rig.web, own, sign, partial(rig.send_report, score))
            times.append(seconds)
            floors.append(_broadcast(bare, theirs, sign, partial(bare.send, "POST", "/", sent))[0])
        return times, floors, _held(rig.web.process.pid)


def _held(pid: int) -> str:
    megabytes, threads = status(pid, "VmHWM") // 1024, status(pid, "Threads")
    with connection.cursor() as cursor:
        cursor.execute("SELECT count(*) FROM pg_stat_activity WHERE backend_type = 'client backend'")
        return f"{megabytes} MB, {threads} threads, {cursor.fetchone()[0]} database connections"


def _broadcast(server: Server, screens: Screens, sign: bytes, post: Callable[[], None]) -> tuple[float, bytes]:
    """How long it took, and the bytes that a typical screen got."""
    screens.drain()
    started = time.perf_counter()
    post()
    had = screens.wait_for(sign)
    seconds = time.perf_counter() - started
    server.answer()
    screens.drain()  # so that the other's turn starts with this one at rest
    return seconds, median_low((len(each), each) for each in had)[1]
