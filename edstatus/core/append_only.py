"""Records that the database itself refuses to change or delete.

The triggers are laid after every `migrate`, not by a migration, because SQLite drops them whenever a later
migration rebuilds the table.
"""

from typing import Any

from django.apps import apps
from django.db import connections, models

_REFUSAL = "This record is append-only"


class AppendOnly(models.Model):
    class Meta:
        abstract = True


def _tables(using: str) -> list[str]:
    present = connections[using].introspection.table_names()
    tables = (model._meta.db_table for model in apps.get_models() if issubclass(model, AppendOnly))
    return [table for table in tables if table in present]


def create_triggers(using: str = "default", **kwargs: Any) -> None:
    connection = connections[using]
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(
                "CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS "
                f"$$ BEGIN RAISE integrity_constraint_violation USING MESSAGE = '{_REFUSAL}'; END $$"
            )
            create, refuse = "CREATE OR REPLACE TRIGGER", "EXECUTE FUNCTION refuse_change()"
        else:
            create, refuse = "CREATE TRIGGER IF NOT EXISTS", f"BEGIN SELECT RAISE(ABORT, '{_REFUSAL}'); END"
        for table in _tables(using):
            for verb in ("update", "delete"):
                cursor.execute(f"{create} {table}_no_{verb} BEFORE {verb} ON {table} FOR EACH ROW {refuse}")


def drop_triggers(using: str = "default", plan: object = True, **kwargs: Any) -> None:
    """Let migrations rewrite rows. With none to apply, the triggers stay."""
    connection = connections[using]
    with connection.cursor() as cursor:
        for table in _tables(using) if plan else ():
            on = f"ON {table}" if connection.vendor == "postgresql" else ""
            for verb in ("update", "delete"):
                cursor.execute(f"DROP TRIGGER IF EXISTS {table}_no_{verb} {on}")
