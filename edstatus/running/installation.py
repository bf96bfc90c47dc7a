"""The steps that `demo`, `setup` and `serve` share."""

import secrets
from argparse import ArgumentParser
from pathlib import Path

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.core.management import CommandError, call_command
from django.db import DatabaseError, connection
from django.db.migrations.executor import MigrationExecutor

from edstatus.core.models import Installation


def add_data_option(parser: ArgumentParser) -> None:
    """For `--help` alone: `edstatus.cli` takes this flag before settings are read."""
    parser.add_argument("--data", metavar="DIR", help=f"where files are kept (default: {settings.DATA_DIR})")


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
