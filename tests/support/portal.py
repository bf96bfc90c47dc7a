"""The product as real processes, on the same kind of database and broker as the rest of the run."""

import json
import os
import shutil
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from urllib.parse import urlsplit
from uuid import uuid4

import httpx
import psycopg
import pytest
import redis

from tests.support.cast import census
from tests.support.migrated import migrated
from tests.support.ports import free_port
from tests.support.waiting import eventually

ROOT = Path(__file__).parents[2]
MANAGE = [sys.executable, str(ROOT / "manage.py")]
OURS = ("EDSTATUS_", "SECRET_KEY", "DJANGO_SETTINGS_MODULE")


@contextmanager
def scratch_database():
    name, url = f"edstatus_{uuid4().hex}", os.environ["DATABASE_URL"]
    with psycopg.connect(url, autocommit=True) as server:
        server.execute(f"CREATE DATABASE {name}")
        try:
            yield urlsplit(url)._replace(path=f"/{name}").geturl()
        finally:
            server.execute(f"DROP DATABASE {name} WITH (FORCE)")


class Portal:
    def __init__(self, folder, *, program=MANAGE, **environment):
        self.folder, self.data, self.program = folder, folder / "data", program
        self.port, self.process, self.cleanup = free_port(), None, ExitStack()
        self.url = f"http://127.0.0.1:{self.port}"
        self.env = {name: value for name, value in os.environ.items() if not name.startswith(OURS)}
        self.env |= {"EDSTATUS_REDIS_PREFIX": f"edstatus-tests:{uuid4().hex}:", **environment}
        if self.env.get("DATABASE_URL", "").startswith("postgres") and "DATABASE_URL" not in environment:
            self.env["DATABASE_URL"] = self.cleanup.enter_context(scratch_database())

    def __enter__(self):
        return self

    def __exit__(self, *error):
        with self.cleanup:
            self.stop()
            if url := os.environ.get("REDIS_URL"):
                with redis.Redis.from_url(url) as broker:
                    for key in broker.scan_iter(self.env["EDSTATUS_REDIS_PREFIX"] + "*"):
                        broker.delete(key)

    def run(self, *arguments):
        command = [*self.program, *map(str, arguments), "--data", str(self.data)]
        return subprocess.run(command, cwd=self.folder, env=self.env, capture_output=True, text=True, timeout=120)

    def start(self, *arguments):
        self.arguments = arguments or self.arguments
        if self.arguments[0] == "demo" and self.arguments[1:]:  # a plain one migrates, as a newcomer's does
            self.skip_migrating()
        command = [*self.program, *self.arguments, "--port", str(self.port), "--data", str(self.data)]
        with (self.folder / "log").open("a") as log:
            self.process = subprocess.Popen(command, cwd=self.folder, env=self.env, stdout=log, stderr=log)
        eventually(partial(self._ready, self.client()), 90)
        return self

    def skip_migrating(self):
        if not self.env.get("DATABASE_URL") and not self.data.exists():
            self.data.mkdir(mode=0o700)
            shutil.copy(migrated(), self.data / "edstatus.sqlite3")

    def _ready(self, client):
        assert self.process.poll() is None, self.log
        try:
            return client.get("/healthz", headers={"Connection": "close"}).status_code == 200
        except httpx.TransportError:
            return False

    def stop(self, *, kill=False):
        if not self.process:
            return None
        process, self.process = self.process, None
        process.kill() if kill else process.terminate()
        try:
            return process.wait(30)
        finally:
            process.kill()

    @property
    def log(self):
        return (self.folder / "log").read_text()

    @property
    def accounts(self):
        return json.loads((self.data / "demo-accounts.json").read_text())

    def client(self, username=None, token=None):
        token = token or (username and self.accounts[username]["token"])
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        client = httpx.Client(base_url=self.url, headers=headers, timeout=30, trust_env=False, verify=False)
        return self.cleanup.enter_context(client)

    def post(self, username, path, **body):
        return self.client(username).post(f"/api/v1/{path}", json=body).raise_for_status().json()

    def get(self, username, path):
        return self.client(username).get(f"/api/v1/{path}").raise_for_status().json()

    def report(self, slug, score=5, **counts):
        return self.post(f"nurse-{slug}", f"hospitals/{slug}/census/", **census(score, **counts))

    def pages(self, username, kind):
        return [page["text"] for page in self.get(username, "pages/")["results"] if page["kind"] == kind]

    @contextmanager
    def stream(self, username=None, query="", token=None):
        """Its events, as (name, data)."""
        accept = {"Accept": "text/event-stream"}
        with self.client(username, token).stream("GET", f"/api/v1/stream/{query}", headers=accept) as response:
            assert response.status_code == 200
            yield _events(response.iter_lines())


def _events(lines):
    deadline = time.monotonic() + 90
    for line in lines:
        assert time.monotonic() < deadline, "the awaited event never came"
        if line.startswith("event: "):
            yield line.removeprefix("event: "), json.loads(next(lines).removeprefix("data: "))


def next_event(events, name):
    return next(data for each, data in events if each == name)


@pytest.fixture(scope="module")
def portal(tmp_path_factory):
    """A still demo, shared by a module's tests. Each keeps to a hospital of its own."""
    with Portal(tmp_path_factory.mktemp("portal")) as running:
        yield running.start("demo", "--still")
        assert "Traceback" not in running.log, running.log
