"""The steps that `demo`, `setup` and `serve` share."""

import secrets
import signal
import socket
import sys
from argparse import ArgumentParser, ArgumentTypeError
from contextlib import nullcontext, suppress
from pathlib import Path

import uvicorn
from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.core.management import CommandError, call_command
from django.db import DatabaseError, connection
from django.db.migrations.executor import MigrationExecutor

from edstatus.core.children import celery_processes
from edstatus.core.models import Installation


def add_data_option(parser: ArgumentParser) -> None:
    """For `--help` alone: `edstatus.cli` takes this flag before settings are read."""
    parser.add_argument("--data", metavar="DIR", help=f"where files are kept (default: {settings.DATA_DIR})")


def port_number(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise ArgumentTypeError("a port is a number from 0 to 65535")
    return int(text)


def find() -> Installation | None:
    """What the database holds, if anything, without changing it."""
    if connection.vendor == "sqlite" and not Path(connection.settings_dict["NAME"]).exists():
        return None
    try:
        present = Installation._meta.db_table in connection.introspection.table_names()
        return Installation.objects.first() if present else None
    except DatabaseError as error:
        raise CommandError(f"The database cannot be used: {error}") from None


def require() -> Installation:
    if (existing := find()) is None:
        raise CommandError(f"Nothing is set up in {settings.DATA_DIR}. Run `edstatus setup` first, or check --data.")
    return existing


def make_data_folder(secret_key: str = "") -> None:
    """With a secret key in it, unless there is one already."""
    try:
        settings.DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
        if not has_secret_key():
            settings.SECRET_KEY = secret_key or secrets.token_urlsafe(50)
            write_private(settings.SECRET_KEY_FILE, settings.SECRET_KEY)
    except OSError as error:
        raise CommandError(f"{settings.DATA_DIR} cannot be used for data: {error.strerror}.") from None


def prepare() -> None:
    make_data_folder()
    call_command("migrate", verbosity=0)


def unapplied_migrations() -> bool:
    executor = MigrationExecutor(connection)
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))


def has_secret_key() -> bool:
    try:
        return bool(settings.SECRET_KEY)
    except ImproperlyConfigured:
        return False


def write_private(path: Path, text: str) -> None:
    draft = path.with_suffix(".draft")
    draft.touch(mode=0o600)
    draft.write_text(text)
    draft.replace(path)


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
