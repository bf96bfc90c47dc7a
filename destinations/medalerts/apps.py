from django.apps import AppConfig


class MedAlertsConfig(AppConfig):
    name = "destinations.medalerts"

    def ready(self) -> None:
        from destinations.medalerts.services import closures, incidents, scene
        from destinations.transports import signals
        from edstatus.hospitals.signals import hospital_closed, hospital_reopened

        signals.routing_changed.connect(incidents.follow_routing)
        signals.transport_changed.connect(scene.follow_transport)
        signals.destination_lost.connect(scene.suggest_instead)
        hospital_closed.connect(closures.follow_closing)
        hospital_reopened.connect(closures.follow_reopening)
