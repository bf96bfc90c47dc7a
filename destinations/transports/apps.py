from typing import Any

from django.apps import AppConfig


class TransportsConfig(AppConfig):
    name = "destinations.transports"

    def ready(self) -> None:
        from destinations.transports import board_regions, replaying, tasks  # noqa: F401 (regions register themselves)
        from destinations.transports.services import trips, units
        from edstatus.county.replaying import REPLAYERS
        from edstatus.hospitals.signals import hospital_closed
        from edstatus.inbox.signals import acknowledging
        from edstatus.paging.signals import reach_narrowed
        from notifications.nudging import URGENT, nudge

        def reroute_soon(**kwargs: Any) -> None:
            nudge(tasks.reroute, URGENT)

        hospital_closed.connect(reroute_soon, weak=False)
        acknowledging.connect(trips.acknowledge_by_alarm)
        reach_narrowed.connect(units.warn_if_unpageable)
        REPLAYERS.append(replaying.replay)
