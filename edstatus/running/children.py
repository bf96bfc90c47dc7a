"""With Redis, Celery runs as child processes of `serve` or `demo`. They are restarted, and never outlive it."""

import logging
import os
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from edstatus.celery import THREADS

logger = logging.getLogger(__name__)

COMMANDS = [*(["worker", "--queue", queue] for queue in THREADS), ["beat"]]


@contextmanager
def celery_processes() -> Iterator[None]:
    stopping = threading.Event()
    children = [_spawn(command) for command in COMMANDS]

    def supervise() -> None:
        while not stopping.wait(2):
            for n, child in enumerate(children):
                if child.poll() is not None:
                    logger.error("`%s` ended with %s; starting it again", " ".join(COMMANDS[n]), child.returncode)
                    child.communicate()
                    children[n] = _spawn(COMMANDS[n])

    supervisor = threading.Thread(target=supervise, name="supervisor", daemon=True)
    supervisor.start()
    try:
        yield
    finally:
        stopping.set()
        supervisor.join()
        for child in children:
            child.terminate()
        for child in children:
            try:
                child.wait(10)
            except subprocess.TimeoutExpired:
                child.kill()


def _spawn(command: list[str]) -> subprocess.Popen[bytes]:
    # From the folder that holds this package, so that a checkout finds itself too.
    home = Path(__file__).resolve().parents[2]
    return subprocess.Popen(
        [sys.executable, "-m", "edstatus", *command, "--child"], cwd=home, stdin=subprocess.PIPE, start_new_session=True
    )


def end_with_parent() -> None:
    """The parent holds our standard input open. When it goes, even by `kill -9`, so do we."""

    def wait() -> None:
        os.read(sys.stdin.fileno(), 1)
        os._exit(0)

    threading.Thread(target=wait, name="parent-watch", daemon=True).start()
