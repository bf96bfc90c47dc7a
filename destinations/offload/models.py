from pathlib import Path

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils import timezone

from edstatus.accounts.models import User
from edstatus.files.columns import Layout
from edstatus.hospitals.models import Hospital


class Batch(models.Model):
    """One import. Its records count only while it is `IMPORTED`."""

    class State(models.TextChoices):
        READING = "reading"
        NEEDS_COLUMNS = "needs_columns", "Needs its columns chosen"
        PREVIEW = "preview", "Waiting to be confirmed"
        REFUSED = "refused"
        DISCARDED = "discarded"
        IMPORTED = "imported"
        UNDONE = "undone"

    UNFINISHED = (State.READING, State.NEEDS_COLUMNS, State.PREVIEW)

    names = models.JSONField(help_text="Of its files.")
    digest = models.CharField(max_length=32)
    state = models.CharField(max_length=15, choices=State, default=State.READING, db_index=True)
    by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", help_text="Null for the command.")
    began_at = models.DateTimeField(default=timezone.now)
    heard_at = models.DateTimeField(null=True, help_text="From the worker that is reading it.")
    tries = models.PositiveSmallIntegerField(default=0)
    percent = models.PositiveSmallIntegerField(default=0)
    headers = models.JSONField(default=list, help_text="To choose columns from.")
    columns = models.JSONField(default=dict)
    choices = models.JSONField(default=list, help_text="Of columns, each with the headers that it was made for.")
    layouts = models.JSONField(default=list, help_text="Each set of headers in it, and how that was read.")
    account = models.JSONField(default=dict, help_text="Its rows, those that gave no record, and examples of flaws.")
    notes = models.JSONField(default=list)
    imported_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"Import {self.pk}"

    @property
    def title(self) -> str:
        return f"{self.names[0]} and {len(self.names) - 1} more" if len(self.names) > 1 else str(self.names[0])

    @property
    def read_as(self) -> list[Layout]:
        return [Layout(**each) for each in self.layouts]

    @property
    def folder(self) -> Path:
        return Path(settings.DATA_DIR, "uploads", str(self.pk))


class Destination(models.Model):
    """A destination as the files write it."""

    key = models.TextField(unique=True)
    name = models.CharField(max_length=255, blank=True)
    code = models.CharField(max_length=255, blank=True)
    hospital = models.ForeignKey(Hospital, models.PROTECT, null=True, related_name="+", help_text="Matched by hand.")

    def __str__(self) -> str:
        return self.name


class Offload(models.Model):
    """One version of one report. Whether it counts is worked out when it is read, by the county's settings then."""

    batch = models.ForeignKey(Batch, models.PROTECT, related_name="offloads", db_index=False)
    key = models.CharField(max_length=32)
    version = models.CharField(max_length=32)
    current = models.BooleanField(default=False, help_text="From the latest import in force that has this report.")
    destination = models.ForeignKey(Destination, models.PROTECT, related_name="+", db_index=False)
    number = models.CharField(max_length=255, blank=True)
    agency = models.CharField(max_length=32, blank=True, db_default="", help_text="A digest of its number or name.")
    unit = models.CharField(max_length=255, blank=True)
    service = models.CharField(max_length=7, blank=True)
    destination_type = models.CharField(max_length=7, blank=True)
    arrived_at = models.DateTimeField(null=True)
    day = models.DateField(null=True, help_text="In county time, as is the hour.")
    hour = models.PositiveSmallIntegerField(null=True)
    seconds = models.BigIntegerField(null=True)
    flaw = models.CharField(max_length=20, blank=True)

    class Meta:
        indexes = [
            models.Index(fields=["batch"], name="offloads_by_batch"),
            models.Index(fields=["number", "arrived_at"], name="offloads_by_number"),
            models.Index(fields=["day"], condition=Q(current=True), name="offloads_by_day"),
        ]
        constraints = [models.UniqueConstraint(fields=["key", "batch"], name="a_report_once_in_a_batch")]

    def __str__(self) -> str:
        return f"Report {self.number}" if self.number else "A report with no number"


class Dispute(models.Model):
    """Upheld, it leaves that version of the report out. A corrected one counts again."""

    class State(models.TextChoices):
        OPEN = "open"
        UPHELD = "upheld"
        REJECTED = "rejected"

    offload = models.ForeignKey(Offload, models.PROTECT, related_name="+")
    version = models.CharField(max_length=32, unique=True)
    hospital = models.ForeignKey(Hospital, models.PROTECT, related_name="+")
    reason = models.TextField()
    raised_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    raised_at = models.DateTimeField(default=timezone.now)
    state = models.CharField(max_length=10, choices=State, default=State.OPEN)
    outcome = models.TextField(blank=True)

    def __str__(self) -> str:
        return f"Dispute {self.pk}"


class Sentinel(models.Model):
    """An event for the quarterly review. One that is computed gets a row only when it gets a finding."""

    class Kind(models.IntegerChoices):
        NEVER_EVENT = 1, "Never event"
        DELAYS = 2, "Offload delays"
        WORSENED = 3, "Patient worsened during a delay"
        COMPLAINT = 4, "Patient complaint about a delay"
        LATE_RESPONSE = 5, "Ambulance response delayed"
        BELOW_STANDARD = 6, "Standard not met"

    ENTERED = (Kind.WORSENED, Kind.COMPLAINT, Kind.LATE_RESPONSE)

    quarter = models.DateField(help_text="Its first day.")
    key = models.CharField(max_length=60)
    kind = models.PositiveSmallIntegerField(choices=Kind)
    hospital = models.ForeignKey(Hospital, models.PROTECT, null=True, related_name="+")
    text = models.TextField()
    finding = models.TextField(blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["quarter", "key"], name="one_finding_each")]

    def __str__(self) -> str:
        return self.get_kind_display()
