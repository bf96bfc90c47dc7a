from datetime import datetime, timedelta

from django.db import models
from django.db.models import Q
from django.utils import timezone

from edstatus.accounts.models import Organization, User
from edstatus.core.append_only import AppendOnly
from edstatus.county.schema import County
from edstatus.hospitals.score import FIELDS


def interval_minutes(county: County, shortened: int | None) -> int:
    normal = county.intervals.update_minutes
    return min(shortened or normal, normal)


def still_counts(county: County, reported_at: datetime | None, now: datetime) -> bool:
    """An old score is unknown, so that a silent hospital does not draw every ambulance."""
    lasts = timedelta(minutes=county.intervals.unknown_after_minutes)
    return county.score is not None and reported_at is not None and now - reported_at <= lasts


class Hospital(Organization):
    """How an ED stands now. What it is and where comes from the county file. Services lock this row first."""

    position = models.PositiveSmallIntegerField()
    joined_at = models.DateTimeField(default=timezone.now)
    report = models.ForeignKey("Report", models.PROTECT, null=True, related_name="+", help_text="The latest.")
    closure = models.ForeignKey("Closure", models.PROTECT, null=True, related_name="+", help_text="In force.")
    shortened_minutes = models.PositiveSmallIntegerField(null=True)
    due_at = models.DateTimeField()
    reminded_at = models.DateTimeField(null=True)
    on_call_told = models.BooleanField(default=False)
    attended_at = models.DateTimeField(null=True, help_text="When its staff last had the portal open.")

    @property
    def closed(self) -> bool:
        return self.closure_id is not None

    def interval_minutes(self, county: County) -> int:
        return interval_minutes(county, self.shortened_minutes)

    def score_at(self, now: datetime, county: County) -> int | None:
        return self.report.score_at(now, county) if self.report else None


class Report(AppendOnly):
    hospital = models.ForeignKey(Hospital, models.PROTECT, related_name="reports")
    signed_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    reported_at = models.DateTimeField(default=timezone.now, db_index=True)
    staffed_beds = models.PositiveSmallIntegerField(null=True)
    med_surg_holds = models.PositiveSmallIntegerField(null=True)
    icu_holds_1to1 = models.PositiveSmallIntegerField(null=True)
    icu_holds_1to2 = models.PositiveSmallIntegerField(null=True)
    esi_1 = models.PositiveSmallIntegerField(null=True)
    esi_2 = models.PositiveSmallIntegerField(null=True)
    esi_3 = models.PositiveSmallIntegerField(null=True)
    esi_4 = models.PositiveSmallIntegerField(null=True)
    esi_5 = models.PositiveSmallIntegerField(null=True)
    inputs = models.JSONField(null=True, help_text="Of a county's own score, in place of the counts above.")
    score = models.PositiveIntegerField()
    phoned_in_by = models.CharField(max_length=100, blank=True)
    warnings = models.JSONField(default=list)

    class Meta:
        constraints = [models.CheckConstraint(condition=Q(staffed_beds__gte=1), name="report_has_beds")]

    def __str__(self) -> str:
        return f"report {self.pk}"

    @property
    def census(self) -> dict[str, float]:
        return dict(self.inputs or {name: getattr(self, name) for name in FIELDS})

    def score_at(self, now: datetime, county: County) -> int | None:
        return self.score if still_counts(county, self.reported_at, now) else None


class Advisory(models.Model):
    hospital = models.ForeignKey(Hospital, models.PROTECT, related_name="advisories")
    text = models.CharField(max_length=120)
    posted_at = models.DateTimeField(default=timezone.now)
    confirmed_at = models.DateTimeField(default=timezone.now)
    prompted_at = models.DateTimeField(null=True)
    cleared_at = models.DateTimeField(null=True)

    class Meta:
        indexes = [models.Index(fields=["hospital"], condition=Q(cleared_at=None), name="standing_advisories")]

    def __str__(self) -> str:
        return self.text


class Closure(models.Model):
    """From the request to the reopening. The audit record has each step's author."""

    class State(models.TextChoices):
        REQUESTED = "requested"
        WITHDRAWN = "withdrawn"
        DENIED = "denied"
        APPROVED = "approved"
        LIFTED = "lifted"

    UNFINISHED = (State.REQUESTED, State.APPROVED)

    hospital = models.ForeignKey(Hospital, models.PROTECT, related_name="closures")
    state = models.CharField(max_length=10, choices=State, default=State.REQUESTED, db_index=True)
    reason = models.CharField(max_length=200)
    requested_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    requested_at = models.DateTimeField(default=timezone.now)
    decided_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    decided_at = models.DateTimeField(null=True)
    cdph_notified = models.BooleanField(default=False)
    reviewed_at = models.DateTimeField(null=True)
    prompted_at = models.DateTimeField(null=True)
    ready_at = models.DateTimeField(null=True, help_text="When the hospital said it could reopen.")
    ended_at = models.DateTimeField(null=True)
    end_reason = models.CharField(max_length=200, blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["hospital"], condition=Q(state__in=["requested", "approved"]), name="one_closure_at_a_time"
            ),
            models.CheckConstraint(
                condition=~Q(state__in=["approved", "lifted"]) | Q(cdph_notified=True), name="closed_once_notified"
            ),
            models.CheckConstraint(
                condition=Q(state="requested") | Q(decided_by__isnull=False, decided_at__isnull=False),
                name="decided_by_whom_and_when",
            ),
        ]

    def __str__(self) -> str:
        return f"closure {self.pk}"


class UpdateAlert(models.Model):
    """An Emergency Update Alert (Appendix 3, III.D)."""

    reason = models.CharField(max_length=200, blank=True)
    issued_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    issued_at = models.DateTimeField(default=timezone.now)
    ended_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"Emergency Update Alert {self.pk}"


class AlertAnswer(models.Model):
    """One for each hospital alerted. Its next report answers."""

    alert = models.ForeignKey(UpdateAlert, models.PROTECT, related_name="answers")
    hospital = models.ForeignKey(Hospital, models.PROTECT, related_name="alert_answers")
    report = models.ForeignKey(Report, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["alert", "hospital"], name="one_answer_each")]

    def __str__(self) -> str:
        return f"answer {self.pk}"


class Spell(models.Model):
    """A hospital's time on one of the county's statuses. A renewal ends one spell and begins the next."""

    class End(models.TextChoices):
        WITHDRAWN = "withdrawn"
        DENIED = "denied"
        CLEARED = "cleared"
        RENEWED = "renewed"
        LAPSED = "lapsed"
        SUSPENDED = "suspended"
        RETIRED = "retired", "Left the county file"

    hospital = models.ForeignKey(Hospital, models.PROTECT, related_name="spells")
    status = models.CharField(max_length=40)
    label = models.CharField(max_length=100, help_text="As the county file had it then.")
    asked_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    asked_at = models.DateTimeField(default=timezone.now)
    began_at = models.DateTimeField(null=True, help_text="Null while it waits for approval.")
    lapses_at = models.DateTimeField(null=True)
    prompted = models.BooleanField(default=False)
    ended_at = models.DateTimeField(null=True)
    ending = models.CharField(max_length=10, choices=End, blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["hospital", "status"],
                condition=Q(ended_at=None, began_at__isnull=False),
                name="one_spell_in_force",
            ),
            models.UniqueConstraint(
                fields=["hospital", "status"], condition=Q(ended_at=None, began_at=None), name="one_spell_asked_for"
            ),
            models.CheckConstraint(
                condition=Q(ended_at=None, ending="") | (Q(ended_at__isnull=False) & ~Q(ending="")),
                name="ended_how_and_when",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.label} at {self.hospital}"

    @property
    def state(self) -> str:
        return self.ending or ("in_force" if self.began_at else "requested")


class Suspension(models.Model):
    """A time in which no hospital may have a status, because too many had it at once."""

    status = models.CharField(max_length=40)
    label = models.CharField(max_length=100)
    began_at = models.DateTimeField(default=timezone.now)
    ends_at = models.DateTimeField()
    end_told = models.BooleanField(default=False)

    def __str__(self) -> str:
        return f"suspension of {self.label}"
