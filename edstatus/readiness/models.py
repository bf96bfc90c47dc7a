from datetime import timedelta
from pathlib import Path

from django.db import models
from django.utils import timezone

from edstatus.accounts.models import User
from edstatus.core.append_only import AppendOnly


class Confirmation(AppendOnly):
    """Somebody vouched for a statement. If the statement changes, it needs confirming again."""

    statement = models.TextField()
    confirmed_by = models.CharField(max_length=100, help_text="They need have no account.")
    recorded_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.statement


class BackupSchedule(models.Model):
    """One row, if backups are scheduled."""

    folder = models.CharField(max_length=500)
    every_hours = models.PositiveIntegerField()
    keep_days = models.PositiveIntegerField()
    began_at = models.DateTimeField(default=timezone.now)
    due_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"Backups to {self.folder}"

    @property
    def every(self) -> timedelta:
        return timedelta(hours=self.every_hours)


class Backup(models.Model):
    """One try. With no fault, its file was synced to disk and read back."""

    at = models.DateTimeField()
    path = models.CharField(max_length=600)
    rows = models.PositiveBigIntegerField(default=0)
    size = models.PositiveBigIntegerField(default=0)
    fault = models.CharField(max_length=300, blank=True)

    def __str__(self) -> str:
        return Path(self.path).name
