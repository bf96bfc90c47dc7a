from importlib import import_module

from django.apps import AppConfig
from django.db.models.signals import post_migrate, pre_migrate


class CoreConfig(AppConfig):
    name = "edstatus.core"

    def ready(self) -> None:
        from edstatus.core import append_only

        import_module("edstatus.celery")
        pre_migrate.connect(append_only.drop_triggers, sender=self)
        post_migrate.connect(append_only.create_triggers, sender=self)
