"""Stored tokens and shifts that an unblocking would bring back, or already has."""

from typing import Any

from django.db import migrations
from django.utils import timezone


def revoke_tokens_of_blocked_accounts(apps: Any, schema_editor: Any) -> None:
    tokens = apps.get_model("accounts", "Token").objects.using(schema_editor.connection.alias)
    tokens.filter(user__is_active=False, revoked_at=None).update(revoked_at=timezone.now())


def let_replacements_win(apps: Any, schema_editor: Any) -> None:
    """Of two shifts that overlap, the one entered later replaced the other, unless its own officer has gone too."""
    duties = apps.get_model("accounts", "Duty").objects.using(schema_editor.connection.alias)
    ahead = duties.filter(ends_at__gt=timezone.now())
    manned = set(ahead.filter(officer__is_active=True, officer__role__in=["on_call", "admin"]))
    taken: list[tuple[Any, Any]] = []
    for duty in sorted(ahead, key=lambda each: (each in manned, each.pk), reverse=True):
        whole = left = [(duty.starts_at, duty.ends_at)]
        for start, end in taken:
            pieces = [piece for a, b in left for piece in ((a, min(b, start)), (max(a, end), b))]
            left = [(a, b) for a, b in pieces if a < b]
        taken += left
        if left != whole:
            for start, end in left:
                duties.create(officer_id=duty.officer_id, backup_id=duty.backup_id, starts_at=start, ends_at=end)
            duty.delete()


class Migration(migrations.Migration):
    dependencies = [("accounts", "0003_token_limits")]

    operations = [
        migrations.RunPython(revoke_tokens_of_blocked_accounts, migrations.RunPython.noop),
        migrations.RunPython(let_replacements_win, migrations.RunPython.noop),
    ]
