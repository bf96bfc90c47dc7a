from django.apps import AppConfig


class MedAlertsConfig(AppConfig):
    name = "destinations.medalerts"

    def ready(self) -> None:
        from destinations.medalerts.services import incidents, scene
        from destinations.transports import signals

        signals.routing_changed.connect(incidents.follow_routing)
        signals.transport_changed.connect(scene.follow_transport)
        signals.destination_lost.connect(scene.suggest_instead)
