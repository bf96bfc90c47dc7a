"""An empty, migrated SQLite database, kept between runs. Migrating takes longer than most files of tests."""

import fcntl
import os
import shutil
import subprocess
import sys
import tempfile
from functools import cache
from hashlib import sha256
from importlib import metadata
from pathlib import Path

import pytest
from django.conf import settings

ROOT = Path(__file__).parents[2]
KEPT_IN = ROOT / ".pytest_cache" / "migrated"


@cache
def migrated():
    """It is named for all that went into it, so a changed migration makes another."""
    sources = [file for app in ("destinations", "edstatus", "notifications") for file in _schema_files(ROOT / app)]
    versions = [metadata.version(each).encode() for each in ("django", "django-axes", "django-otp")]
    kept = KEPT_IN / sha256(b"".join([*map(Path.read_bytes, sources), *versions])).hexdigest()
    KEPT_IN.mkdir(parents=True, exist_ok=True)
    with (KEPT_IN.parent / "migrated.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)  # the other workers wait for this one's
        if not kept.exists():
            with tempfile.TemporaryDirectory(dir=KEPT_IN) as data:
                command = [sys.executable, ROOT / "manage.py", "migrate", "--verbosity", "0", "--data", data]
                subprocess.run(command, env=os.environ | {"DATABASE_URL": ""}, check=True)
                Path(data, "edstatus.sqlite3").rename(kept)
    return kept


def _schema_files(package):
    return sorted([*package.glob("**/migrations/*.py"), *package.glob("**/append_only.py")])


@pytest.fixture(scope="session")
def django_db_keepdb(request, django_db_modify_db_settings):
    """On SQLite, pytest-django is handed a copy as a database to reuse."""
    database = settings.DATABASES["default"]
    if "sqlite" not in database["ENGINE"]:
        return request.config.getvalue("reuse_db")
    shutil.copy(migrated(), database["TEST"]["NAME"])
    return True
