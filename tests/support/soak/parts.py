"""Every process and service of an installation, and the faults that each can suffer.

A fault is a context manager. When it ends, the part is running again.
"""

import os
import signal
import subprocess
from contextlib import contextmanager, suppress

import httpx
import pytest

from tests.support.forgetful_relay import ForgetfulRelay
from tests.support.portal import MANAGE
from tests.support.ports import free_port
from tests.support.waiting import eventually

FAULTS = ("kill", "freeze", "silent_link", "restart")


@contextmanager
def _frozen(pids):
    def send(which):
        for pid in pids:
            with suppress(ProcessLookupError):
                os.kill(pid, which)

    send(signal.SIGSTOP)
    try:
        yield
    finally:
        send(signal.SIGCONT)


@contextmanager
def _silent(*, to_database=(), others=()):
    """A relay answers TCP's probes itself, so it has to end a database connection as those probes would."""
    for link in (*to_database, *others):
        link.forget(later_ones_too=True)
    try:
        yield
    finally:
        for link in (*to_database, *others):
            link.mend()
        for link in to_database:
            link.cut()


class Process:
    """One of the portal's own, with its own links to PostgreSQL and Redis."""

    def __init__(self, portal, postgres, redis, name, *command):
        self.portal, self.name, self.command, self.process = portal, name, command, None
        self.to_database, self.to_broker = ForgetfulRelay(postgres.port), ForgetfulRelay(redis.port)
        self.log = portal.folder / f"{name}.log"
        self.env = portal.env | {
            "EDSTATUS_DEMO": "still",  # or a worker would find that out, and start again
            "PYTHONDONTWRITEBYTECODE": "",
            "PYTHONFAULTHANDLER": "1",
            "DATABASE_URL": postgres.url.replace(str(postgres.port), str(self.to_database.port)),
            "REDIS_URL": redis.url.replace(str(redis.port), str(self.to_broker.port)),
        }

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *error):
        with self.to_database, self.to_broker:
            self.process.kill()
            self.process.wait()

    def start(self):
        def is_up():
            if not self.process or self.process.poll() is not None:  # as its supervisor would
                with self.log.open("a") as log:
                    command = [*MANAGE, *self.command, "--data", str(self.portal.data)]
                    self.process = subprocess.Popen(command, env=self.env, stdout=log, stderr=log)
            return self.has_connected(before)

        before = self.to_broker.connections
        self._await(is_up, "start")

    def _await(self, done, what):
        try:
            eventually(done, 180)
        except AssertionError:
            self.process.send_signal(signal.SIGABRT)  # it logs where each thread stands
            self.process.wait()
            pytest.fail(f"{self.name} did not {what}:\n{self.log.read_text()[-8000:]}")

    def has_connected(self, before):
        return self.to_broker.connections > before

    @contextmanager
    def _ended_by(self, how):
        assert self.process.poll() is None, f"{self.name} ended by itself"
        self.process.send_signal(how)
        self._await(lambda: self.process.poll() is not None, "stop")
        yield
        self.start()

    def kill(self):
        return self._ended_by(signal.SIGKILL)

    def restart(self):
        return self._ended_by(signal.SIGTERM)

    def freeze(self):
        return _frozen([self.process.pid])

    def silent_link(self):
        return _silent(to_database=[self.to_database], others=[self.to_broker])


class Web(Process):
    def __init__(self, portal, postgres, redis, name):
        port = free_port()
        self.url = f"http://127.0.0.1:{port}"
        super().__init__(portal, postgres, redis, name, "demo", "--still", "--web-only", "--port", str(port))

    def has_connected(self, before):
        with suppress(httpx.TransportError):
            return httpx.get(f"{self.url}/healthz", trust_env=False, verify=False).is_success


class Database:
    name = "PostgreSQL"

    def __init__(self, postgres, processes):
        self.postgres, self.links = postgres, [each.to_database for each in processes]

    @contextmanager
    def _stopped(self, mode):
        self.postgres.control("stop", "-m", mode)
        try:
            yield
        finally:
            self.postgres.control("start")

    def kill(self):
        """With no checkpoint, so that it starts by recovering from a crash."""
        return self._stopped("immediate")

    def restart(self):
        return self._stopped("fast")

    def freeze(self):
        first = (self.postgres.folder / "data" / "postmaster.pid").read_text().split()[0]
        others = subprocess.run(["pgrep", "-P", first], capture_output=True, text=True).stdout.split()
        return _frozen([int(each) for each in (first, *others)])

    def silent_link(self):
        return _silent(to_database=self.links)


class Broker:
    name = "Redis"

    def __init__(self, redis, processes):
        self.redis, self.links = redis, [each.to_broker for each in processes]

    @contextmanager
    def _ended_by(self, how):
        self.redis.process.send_signal(how)
        self.redis.process.wait(30)
        yield
        self.redis.start()

    def kill(self):
        return self._ended_by(signal.SIGKILL)

    def restart(self):
        return self._ended_by(signal.SIGTERM)

    def freeze(self):
        return _frozen([self.redis.process.pid])

    def silent_link(self):
        return _silent(others=self.links)


class Carrier:
    """The paging gateway. It lives in the test's process, so its faults are acted out by the link to it."""

    name = "pager gateway"

    def __init__(self, gateway, link):
        self.gateway, self.link = gateway, link

    @contextmanager
    def restart(self):
        """Calls under way finish, and new ones are hung up on."""
        self.link.verify_request = lambda *caller: False
        yield
        del self.link.verify_request

    @contextmanager
    def kill(self):
        with self.restart():
            self.link.cut()
            yield

    @contextmanager
    def freeze(self):
        self.gateway.awake.clear()
        yield
        self.gateway.awake.set()

    def silent_link(self):
        return _silent(others=[self.link])
