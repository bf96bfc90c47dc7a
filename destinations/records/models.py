from django.db import models
from django.utils import timezone

from edstatus.accounts.models import User
from edstatus.core.append_only import AppendOnly
from edstatus.hospitals.models import Hospital


class Policy(AppendOnly):
    """A hospital's internal status policy (X.C). The newest is in force. It is in the database, so a backup has it."""

    hospital = models.ForeignKey(Hospital, models.PROTECT, related_name="+")
    pdf = models.BinaryField()
    filed_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    filed_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"Policy {self.pk}"


class Complaint(models.Model):
    """A written complaint (X.D)."""

    hospital = models.ForeignKey(Hospital, models.PROTECT, null=True, related_name="+", help_text="That it concerns.")
    day = models.DateField()
    text = models.TextField()
    filed_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    filed_at = models.DateTimeField(default=timezone.now)
    outcome = models.TextField(blank=True)

    def __str__(self) -> str:
        return f"Complaint {self.pk}"


class Training(models.Model):
    """When someone last had the training of section IX."""

    user = models.OneToOneField(User, models.PROTECT, primary_key=True, related_name="training")
    day = models.DateField()

    def __str__(self) -> str:
        return str(self.day)
