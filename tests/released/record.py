"""Run by make.py inside a release's own code, with that release's fixtures. It fills a county and records it."""

import gzip
import json
import os
import secrets
from pathlib import Path

from django.apps import apps
from django.core.management import call_command
from django.db import connection
from django.test import Client
from django.urls import get_resolver
from django.utils import timezone
from django_otp.oath import totp

from edstatus import settings as real
from edstatus.accounts import second_factor
from edstatus.core.models import Installation
from edstatus.county.services import load_version
from edstatus.health.services import beat
from notifications.channels import push
from tests.proofs.county import READERS, BusyCounty
from tests.released import surface
from tests.released.answers import fields_of, sweep, without_trace
from tests.support.cast import PASSWORD, WEDNESDAY_NOON, api, browser, census

OUT = Path(os.environ["RECORD_INTO"])
# Nothing ever writes to these tables of Django's and Axes'.
UNUSED = {"auth.Group", "axes.AccessAttemptExpiration", "axes.AccessFailureLog", "axes.AccessLog"}


def test_record(real_commits, settings, time_machine, request):
    settings.PASSWORD_HASHERS, settings.SECRET_KEY = real.PASSWORD_HASHERS, secrets.token_urlsafe(50)
    settings.SECRET_KEY_FILE.write_text(settings.SECRET_KEY)
    time_machine.move_to(WEDNESDAY_NOON, tick=True)
    cast = request.getfixturevalue("cast")
    county = BusyCounty(cast)
    load_version(actor=cast.admin, text=county.county_file(), replaces=1)
    description = api(cast.admin).get("/api/v1/schema/?format=json").content
    (OUT / "openapi.json.gz").write_bytes(gzip.compress(description, mtime=0))
    county.grow()
    add_what_does_not_grow(cast)
    sweep()
    write("use.json", use(county))
    assert {each._meta.label for each in apps.get_models() if not each._base_manager.exists()} == UNUSED

    call_command("backup", OUT / "backup.zip")
    connection.cursor().execute("VACUUM INTO %s", [str(copy := settings.DATA_DIR / "copy")])
    (OUT / "edstatus.sqlite3.gz").write_bytes(gzip.compress(copy.read_bytes(), mtime=0))
    offered = {each.__name__: sorted(set(each())) for each in (surface.commands, surface.tasks, surface.variables)}
    offered |= {"routes": sorted(surface.routes(get_resolver().url_patterns)), "names": dict(surface.names())}
    write("surface.json", offered)


def add_what_does_not_grow(cast):
    Installation.objects.create(demo=False)
    beat("beat")
    push.public_key()
    key = second_factor.new_key()
    second_factor.turn_on(actor=cast.admin, key=key, code=f"{totp(bytes.fromhex(key)):06}")
    cast.admin.refresh_from_db()
    api(cast.nurse).post("/api/v1/hospitals/mercy/census/", census(), headers={"Idempotency-Key": "once"})
    Client().post("/sign-in/", {"username": "crew", "password": "a wrong one"})


def use(county):
    """Who was signed in, and what each address gave them."""
    readings = []
    for route, role, address, get in county.readings():
        if (answer := without_trace(get)).status_code == 200 and route != "api/v1/stream/":
            readings.append({"role": role, "address": address, "fields": sorted(fields_of(answer))})
    people = {role: getattr(county.cast, role) for role in READERS[:-1]}
    return {
        "at": timezone.now().isoformat(),
        "password": PASSWORD,
        "sessions": {role: browser(user).cookies["sessionid"].value for role, user in people.items()},
        "tokens": {role: f"secret-of-{user.username}" for role, user in people.items()},
        "readings": readings,
    }


def write(name, data):
    (OUT / name).write_text(json.dumps(data, indent=1, sort_keys=True, ensure_ascii=False) + "\n")
