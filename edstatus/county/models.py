from django.conf import settings
from django.db import models
from django.utils import timezone

from edstatus.core.append_only import AppendOnly
from edstatus.county import loader
from edstatus.county.schema import County


class CountyVersion(AppendOnly):
    """A county file as it was loaded. The highest number is in force; the rest are kept for old decisions."""

    number = models.PositiveIntegerField(primary_key=True)
    text = models.TextField()
    digest = models.CharField(max_length=64)
    loaded_at = models.DateTimeField(default=timezone.now)
    loaded_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")

    def __str__(self) -> str:
        return f"version {self.number}"

    @property
    def county(self) -> County:
        return loader.parse(self.text)

    @property
    def warnings(self) -> tuple[str, ...]:
        return loader.warnings(self.text, str(self).capitalize())
