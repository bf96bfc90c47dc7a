"""From a nurse's update until the last screen has it."""

import select
import socket
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from functools import partial
from statistics import median, median_low

from django.db import connection

from benchmarks.figures import compare, note, spoken
from benchmarks.rig import Rig, Server, status

ROUNDS = 40
LIVE = b"event: beat"
UVICORN = [sys.executable, "-m", "uvicorn", "--lifespan", "off", "--log-level", "error"]


def request(session: str, path: str = "/api/v1/stream/?screen") -> bytes:
    """As a screen makes it by itself."""
    headers = f"Host: localhost\r\nCookie: sessionid={session}\r\nX-Background: 1"
    return f"GET {path} HTTP/1.1\r\n{headers}\r\n\r\n".encode()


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
        line.sendall(request(session))
        self.sockets[line.fileno()] = line
        self.poll.register(line, select.EPOLLIN)
        return line.fileno()


def run(rig: Rig) -> None:
    for count in (1000, 5000):
        (times, queued, direct), held = measure(rig, count, "queued", "direct")
        compare(f"An update reaches {count:,} screens", median(times), median(queued), 2)
        compare("The same, against direct writes", median(times), median(direct), 2)
        note(f"With {count:,} screens the slowest update took {spoken(max(times))}. {held}")


def measure(rig: Rig, count: int, *floors: str) -> tuple[list[list[float]], str]:
    """The portal's times and each floor's, and what the portal held with its screens open."""
    sessions, times = rig.accounts.sign_in(count), [[] for _ in range(len(floors) + 1)]
    with ExitStack() as running:
        bare = [running.enter_context(Server(*UVICORN, f"benchmarks.bare:{each}")) for each in floors]
        own, *theirs = (running.enter_context(closing(Screens(each, sessions))) for each in (rig.web, *bare))
        for score in range(100, 100 + ROUNDS):  # no other hospital has such a score
            sign = f"<b>{score}</b>".encode()
            seconds, sent = _broadcast(rig.web, own, sign, partial(rig.send_report, score))
            times[0].append(seconds)
            for server, screens, floor in zip(bare, theirs, times[1:], strict=True):
                floor.append(_broadcast(server, screens, sign, partial(server.send, "POST", "/", sent))[0])
        return times, _held(rig.web.process.pid)


def _held(pid: int) -> str:
    megabytes, threads = status(pid, "VmHWM") // 1024, status(pid, "Threads")
    with connection.cursor() as cursor:
        cursor.execute("SELECT count(*) FROM pg_stat_activity WHERE backend_type = 'client backend'")
        return (
            f"The web process peaked at {megabytes} MB, and ended with {threads} threads; "
            f"the database then had {cursor.fetchone()[0]} connections."
        )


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
