"""Accounts, tokens and shifts as the first release stored them."""

from datetime import timedelta

from django.core.management import call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.utils import timezone

from edstatus.accounts.models import Duty, Token, User

RELEASED = ("accounts", "0002_second_factor")


def test_nothing_that_was_blocked_comes_back_and_all_else_stays(real_commits):
    executor, now = MigrationExecutor(connection), timezone.now()
    try:
        executor.migrate([RELEASED])
        model = executor.loader.project_state(RELEASED).apps.get_model
        agency = model("accounts.Organization").objects.create(kind="agency", slug="ems", name="EMS")
        people = {
            name: model("accounts.User").objects.create(
                username=name, role="on_call", organization=agency, is_active=name != "blocked", last_login=now
            )
            for name in ("returned", "replacement", "blocked")
        }
        for name, start, end in (("returned", 0, 9), ("replacement", 2, 4), ("blocked", 8, 12)):
            hours = {"starts_at": now + timedelta(hours=start), "ends_at": now + timedelta(hours=end)}
            model("accounts.Duty").objects.create(officer=people[name], **hours)
            people[name].tokens.create(name=name, digest=name)
    finally:
        call_command("migrate", verbosity=0)
    shifts = [
        (each.officer.username, (each.starts_at - now).seconds // 3600) for each in Duty.objects.order_by("ends_at")
    ]
    assert shifts == [("returned", 0), ("replacement", 2), ("returned", 4), ("blocked", 9)]
    working = Token.objects.working().values_list("name", "scope", "expires_at")
    assert set(working) == {("returned", "full", None), ("replacement", "full", None)}
    assert {each.last_used_at for each in User.objects.all()} == {now}
