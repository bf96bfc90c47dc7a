from django.apps import AppConfig
from django.utils.module_loading import autodiscover_modules


class LiveConfig(AppConfig):
    name = "edstatus.live"

    def ready(self) -> None:
        autodiscover_modules("feeds")
        autodiscover_modules("regions")
