from django.apps import AppConfig


class PagingConfig(AppConfig):
    name = "edstatus.paging"

    def ready(self) -> None:
        from edstatus.paging.services import alert_administrators
        from notifications.signals import delivery_failed

        delivery_failed.connect(alert_administrators)
