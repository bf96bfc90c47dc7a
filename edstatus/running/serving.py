"""Runs the web server, for `demo` and `serve`."""

import signal
import socket
import sys
from argparse import ArgumentTypeError
from contextlib import nullcontext, suppress

import uvicorn
from django.conf import settings
from django.core.management import CommandError
from django.db import connection

from edstatus.running.children import celery_processes


def port_number(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise ArgumentTypeError("a port is a number from 0 to 65535")
    return int(text)


def reserve(host: str, port: int) -> socket.socket:
    """Take the port first, so that a clash is reported before any slow work."""
    listener = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET, proto=socket.IPPROTO_TCP)
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        listener.bind((host, port))
        listener.listen()  # an early caller waits for the portal, and is not refused
    except OSError as error:
        listener.close()
        raise CommandError(f"Cannot listen on {host}:{port}: {error.strerror}. Choose another --port.") from None
    return listener


def serve(listener: socket.socket, *, with_celery: bool = True) -> None:
    connection.close()
    _allow_many_screens()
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
    with celery_processes() if with_celery and settings.REDIS_URL else nullcontext():
        uvicorn.Server(config).run([listener])


def _allow_many_screens() -> None:
    """Each is an open file, and the usual allowance is 1,024."""
    with suppress(ImportError, ValueError):  # Windows has no such limit; macOS refuses to go above its own
        import resource

        now, most = resource.getrlimit(resource.RLIMIT_NOFILE)
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(now, 65_536 if most < 0 else min(most, 65_536)), most))
