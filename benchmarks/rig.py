"""The portal as a county runs it: a web process, two workers and beat."""

import json
import resource
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from http.client import HTTPConnection
from pathlib import Path
from typing import Any

from django.db import connection

from benchmarks import county, history
from destinations.demo import offloads
from edstatus.accounts.models import User
from edstatus.running.children import celery_processes
from tests.support.cast import census
from tests.support.ports import free_port
from tests.support.waiting import eventually

ROOT = Path(__file__).parents[1]
EDSTATUS = [sys.executable, "-m", "edstatus"]
BARE = [sys.executable, "-m", "uvicorn", "--lifespan", "off", "--log-level", "error", "benchmarks.bare:application"]


def status(pid: int, name: str) -> int:
    """From Linux: `Threads`, or `VmHWM`, the most memory that it has held, in kB. Zero once it has ended."""
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return next((int(line.split()[1]) for line in lines if line.startswith(f"{name}:")), 0)


def processor_seconds(pid: int) -> float:
    """From Linux, in nanoseconds for each thread. The portal's threads do not end."""
    return sum(int(each.read_text().split()[0]) for each in Path(f"/proc/{pid}/task").glob("*/schedstat")) / 1e9


class Server:
    """A process on loopback, and a kept connection to it."""

    def __init__(self, *command: str) -> None:
        self.port = free_port()
        self.command = [*command, "--port", str(self.port)]
        self._line = HTTPConnection("127.0.0.1", self.port, timeout=60)
        self._used_at = 0.0

    def __enter__(self) -> "Server":
        self.start()
        return self

    def __exit__(self, *error: object) -> None:
        self._line.close()
        self.process.kill()
        self.process.wait()

    def start(self) -> None:
        self._line.close()
        self.process = subprocess.Popen(self.command, cwd=ROOT, stdout=subprocess.DEVNULL)
        eventually(self._answers, 90)

    def send(self, method: str, path: str, body: bytes | None = None, token: str = "") -> None:
        """Without waiting for the `answer`."""
        self._request(method, path, body, {"Authorization": f"Bearer {token}", "Content-Type": "application/json"})

    def page(self, session: str, path: str) -> bytes:
        self._request("GET", path, None, {"Cookie": f"sessionid={session}"})
        return self.answer()

    def answer(self) -> bytes:
        response = self._line.getresponse()
        content = response.read()
        if response.status >= 300:
            raise RuntimeError(f"{response.status}: {content[:300]!r}")
        return content

    def call(self, token: str, path: str, body: object = None) -> Any:
        self.send("POST" if body else "GET", f"/api/v1/{path}", json.dumps(body).encode() if body else None, token)
        return json.loads(self.answer())

    def _request(self, method: str, path: str, body: bytes | None, headers: dict[str, str]) -> None:
        if time.monotonic() - self._used_at > 4:
            self._line.close()  # before the server does
        self._used_at = time.monotonic()
        self._line.request(method, path, body, headers)

    def _answers(self) -> bool:
        with suppress(ConnectionError), closing(self._line):
            self.send("GET", "/healthz")
            self.answer()
            return True
        return False


@dataclass
class Rig:
    web: Server
    accounts: county.Accounts
    short: bool
    days: int  # of history

    def size(self, full: int, short: int) -> int:
        return short if self.short else full

    @cached_property
    def nurse(self) -> User:
        return next(each for each in self.accounts.users if each.is_ed_staff)

    def send_report(self, score: int) -> None:
        address = f"/api/v1/hospitals/{self.nurse.organization.slug}/census/"
        self.web.send("POST", address, json.dumps(census(score)).encode(), self.accounts.tokens[self.nurse])

    def report(self, score: int) -> None:
        self.send_report(score)
        self.web.answer()


@contextmanager
def prepared(*, short: bool) -> Iterator[Rig]:
    _, most_files = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (min(most_files, 20_000), most_files))
    county.install()
    history.live_two_hours()
    if not short:
        offloads.import_a_year()
    history.repeat(days=(days := 10 if short else 365))
    accounts = county.hire()
    with ExitStack() as running:
        running.callback(connection.close_pool)  # type: ignore[attr-defined]
        running.enter_context(celery_processes())
        web = running.enter_context(Server(*EDSTATUS, "serve", "--web-only", "--settings", "benchmarks.settings"))
        yield Rig(web, accounts, short, days)
