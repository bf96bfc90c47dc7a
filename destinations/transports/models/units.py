from datetime import timedelta

from django.db import models
from django.db.models.functions import Lower
from django.utils import timezone

from edstatus.accounts.models import Organization, User
from edstatus.county.geography import Point
from edstatus.county.selectors import current_county


class Unit(models.Model):
    class Level(models.TextChoices):
        ALS = "als", "ALS"
        BLS = "bls", "BLS"

    provider = models.ForeignKey(Organization, models.PROTECT, related_name="units")
    name = models.CharField(max_length=30)
    level = models.CharField(max_length=3, choices=Level)
    air = models.BooleanField(default=False)
    active = models.BooleanField(default=True)

    class Meta:
        constraints = [models.UniqueConstraint("provider", Lower("name"), name="one_unit_of_each_name")]

    def __str__(self) -> str:
        return self.name


class Shift(models.Model):
    """The unit that a crew member is on now. Partners have a row each."""

    user = models.OneToOneField(User, models.CASCADE, related_name="shift")
    unit = models.ForeignKey(Unit, models.PROTECT, related_name="shifts")
    started_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"{self.user} on {self.unit}"


class Position(models.Model):
    """Where a unit last was. There is never a track, and no row once its shift has ended."""

    # In this time an ambulance can pass one hospital and reach another.
    FRESH_FOR = timedelta(minutes=2)

    unit = models.OneToOneField(Unit, models.CASCADE, primary_key=True, related_name="position")
    latitude = models.FloatField()
    longitude = models.FloatField()
    accuracy = models.FloatField(null=True, help_text="In metres.")
    at = models.DateTimeField()

    def __str__(self) -> str:
        return f"Position of {self.unit}"

    @property
    def point(self) -> Point:
        return Point(latitude=self.latitude, longitude=self.longitude)

    @property
    def whereabouts(self) -> str:
        return current_county().whereabouts(self.point)

    @property
    def fresh(self) -> bool:
        return timezone.now() - self.at <= self.FRESH_FOR
