from datetime import datetime
from typing import TYPE_CHECKING

from django.db import models
from django.db.models import Case, F, Q, When
from django.db.models.functions import Coalesce
from django.utils import timezone

from destinations.medalerts.allocation import ACUITIES
from destinations.transports.models import Transport
from destinations.transports.roads import Travel
from edstatus.accounts.models import User
from edstatus.core.append_only import AppendOnly
from edstatus.county.geography import Point
from edstatus.hospitals.models import Hospital


class Incident(models.Model):
    """Services lock this row first, after the routing row if they need that too."""

    class State(models.TextChoices):
        ACTIVE = "active"
        ENDED = "ended"  # the scene is clear, and hospitals go on entering patients
        CLOSED = "closed"

    title = models.CharField(max_length=100)
    state = models.CharField(max_length=6, choices=State, default=State.ACTIVE, db_index=True)
    drill = models.BooleanField(default=False)
    hazmat = models.BooleanField(default=False)
    overload = models.BooleanField(default=False, help_text="Of the system as a whole. It has no scene.")
    trauma = models.BooleanField(default=True, help_text="Whether patients are taken to be injured.")
    scene = models.CharField(max_length=120, blank=True, help_text="Empty while the location is unknown.")
    latitude = models.FloatField(null=True)
    longitude = models.FloatField(null=True)
    minutes = models.JSONField(default=dict, help_text="From the scene to each hospital.")
    travel = models.CharField(max_length=20, blank=True, help_text="Which source gave the minutes.")
    area = models.CharField(max_length=6, default="county", help_text="Whose hospitals are polled.")
    declared_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    declared_at = models.DateTimeField(default=timezone.now)
    scene_lead = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    commander = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    commander_name = models.CharField(max_length=100, blank=True, help_text="For one with no account.")
    ended_at = models.DateTimeField(null=True)
    reminded_at = models.DateTimeField(null=True)
    closed_at = models.DateTimeField(null=True)

    # One that was merged or voided is closed at once, and has no patients.
    merged_into = models.ForeignKey("self", models.PROTECT, null=True, related_name="duplicates")
    void = models.BooleanField(default=False, help_text="Declared in error.")
    distinct_from = models.JSONField(default=list, help_text="Those that its declarer saw, and said were not this one.")

    def __str__(self) -> str:
        return f"{self.label} {self.pk}"

    @property
    def label(self) -> str:
        return "DRILL Med-Alert" if self.drill else "Med-Alert"

    @property
    def active(self) -> bool:
        return self.state == self.State.ACTIVE

    @property
    def standing(self) -> str:
        return "Merged" if self.merged_into_id else "Void" if self.void else self.get_state_display()

    @property
    def named(self) -> str:
        """For a sentence about more than one."""
        return f"{self} ({self.title})"

    @property
    def point(self) -> Point | None:
        if self.latitude is None or self.longitude is None:
            return None
        return Point(latitude=self.latitude, longitude=self.longitude)

    def move_to(self, other: "Incident") -> None:
        """Take another's scene, and the minutes from it."""
        for name in ("scene", "latitude", "longitude", "minutes", "travel"):
            setattr(self, name, getattr(other, name))

    @property
    def travel_label(self) -> str:
        return Travel(self.travel).label if self.travel else ""


class Plan(models.Model):
    """The latest proposal. It is a row of its own, so that a worker never waits on the incident's lock."""

    incident = models.OneToOneField(Incident, models.CASCADE, primary_key=True, related_name="plan")
    made_from = models.CharField(max_length=64, help_text="A digest of its inputs, to tell when it is out of date.")
    made_at = models.DateTimeField(default=timezone.now)
    assignments = models.JSONField(help_text="Hospital slugs by patient number.")
    unmet = models.JSONField()

    def __str__(self) -> str:
        return f"Plan for {self.incident}"


class Poll(models.Model):
    incident = models.ForeignKey(Incident, models.PROTECT, related_name="polls")
    opened_at = models.DateTimeField(default=timezone.now)
    chased = models.BooleanField(default=False, help_text="No hospital is still to be paged a second time.")
    open = models.BooleanField(default=True, help_text="Until the next poll, or the end of the incident.")

    def __str__(self) -> str:
        return f"Poll {self.pk}"


class Answer(models.Model):
    """One for each hospital polled. Until it answers, its places are null and never zero.

    Closing makes it void. A hospital that reopens is asked again, in a new row.
    """

    poll = models.ForeignKey(Poll, models.PROTECT, related_name="answers")
    hospital = models.ForeignKey(Hospital, models.PROTECT, related_name="+")
    immediate = models.PositiveSmallIntegerField(null=True)
    delayed = models.PositiveSmallIntegerField(null=True)
    minor = models.PositiveSmallIntegerField(null=True)
    asked_at = models.DateTimeField(default=timezone.now)
    chased = models.BooleanField(default=False)
    answered_at = models.DateTimeField(null=True, help_text="The first time. The timeline has each revision.")
    revised_at = models.DateTimeField(null=True, help_text="The last time.")
    void = models.BooleanField(default=False)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["poll", "hospital"], condition=Q(void=False), name="one_standing_answer")
        ]

    def __str__(self) -> str:
        return f"Answer {self.pk}"

    @property
    def places(self) -> dict[str, int] | None:
        return {acuity: getattr(self, acuity) for acuity in ACUITIES} if self.answered_at else None


class PatientManager(models.Manager["Patient"]):
    def get_queryset(self) -> models.QuerySet["Patient"]:
        """Until a hospital registers them, patients are wherever their vehicle is, even if it is turned round."""
        aboard = Q(registered_at=None, transport__isnull=False) & ~Q(transport__state=Transport.State.CANCELLED)
        patients = super().get_queryset().defer("name", "details")
        registered = When(registered_at__isnull=False, then=F("hospital"))
        whereabouts = {
            # `gone_to` cannot tell this: a vehicle may be bound for a hospital over the county line.
            "left": Case(When(aboard | Q(registered_at__isnull=False), then=True), default=False),
            "gone_to": Case(When(aboard, then=F("transport__hospital")), registered),
            "arrived_at": Coalesce("transport__arrived_at", "registered_at"),
        }
        return patients.annotate(**whereabouts)

    def sent_to(self, hospital_id: int) -> models.QuerySet["Patient"]:
        return self.filter(Q(gone_to=hospital_id))


class Patient(models.Model):
    class Acuity(models.TextChoices):
        IMMEDIATE = "immediate"
        DELAYED = "delayed"
        MINOR = "minor"
        DECEASED = "deceased"

    incident = models.ForeignKey(Incident, models.PROTECT, related_name="patients", db_index=False)
    number = models.PositiveIntegerField()
    acuity = models.CharField(
        max_length=10, choices=Acuity, blank=True, help_text="Empty for a walk-in not yet triaged."
    )
    trauma = models.BooleanField(default=False)
    categories = models.JSONField(default=list, help_text="Other case-specific lists, by key.")
    parents = models.JSONField(default=list, help_text="Their numbers, for a child.")
    tag = models.CharField(max_length=40, blank=True)

    hospital = models.ForeignKey(
        Hospital, models.PROTECT, null=True, related_name="+", help_text="Assigned at the scene, or where registered."
    )
    transport = models.ForeignKey(Transport, models.PROTECT, null=True, related_name="casualties")
    walk_in = models.BooleanField(default=False)
    registered_at = models.DateTimeField(null=True)
    reminders = models.PositiveSmallIntegerField(default=0)

    # These three are shown by services/identity.py alone, which logs every view.
    name = models.CharField(max_length=100, blank=True)
    details = models.CharField(max_length=200, blank=True)
    do_not_disclose = models.BooleanField(default=False)

    objects = PatientManager()

    class Meta:
        ordering = ["number"]
        constraints = [
            models.UniqueConstraint(fields=["incident", "number"], name="one_patient_of_each_number"),
            models.UniqueConstraint(fields=["incident", "tag"], condition=~Q(tag=""), name="one_patient_to_a_tag"),
        ]

    def __str__(self) -> str:
        return f"Patient {self.number}"

    if TYPE_CHECKING:  # from the manager
        left: bool
        gone_to: int | None
        arrived_at: datetime | None

    @property
    def stage(self) -> str:
        return stage_of(self.acuity, left=self.left, arrived=bool(self.arrived_at))


def stage_of(acuity: str, *, left: bool, arrived: bool) -> str:
    if left:
        return "arrived" if arrived else "en_route"
    return "deceased" if acuity == "deceased" else "at_scene"


class Entry(AppendOnly):
    """A line of the incident's shared timeline. It never holds a name or a tag."""

    incident = models.ForeignKey(Incident, models.PROTECT, related_name="timeline")
    at = models.DateTimeField(default=timezone.now)
    by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    text = models.TextField()
    message = models.BooleanField(default=False, help_text="Typed by a person, not written by the portal.")

    def __str__(self) -> str:
        return self.text
