from django.apps import AppConfig


class HospitalsConfig(AppConfig):
    name = "edstatus.hospitals"

    def ready(self) -> None:
        from edstatus.county.signals import county_loaded
        from edstatus.hospitals.services.county import follow_county_file

        county_loaded.connect(follow_county_file)
