from django.db import models
from django.db.models import Q
from django.utils import timezone

from destinations.transports.models.decisions import Decision
from destinations.transports.models.trips import Transport
from destinations.transports.models.units import Unit
from edstatus.accounts.models import User
from edstatus.county.schema import County
from edstatus.hospitals.models import Hospital


class Routing(models.Model):
    """The county's one row. Confirming a destination locks it, so that turns are taken one at a time."""

    class Mode(models.TextChoices):
        NORMAL = "normal", "Normal routing"
        ROTATION = "rotation", "Rotation"
        CENTRALIZED = "centralized", "Centralized routing"

    id = models.PositiveSmallIntegerField(primary_key=True, default=1)
    mode = models.CharField(max_length=12, choices=Mode, default=Mode.NORMAL)
    reason = models.CharField(max_length=200, blank=True)
    until = models.DateTimeField(null=True)
    turns = models.JSONField(default=list, help_text="The rotation queue as it was last left.")

    class Meta:
        constraints = [models.CheckConstraint(condition=Q(id=1), name="one_routing")]

    def __str__(self) -> str:
        return self.Mode(self.in_force).label

    @property
    def in_force(self) -> str:
        """By the clock, so that an end time holds even before the sweep has announced it."""
        return self.Mode.NORMAL if self.until and self.until <= timezone.now() else self.mode

    @property
    def centralized(self) -> bool:
        return self.in_force == self.Mode.CENTRALIZED

    def queue(self, county: County, trip: Transport | None = None) -> tuple[str, ...] | None:
        """Front first, or None out of rotation. A `trip` under way still holds the turn that it took."""
        if self.in_force != self.Mode.ROTATION:
            return None
        held = [trip.hospital.slug] if trip and trip.hospital else []
        return tuple(slug for slug in dict.fromkeys([*held, *self.turns, *county.rotation]) if slug in county.rotation)


class RoutingRequest(models.Model):
    """A crew's question for on-call staff: where to go (VII.F), or whether it may leave the county (IV.D.3)."""

    class Kind(models.TextChoices):
        ORDER = "order"
        OUT_OF_COUNTY = "out_of_county"

    class State(models.TextChoices):
        WAITING = "waiting"
        ORDERED = "ordered"
        GRANTED = "granted"
        REFUSED = "refused"
        WITHDRAWN = "withdrawn"

    class Sex(models.TextChoices):
        FEMALE = "female"
        MALE = "male"
        OTHER = "other", "Other or unknown"

    kind = models.CharField(max_length=15, choices=Kind)
    state = models.CharField(max_length=10, choices=State, default=State.WAITING, db_index=True)
    decision = models.ForeignKey(Decision, models.PROTECT, related_name="requests")
    unit = models.ForeignKey(Unit, models.PROTECT, related_name="requests")
    asked_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    asked_at = models.DateTimeField(default=timezone.now)
    sex = models.CharField(max_length=6, choices=Sex, blank=True)
    impression = models.CharField(max_length=200)
    proposed = models.ForeignKey(Hospital, models.PROTECT, null=True, related_name="+", help_text="The crew's own.")
    facility = models.CharField(max_length=100, blank=True, help_text="Outside the county.")
    arrangements = models.CharField(max_length=200, blank=True)
    answered_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    answered_at = models.DateTimeField(null=True)
    hospital = models.ForeignKey(Hospital, models.PROTECT, null=True, related_name="+", help_text="The order.")
    neighbour = models.CharField(max_length=40, blank=True, help_text="The order, if it is over the county line.")
    answer = models.CharField(max_length=200, blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["decision", "kind"], condition=Q(state="waiting"), name="one_waiting_request"
            ),
            models.CheckConstraint(
                condition=~Q(state="ordered") | Q(hospital__isnull=False) | ~Q(neighbour=""),
                name="an_order_names_a_place",
            ),
        ]

    def __str__(self) -> str:
        return f"Routing request {self.pk}"

    @property
    def ordered_slug(self) -> str:
        return self.hospital.slug if self.hospital else self.neighbour

    @property
    def ordered_name(self) -> str:
        return self.hospital.name if self.hospital else self.facility if self.neighbour else ""
