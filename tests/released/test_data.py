"""A release's database and its backup open whole in today's code. make.py records a release."""

import gzip
import json
import zipfile
from contextlib import ExitStack

import pytest
from django.apps import apps

from tests.released.releases import each_release
from tests.support.portal import Portal
from tests.support.programs import Postgres

USE = "import pathlib, tests.released.opening as opening; print(opening.main(pathlib.Path({!r})), end='')"


@each_release
@pytest.mark.parametrize("way", ["its SQLite database", "its backup, on SQLite", "its backup, on PostgreSQL"])
def test_every_record_is_kept_and_can_be_read_by_whoever_was_signed_in(tmp_path, release, way):
    """A restore builds the release's own schema and migrates it, so the last is also an upgrade on PostgreSQL."""
    with ExitStack() as stack:
        database = stack.enter_context(Postgres()).url if "PostgreSQL" in way else ""
        portal = stack.enter_context(Portal(tmp_path, DATABASE_URL=database, REDIS_URL=""))
        opened = portal.run("restore", release / "backup.zip") if "backup" in way else upgrade(portal, release)
        assert (opened.returncode, opened.stderr) == (0, "")
        assert portal.run("backup", tmp_path / "today.zip").stderr == ""
        assert "\n".join(losses(tables(release / "backup.zip"), tables(tmp_path / "today.zip"))) == ""
        used = portal.run("shell", "--no-imports", "-c", USE.format(str(release / "use.json")))
        assert (used.returncode, used.stdout) == (0, ""), used.stdout + used.stderr


def upgrade(portal, release):
    portal.data.mkdir()
    (portal.data / "edstatus.sqlite3").write_bytes(gzip.decompress((release / "edstatus.sqlite3.gz").read_bytes()))
    with zipfile.ZipFile(release / "backup.zip") as backup:
        (portal.data / "secret-key").write_text(json.loads(backup.read("manifest.json"))["secret_key"])
    return portal.run("migrate")


def tables(backup):
    with zipfile.ZipFile(backup) as archive:
        names = [each for each in archive.namelist() if each.endswith(".jsonl")]
        return {name.removesuffix(".jsonl"): [json.loads(line) for line in archive.open(name)] for name in names}


def losses(then, today):
    """A migration may add tables, columns and rows, and fill what was empty."""
    keys = {each._meta.db_table: each._meta.pk.attname for each in apps.get_models(include_auto_created=True)}
    for table, rows in then.items():
        key = keys.get(table, "id")
        kept = {row[key]: row for row in today.get(table, ())}
        for row in rows:
            if row[key] not in kept:
                yield f"{table} {row[key]} is gone"
                continue
            for column, value in row.items():
                if (now := kept[row[key]].get(column, "gone")) != value and value is not None:
                    yield f"{table} {row[key]}: {column} was {value!r}, and is {now!r}"
