from urllib.parse import urlsplit

from django.db import models
from django.utils import timezone

from edstatus.accounts.models import User


class Layer(models.Model):
    """Shapes that an administrator has added. A layer never changes: it is removed, and another is added."""

    name = models.CharField(max_length=60, unique=True)
    geojson = models.TextField(help_text="As `geojson.read` leaves it: each feature's geometry and name alone.")
    features = models.PositiveIntegerField()
    added_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    added_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.name


class Tiles(models.Model):
    """The tile server that browsers draw under the map. There is one row, or none."""

    url = models.CharField(max_length=500)
    attribution = models.CharField(max_length=200)

    def __str__(self) -> str:
        return self.origin

    @property
    def origin(self) -> str:
        """Without the path and query, where a key may be."""
        parts = urlsplit(self.url)
        return f"{parts.scheme}://{parts.netloc}"
