"""With Redis, `serve` and `demo` run Celery and any further web processes as children.

They are restarted, and never outlive their parent.
"""

import logging
import os
import subprocess
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

from edstatus.celery import THREADS

logger = logging.getLogger(__name__)

COMMANDS = [*(["worker", "--queue", queue] for queue in THREADS), ["beat"]]
STOP_SECONDS = 10

has_parent = threading.Event()


def celery_processes() -> AbstractContextManager[None]:
    return supervised(COMMANDS)


@contextmanager
def supervised(commands: Sequence[list[str]]) -> Iterator[None]:
    stopping = threading.Event()
    children = [_spawn(command) for command in commands]

    def supervise() -> None:
        while not stopping.wait(2):
            for n, child in enumerate(children):
                if child.poll() is not None:
                    logger.error("`%s` ended with %s; starting it again", " ".join(commands[n]), child.returncode)
                    child.communicate()
                    children[n] = _spawn(commands[n])

    supervisor = threading.Thread(target=supervise, name="supervisor", daemon=True)
    supervisor.start()
    try:
        yield
    finally:
        stopping.set()
        supervisor.join()
        _stop(children)


def _stop(children: list[subprocess.Popen[bytes]]) -> None:
    for child in children:
        child.terminate()
    deadline = time.monotonic() + STOP_SECONDS
    for child in children:
        try:
            child.wait(max(deadline - time.monotonic(), 0))
        except subprocess.TimeoutExpired:
            child.kill()


def _spawn(command: list[str]) -> subprocess.Popen[bytes]:
    # From the folder that holds this package, so that a checkout finds itself too.
    home = Path(__file__).resolve().parents[2]
    program = [sys.executable, "-m", "edstatus", *command, "--child"]
    return subprocess.Popen(program, cwd=home, stdin=subprocess.PIPE, start_new_session=True)


def end_with_parent() -> None:
    """The parent holds our standard input open. When it goes, even by `kill -9`, so do we."""

    def wait() -> None:
        os.read(sys.stdin.fileno(), 1)
        os._exit(0)

    has_parent.set()
    threading.Thread(target=wait, name="parent-watch", daemon=True).start()
