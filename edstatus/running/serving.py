"""Runs the web server, for `demo` and `serve`."""

import signal
import socket
import sys
from argparse import ArgumentParser, ArgumentTypeError
from contextlib import ExitStack, suppress

import uvicorn
from django.conf import settings
from django.core.management import CommandError
from django.db import connection

from edstatus.running.children import celery_processes, supervised

MOST_WORKERS = 32
# After each statement a save waits for any thread that is drawing to let go of Python. By default that takes 5 ms.
SWITCH_SECONDS = 0.0005


def port_number(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise ArgumentTypeError("a port is a number from 0 to 65535")
    return int(text)


def add_workers_option(parser: ArgumentParser) -> None:
    about = "how many web processes share the port; more than one needs REDIS_URL (default: 1)"
    parser.add_argument("--workers", metavar="N", type=_worker_count, default=1, help=about)


def _worker_count(text: str) -> int:
    if not text.isdecimal() or not 1 <= int(text) <= MOST_WORKERS:
        raise ArgumentTypeError(f"give a number from 1 to {MOST_WORKERS}")
    if int(text) > 1 and not settings.REDIS_URL:
        raise ArgumentTypeError("more than one needs REDIS_URL, or a change would reach only one process's screens")
    if int(text) > 1 and sys.platform == "win32":
        raise ArgumentTypeError("on Windows, run each web process on a port of its own, with --web-only")
    return int(text)


def reserve(host: str, port: int) -> socket.socket:
    """Take the port first, so that a clash is reported before any slow work."""
    listener = _socket_for(host)
    try:
        listener.bind((host, port))
        listener.listen()  # an early caller waits for the portal, and is not refused
    except OSError as error:
        listener.close()
        raise CommandError(f"Cannot listen on {host}:{port}: {error.strerror}. Choose another --port.") from None
    return listener


def join(host: str, port: int) -> socket.socket:
    """Share the parent's port. The server starts to listen once it is ready, and is given no connection before."""
    listener = _socket_for(host)
    _share(listener)
    listener.bind((host, port))
    return listener


def _socket_for(host: str) -> socket.socket:
    listener = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET, proto=socket.IPPROTO_TCP)
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    return listener


def _share(listener: socket.socket) -> None:
    """Linux then deals out the connections. From one inherited socket, the first process awake takes a whole burst."""
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEPORT, 1)


def serve(listener: socket.socket, *, with_celery: bool = True, workers: int = 1) -> None:
    """This process is the first of the `workers`."""
    connection.close()
    _allow_many_screens()
    sys.setswitchinterval(SWITCH_SECONDS)
    # uvicorn raises the signal again once it has shut down. This makes that a clean exit.
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, lambda *_: sys.exit(0))
    config = uvicorn.Config(
        "edstatus.asgi:application",
        lifespan="on",
        log_config=None,
        access_log=False,
        server_header=False,
        timeout_graceful_shutdown=10,
    )
    with ExitStack() as children:
        if with_celery and settings.REDIS_URL:
            children.enter_context(celery_processes())
        if workers > 1:
            _share(listener)  # not before it was reserved, or a second portal could have shared the port unawares
            web = ["web", *map(str, listener.getsockname()[:2]), "--settings", str(settings.SETTINGS_MODULE)]
            children.enter_context(supervised([web] * (workers - 1)))
        uvicorn.Server(config).run([listener])


def _allow_many_screens() -> None:
    """Each is an open file, and the usual allowance is 1,024."""
    with suppress(ImportError, ValueError):  # Windows has no such limit; macOS refuses to go above its own
        import resource

        now, most = resource.getrlimit(resource.RLIMIT_NOFILE)
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(now, 65_536 if most < 0 else min(most, 65_536)), most))
