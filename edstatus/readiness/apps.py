from django.apps import AppConfig
from django.utils.module_loading import autodiscover_modules


class ReadinessConfig(AppConfig):
    name = "edstatus.readiness"

    def ready(self) -> None:
        autodiscover_modules("go_live")
