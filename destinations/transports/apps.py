from typing import Any

from django.apps import AppConfig


class TransportsConfig(AppConfig):
    name = "destinations.transports"

    def ready(self) -> None:
        from destinations.transports import tasks
        from edstatus.hospitals.signals import hospital_closed
        from notifications.nudging import URGENT, nudge

        def reroute_soon(**kwargs: Any) -> None:
            nudge(tasks.reroute, URGENT)

        hospital_closed.connect(reroute_soon, weak=False)
