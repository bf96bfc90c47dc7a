"""The portal as a county runs it: a web process, two workers and beat."""

import json
import resource
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass
from http.client import HTTPConnection
from pathlib import Path
from typing import Any

from django.db import connection

from benchmarks import county, history
from edstatus.core.children import celery_processes
from tests.support.smtp import free_port
from tests.support.waiting import eventually

ROOT = Path(__file__).parents[1]
EDSTATUS = [sys.executable, "-m", "edstatus"]


class Server:
    """A process on loopback, and a kept connection to it."""

    def __init__(self, *command: str) -> None:
        self.port = free_port()
        self.command = [*command, "--port", str(self.port)]
        self._line = HTTPConnection("127.0.0.1", self.port, timeout=60)

    def __enter__(self) -> "Server":
        self.start()
        return self

    def __exit__(self, *error: object) -> None:
        self._line.close()
        self.process.kill()
        self.process.wait()

    def start(self) -> None:
        self.process = subprocess.Popen(self.command, cwd=ROOT, stdout=subprocess.DEVNULL)
        eventually(self._answers, 90)

    def send(self, method: str, path: str, body: bytes | None = None, token: str = "") -> None:
        """Without waiting for the `answer`."""
        self._line.request(method, path, body, {"Authorization": f"Bearer {token}", "Content-Type": "application/json"})

    def answer(self) -> bytes:
        response = self._line.getresponse()
        content = response.read()
        if response.status >= 300:
            raise RuntimeError(f"{response.status}: {content[:300]!r}")
        return content

    def call(self, token: str, path: str, body: object = None) -> Any:
        self.send("POST" if body else "GET", f"/api/v1/{path}", json.dumps(body).encode() if body else None, token)
        return json.loads(self.answer())

    def hang_up(self) -> None:
        """After a pause, since the server drops an idle connection."""
        self._line.close()

    def status(self, name: str) -> int:
        """From Linux: `Threads`, or `VmHWM`, the most memory that it has held, in kB."""
        lines = Path(f"/proc/{self.process.pid}/status").read_text().splitlines()
        return next(int(line.split()[1]) for line in lines if line.startswith(f"{name}:"))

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


@contextmanager
def prepared() -> Iterator[Rig]:
    _, most_files = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (min(most_files, 20_000), most_files))
    county.install()
    history.live_two_hours()
    history.repeat(years=1)
    accounts = county.hire()
    with ExitStack() as running:
        running.callback(connection.close_pool)  # type: ignore[attr-defined]
        running.enter_context(celery_processes())
        web = running.enter_context(Server(*EDSTATUS, "serve", "--web-only", "--settings", "benchmarks.settings"))
        yield Rig(web, accounts)
