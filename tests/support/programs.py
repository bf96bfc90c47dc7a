"""Other people's programs and files that some tests need."""

import os
import shutil
import subprocess
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path

import psycopg
import pytest
import redis

from tests.support.ports import free_port
from tests.support.waiting import eventually


def program(name, package):
    beside_postgres = sorted(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"))
    return str(beside_postgres[-1]) if beside_postgres else shutil.which(name) or pytest.skip(f"install {package}")


def public_files(name):
    """Others' schemas, which this repository may not hold. They are looked for beside it."""
    folder = Path(os.environ.get("EDSTATUS_PUBLIC", Path(__file__).parents[3] / "shared" / "public")) / name
    return (
        folder if folder.is_dir() else pytest.skip(f"put {name}/ in a folder, and set EDSTATUS_PUBLIC to that folder")
    )


@contextmanager
def running(command, **options):
    with subprocess.Popen(command, **options) as process:
        try:
            yield process
        finally:
            process.kill()


class Postgres:
    """A private one, which a test may restart."""

    def __init__(self):
        self.initdb, self.pg_ctl = program("initdb", "postgresql"), program("pg_ctl", "postgresql")
        self.folder, self.port = Path(tempfile.mkdtemp(prefix="edstatus-postgres-")), free_port()
        self.url = f"postgres://edstatus@127.0.0.1:{self.port}/edstatus"
        self.user = "postgres" if os.geteuid() == 0 else None  # it refuses to run as root

    def __enter__(self):
        if self.user:
            shutil.chown(self.folder, self.user)
        self._run(self.initdb, "-U", "edstatus", "-A", "trust", "-E", "UTF8", "--no-sync")
        self.control("start")
        with psycopg.connect(self.url.removesuffix("edstatus") + "postgres", autocommit=True) as server:
            server.execute("CREATE DATABASE edstatus")
        return self

    def __exit__(self, *error):
        self.control("stop", "-m", "immediate")
        shutil.rmtree(self.folder)

    def control(self, *action):
        options = f"-p {self.port} -k {self.folder} -c listen_addresses=127.0.0.1"
        self._run(self.pg_ctl, *action, "--wait", "-l", self.folder / "log", "-o", options)

    def rows(self, query):
        with psycopg.connect(self.url) as database:
            return database.execute(query).fetchall()

    def _run(self, *command):
        subprocess.run(
            [*command, "-D", self.folder / "data"], user=self.user, cwd="/", check=True, stdout=subprocess.DEVNULL
        )


class Redis:
    """A private one, which keeps nothing when it stops."""

    def __init__(self):
        self.program, self.port, self.process = program("redis-server", "redis-server"), free_port(), None
        self.url = f"redis://127.0.0.1:{self.port}/0"

    def __enter__(self):
        command = [self.program, "--bind", "127.0.0.1", "--port", str(self.port), "--save", ""]
        self.process = subprocess.Popen(command, stdout=subprocess.DEVNULL, cwd=tempfile.gettempdir())
        eventually(self._answers)
        return self

    def __exit__(self, *error):
        self.process.kill()
        self.process.wait()

    start, stop = __enter__, __exit__

    def _answers(self):
        with suppress(redis.ConnectionError), redis.Redis.from_url(self.url) as client:
            return client.ping()
