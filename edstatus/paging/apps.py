from django.apps import AppConfig


class PagingConfig(AppConfig):
    name = "edstatus.paging"

    def ready(self) -> None:
        from django.contrib.auth.signals import user_logged_out

        from edstatus.paging import notices
        from edstatus.paging.services import alert_administrators
        from notifications.signals import address_lost, delivery_failed

        delivery_failed.connect(alert_administrators)
        address_lost.connect(notices.address_lost)
        user_logged_out.connect(notices.signed_out)
