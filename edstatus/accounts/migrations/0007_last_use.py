"""When each stored account was last used, as far as the records show."""

from typing import Any

from django.db import migrations
from django.db.models import Max


def find_last_use(apps: Any, schema_editor: Any) -> None:
    alias = schema_editor.connection.alias
    entries = apps.get_model("audit", "Entry").objects.using(alias).order_by()
    acted = dict(entries.values_list("actor").annotate(Max("at")))
    for user in apps.get_model("accounts", "User").objects.using(alias):
        user.last_used_at = max(filter(None, [user.last_login, acted.get(user.pk)]), default=None)
        # A wall display or a token reads without leaving a record, so their time starts now.
        if user.last_used_at and user.role != "wall" and not user.tokens.filter(revoked_at=None).exists():
            user.kept_at = user.last_used_at
        user.save(update_fields=["last_used_at", "kept_at"])


class Migration(migrations.Migration):
    dependencies = [("accounts", "0006_links_and_managers"), ("audit", "0001_initial")]

    operations = [migrations.RunPython(find_last_use, migrations.RunPython.noop)]
