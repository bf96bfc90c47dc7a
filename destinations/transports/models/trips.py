from datetime import timedelta

from django.db import models
from django.db.models import Q
from django.utils import timezone

from destinations.transports.models.decisions import Decision
from destinations.transports.models.units import Unit
from destinations.transports.roads import Travel
from edstatus.accounts.models import User
from edstatus.core.append_only import AppendOnly
from edstatus.hospitals.models import Closure, Hospital


class Transport(models.Model):
    """How a trip stands now. Its events keep how it got there. No patient's name is ever asked for."""

    class State(models.TextChoices):
        EN_ROUTE = "en_route", "En route"
        WAITING = "waiting", "Waiting to offload"
        DONE = "done", "Care transferred"
        CANCELLED = "cancelled"
        CLOCK_CLOSED = "clock_closed", "Clock closed"

    class Receiver(models.TextChoices):
        """Who may take a patient (Appendix 4)."""

        NURSE = "rn", "RN"
        PHYSICIAN = "physician"
        MID_LEVEL = "mid_level", "Mid-level"

    class WaitingRoom(models.TextChoices):
        PROPOSED = "proposed"
        AGREED = "agreed"
        OVERRULED = "overruled"

    ACTIVE = (State.EN_ROUTE, State.WAITING)

    # Not stored: what was doubtful about the action that has just returned this trip.
    warnings: tuple[str, ...] = ()

    unit = models.ForeignKey(Unit, models.PROTECT, related_name="transports")
    state = models.CharField(max_length=12, choices=State, default=State.EN_ROUTE, db_index=True)
    started_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    started_at = models.DateTimeField(default=timezone.now)
    patient = models.CharField(max_length=200, help_text="Age and categories, as the ED is told them.")
    needs_gurney = models.BooleanField(help_text="Critical, on a hold or in custody: never for the waiting room.")
    findings = models.JSONField(default=list, help_text="Their keys in the county file.")
    urgent = models.BooleanField(default=False, help_text="In extremis or time-critical: the ED gets an alarm.")
    drill = models.BooleanField(default=False, help_text="Part of a Med-Alert drill. It is in no count or statistic.")
    note = models.CharField(max_length=120, blank=True)

    # Where it is going. A change of destination starts these afresh.
    decision = models.ForeignKey(
        Decision, models.PROTECT, null=True, related_name="+", help_text="None in a Med-Alert."
    )
    hospital = models.ForeignKey(Hospital, models.PROTECT, null=True, related_name="transports", db_index=False)
    facility = models.CharField(max_length=100, blank=True, help_text="In place of a hospital, outside the county.")
    neighbour = models.CharField(max_length=40, blank=True, help_text="The facility's slug, if the county lists it.")
    sent_at = models.DateTimeField(default=timezone.now)
    expected_at = models.DateTimeField(null=True)
    travel = models.CharField(max_length=10, blank=True, help_text="The source of that estimate.")
    located_at = models.DateTimeField(null=True, help_text="When the unit was where the estimate starts from.")
    acknowledged_at = models.DateTimeField(null=True)
    advice = models.CharField(max_length=120, blank=True, help_text="From the ED, of an unavailable service (II.G).")
    told_at = models.DateTimeField(null=True, help_text="When the ED was last told of this patient.")
    silence_told = models.BooleanField(default=False, help_text="The crew was told that the ED has not answered.")
    closure_known = models.ForeignKey(Closure, models.PROTECT, null=True, related_name="+")
    chased = models.BooleanField(default=False, help_text="The crew was asked why it has not arrived.")

    # The offload clock.
    arrived_at = models.DateTimeField(null=True)
    triaged_at = models.DateTimeField(null=True)
    transferred_at = models.DateTimeField(null=True)
    receiver_name = models.CharField(max_length=100, blank=True)
    receiver_role = models.CharField(max_length=10, choices=Receiver, blank=True)
    waiting_room = models.CharField(max_length=10, choices=WaitingRoom, blank=True)
    delay_paged = models.BooleanField(default=False)
    never_event_paged = models.BooleanField(default=False)

    class Meta:
        indexes = [models.Index(fields=["hospital", "sent_at"], name="transports_sent")]
        constraints = [
            models.CheckConstraint(condition=Q(hospital__isnull=False) | ~Q(facility=""), name="goes_somewhere"),
            models.CheckConstraint(condition=Q(arrived_at__gte=models.F("started_at")), name="arrives_after_start"),
            models.CheckConstraint(
                condition=Q(transferred_at__gte=models.F("arrived_at")), name="transfers_after_arrival"
            ),
        ]

    def __str__(self) -> str:
        return f"Transport {self.pk}, {self.unit}"

    @property
    def caller(self) -> str:
        """How a page names it."""
        return f"DRILL {self.unit}" if self.drill else str(self.unit)

    @property
    def destination(self) -> str:
        return self.hospital.name if self.hospital else self.facility

    @property
    def slug(self) -> str:
        """Of the hospital or neighbour. Any other facility has none."""
        return self.hospital.slug if self.hospital else self.neighbour

    @property
    def unheard(self) -> bool:
        return self.urgent and self.state == self.State.EN_ROUTE and bool(self.hospital_id) and not self.acknowledged_at

    @property
    def estimated_by(self) -> str:
        return str(Travel(self.travel).label) if self.travel else ""

    def shares_destination(self, other: "Transport") -> bool:
        return (self.hospital_id, self.facility) == (other.hospital_id, other.facility)

    @property
    def active(self) -> bool:
        return self.state in self.ACTIVE

    @property
    def offload(self) -> timedelta | None:
        """So far, while waiting. None before arrival, and for a clock that was closed."""
        end = timezone.now() if self.state == self.State.WAITING else self.transferred_at
        return end - self.arrived_at if end and self.arrived_at else None

    @property
    def offload_seconds(self) -> int | None:
        return None if self.offload is None else int(self.offload.total_seconds())


class Event(AppendOnly):
    """One step of a trip. A correction is a new event, so the original stays."""

    class Kind(models.TextChoices):
        SENT = "sent", "Destination confirmed"
        DIVERTED = "diverted", "No longer coming"
        CANCELLED = "cancelled"
        NOTED = "noted", "Note for the ED"
        ACKNOWLEDGED = "acknowledged"
        ADVISED = "advised", "Advice from the ED"
        ARRIVED = "arrived"
        TRIAGED = "triaged"
        TRANSFERRED = "transferred", "Transfer of care"
        REPEATED = "repeated", "Also reported"
        CORRECTED = "corrected"
        WAITING_ROOM = "waiting_room", "Waiting room"
        CLOCK_CLOSED = "clock_closed", "Clock closed"

    transport = models.ForeignKey(Transport, models.PROTECT, related_name="events")
    kind = models.CharField(max_length=15, choices=Kind)
    at = models.DateTimeField(help_text="When it happened. With no signal, that is before it was recorded.")
    recorded_at = models.DateTimeField(default=timezone.now, db_index=True)
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    hospital = models.ForeignKey(
        Hospital, models.PROTECT, null=True, related_name="+", help_text="Its staff may read this."
    )
    text = models.TextField(blank=True)

    # For a destination that was confirmed. An ED is not shown these on the trip, only later in its records.
    decision = models.ForeignKey(Decision, models.PROTECT, null=True, related_name="choices")
    departure = models.CharField(max_length=200, blank=True, help_text="Why it was not the one recommended or ordered.")
    patient_answer = models.CharField(
        max_length=15,
        blank=True,
        choices=[
            ("kept_request", "Patient advised, and kept the request"),
            ("took_advice", "Patient advised, and agreed"),
        ],
    )

    def __str__(self) -> str:
        return self.get_kind_display()


class HospitalContacts(models.Model):
    """Whom to phone: the ED about a bed poll, and the others about an offload delay (Appendix 4)."""

    hospital = models.OneToOneField(Hospital, models.PROTECT, related_name="contacts")
    ed_phone = models.CharField(max_length=80, blank=True)
    ed_manager = models.CharField(max_length=80, blank=True)
    house_supervisor = models.CharField(max_length=80, blank=True)

    def __str__(self) -> str:
        return f"Contacts of {self.hospital}"
