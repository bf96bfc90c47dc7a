"""From a nurse's update until the last screen has it."""

import json
import select
import socket
import sys
import time
from collections.abc import Sequence
from contextlib import closing
from statistics import median, median_low

from django.db import connection

from benchmarks.figures import compare, say
from benchmarks.rig import Rig, Server
from edstatus.accounts.roles import Role
from edstatus.hospitals.score import COUNTS

ROUNDS = 40
LIVE = b"event: beat"


def stream_request(session: str) -> bytes:
    return f"GET /api/v1/stream/?screen HTTP/1.1\r\nHost: localhost\r\nCookie: sessionid={session}\r\n\r\n".encode()


def census(score: int) -> dict[str, int]:
    return dict.fromkeys(COUNTS, 0) | {"staffed_beds": 10, "esi_3": score}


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
        line.sendall(stream_request(session))
        self.sockets[line.fileno()] = line
        self.poll.register(line, select.EPOLLIN)
        return line.fileno()


def run(rig: Rig) -> None:
    for count in (1000, 5000):
        measure(rig, count)


def measure(rig: Rig, count: int, work: str = "An update reaches") -> None:
    sessions = rig.accounts.sign_in(count)
    nurse = next(each for each in rig.accounts.users if each.role == Role.ED_STAFF)
    address = f"/api/v1/hospitals/{nurse.organization.slug}/census/"
    plain = ["--lifespan", "off", "--log-level", "error", "--timeout-keep-alive", "60"]
    with (
        Server(sys.executable, "-m", "uvicorn", "benchmarks.bare:application", *plain) as bare,
        closing(Screens(bare, sessions)) as bare_screens,
        closing(Screens(rig.web, sessions)) as screens,
    ):
        rig.web.hang_up()
        times, floors = [], []
        for n in range(ROUNDS):
            # No other hospital has such a score, and each differs from the last, so every field account is paged.
            score = 100 + n
            sign, update = f"<b>{score}</b>".encode(), json.dumps(census(score)).encode()
            seconds, sent = _broadcast(rig.web, screens, sign, address, update, rig.accounts.tokens[nurse])
            times.append(seconds)
            floors.append(_broadcast(bare, bare_screens, sign, "/", sent)[0])
        compare(f"{work} {count:,} screens", median(times), median(floors), 2)
        with connection.cursor() as cursor:
            cursor.execute("SELECT count(*) FROM pg_stat_activity WHERE backend_type = 'client backend'")
            connections = cursor.fetchone()[0]
        say(
            f"  The slowest took {max(times) * 1000:.0f} ms. The web process has held at most "
            f"{rig.web.status('VmHWM') // 1024} MB, and has {rig.web.status('Threads')} threads. "
            f"The database has {connections} connections."
        )


def _broadcast(
    server: Server, screens: Screens, sign: bytes, address: str, body: bytes, token: str = ""
) -> tuple[float, bytes]:
    """How long it took, and the bytes that a typical screen got."""
    screens.drain()
    started = time.perf_counter()
    server.send("POST", address, body, token)
    had = screens.wait_for(sign)
    seconds = time.perf_counter() - started
    server.answer()
    screens.drain()
    return seconds, median_low((len(each), each) for each in had)[1]
