"""A backup is a zip of JSON lines, one file for each table, so that it restores on either database.

Its manifest names the migrations that it was made under. A restore builds that schema, loads the rows, and then
migrates forward, which is how a backup from an earlier release opens in a later one.
"""

import json
import os
import zipfile
import zlib
from base64 import b64encode
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from io import TextIOWrapper
from itertools import islice
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import call_command
from django.core.management.color import no_style
from django.db import DatabaseError, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.models import Field, Model
from django.utils import timezone

from edstatus.running import installation

FORMAT = 1
# Django fills these again by itself, and nothing here refers to them.
REBUILT = ("auth", "contenttypes")


class BackupError(Exception):
    pass


def write(path: Path) -> int:
    """Safe while the portal runs. It takes its name only once it is on disk and has been read back. Gives its rows."""
    executor = MigrationExecutor(connection)
    applied = sorted(executor.loader.applied_migrations)
    draft = path.with_name(f"{path.name}.draft")
    draft.touch(mode=0o600)
    try:
        with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as archive, _one_moment():
            counts = {model._meta.db_table: _dump(archive, model) for model in _models(executor, applied)}
            manifest = {"format": FORMAT, "made_at": timezone.now().isoformat(), "migrations": applied, "rows": counts}
            # The key signs sign-ins. One that comes from the environment is the operator's to keep.
            key = settings.SECRET_KEY_FILE.read_text() if settings.SECRET_KEY_FILE.exists() else ""
            archive.writestr("manifest.json", json.dumps(manifest | {"secret_key": key}))
        _sync(draft)
        check(draft)
        draft.replace(path)
        if os.name == "posix":  # elsewhere a folder cannot be opened
            _sync(path.parent)
    finally:
        draft.unlink(missing_ok=True)
    return sum(counts.values())


def check(path: Path) -> None:
    """Read every row, against the zip's checksums and the manifest's counts."""
    try:
        with zipfile.ZipFile(path) as archive:
            for table, rows in json.loads(archive.read("manifest.json"))["rows"].items():
                with archive.open(f"{table}.jsonl") as lines:
                    if sum(isinstance(json.loads(line), dict) for line in lines) != rows:
                        raise BackupError(f"it is missing rows of {table}")
    except (zipfile.BadZipFile, zlib.error, KeyError, ValueError):
        raise BackupError("it is damaged") from None


def _sync(path: Path) -> None:
    handle = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    try:
        os.fsync(handle)
        if hasattr(os, "posix_fadvise"):  # so that reading it back reads the disk, and not memory
            os.posix_fadvise(handle, 0, 0, os.POSIX_FADV_DONTNEED)
    finally:
        os.close(handle)


def restore(path: Path) -> int:
    """Into a database with no installation. All or nothing. Gives the number of rows."""
    try:
        with zipfile.ZipFile(path) as archive:
            manifest = json.loads(archive.read("manifest.json"))
            if archive.testzip():
                raise BackupError("it is damaged")
            applied = [(app, name) for app, name in manifest["migrations"]]
            if manifest["format"] > FORMAT or not set(applied) <= set(MigrationLoader(None).graph.nodes):
                raise BackupError("it was made by a later version of edstatus; upgrade first")
            installation.make_data_folder(manifest["secret_key"])
            models = _build_schema(applied)
            with transaction.atomic():
                for model in models:
                    if _load(archive, model) != manifest["rows"][model._meta.db_table]:
                        raise BackupError(f"it is missing rows of {model._meta.db_table}")
                with connection.cursor() as cursor:
                    for statement in connection.ops.sequence_reset_sql(no_style(), models):
                        cursor.execute(statement)
    except (zipfile.BadZipFile, zlib.error, KeyError, ValueError, TypeError):
        raise BackupError("it is not an edstatus backup, or it is damaged") from None
    except DatabaseError as error:
        raise BackupError(f"the database refused it: {error}") from None
    call_command("migrate", verbosity=0)
    return sum(manifest["rows"].values())


@contextmanager
def _one_moment() -> Iterator[None]:
    """A snapshot that holds up no writer. On SQLite, Django's own transactions take the write lock."""
    with connection.cursor() as cursor:
        cursor.execute("BEGIN" if connection.vendor == "sqlite" else "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY")
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")


def _models(executor: MigrationExecutor, applied: list[tuple[str, str]]) -> list[type[Model]]:
    state = executor.loader.project_state(applied)
    return [each for each in state.apps.get_models(include_auto_created=True) if each._meta.app_label not in REBUILT]


def _columns(model: type[Model]) -> list["Field[Any, Any]"]:
    return list(model._meta.local_concrete_fields)


def _dump(archive: zipfile.ZipFile, model: type[Model]) -> int:
    names, count = [field.attname for field in _columns(model)], 0
    with TextIOWrapper(archive.open(f"{model._meta.db_table}.jsonl", "w", force_zip64=True), "utf-8") as lines:
        for row in model._base_manager.order_by("pk").values(*names).iterator(2000):
            lines.write(json.dumps(_without_secret(model, row), default=_plain) + "\n")
            count += 1
    return count


def _without_secret(model: type[Model], row: dict[str, Any]) -> dict[str, Any]:
    """A link that waits to be sent would let a backup's reader into an account. Restored, it shows as not sent."""
    if model._meta.label == "notifications.Delivery" and row.get("secret"):
        return row | {"secret": "", "state": "failed", "leased_until": None, "finished_at": timezone.now()}
    return row


def _plain(value: object) -> str:
    if isinstance(value, bytes | memoryview):
        return b64encode(value).decode()
    return value.isoformat() if isinstance(value, datetime) else str(value)


def _build_schema(applied: list[tuple[str, str]]) -> list[type[Model]]:
    executor = MigrationExecutor(connection)
    if set(executor.loader.applied_migrations) - set(applied):  # an empty schema that is ahead of the backup
        executor.migrate([(app, None) for app in executor.loader.migrated_apps])
        executor = MigrationExecutor(connection)
    executor.migrate(list({app: (app, name) for app, name in sorted(applied)}.values()))  # each app's last
    return _models(executor, applied)


def _load(archive: zipfile.ZipFile, model: type[Model]) -> int:
    fields, quote, count = _columns(model), connection.ops.quote_name, 0
    columns, marks = ", ".join(quote(str(field.column)) for field in fields), ", ".join(["%s"] * len(fields))
    with archive.open(f"{model._meta.db_table}.jsonl") as lines, connection.cursor() as cursor:
        while rows := [json.loads(line) for line in islice(lines, 2000)]:
            values = [
                [field.get_db_prep_save(field.to_python(row[field.attname]), connection) for field in fields]
                for row in rows
            ]
            cursor.executemany(f"INSERT INTO {quote(model._meta.db_table)} ({columns}) VALUES ({marks})", values)
            count += len(rows)
    return count
