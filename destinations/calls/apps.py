from django.apps import AppConfig


class CallsConfig(AppConfig):
    name = "destinations.calls"

    def ready(self) -> None:
        from destinations.calls.services import carrying, intake, responding
        from destinations.transports import signals
        from edstatus.inbox.signals import acknowledging
        from notifications.signals import delivery_attempted

        signals.transport_changed.connect(carrying.follow_transport)
        signals.call_in_hand.connect(carrying.call_in_hand)
        signals.crew_came_home.connect(responding.work_in_hand)
        acknowledging.connect(responding.take_up_call)
        delivery_attempted.connect(intake.notice_failed_page)
