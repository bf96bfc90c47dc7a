from django.apps import AppConfig
from django.utils.module_loading import autodiscover_modules


class AttentionConfig(AppConfig):
    name = "edstatus.attention"

    def ready(self) -> None:
        autodiscover_modules("attention")
