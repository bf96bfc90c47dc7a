from django.db import models
from django.db.models import Q
from django.utils import timezone

from edstatus.accounts.models import User
from notifications.models import Message


class Contact(models.Model):
    """A message for on-call staff (X.G)."""

    sender = models.ForeignKey(User, models.PROTECT, related_name="contacts")
    text = models.CharField(max_length=500)
    call_back = models.CharField(max_length=40, blank=True)
    urgent = models.BooleanField()
    sent_at = models.DateTimeField(default=timezone.now)
    page_at = models.DateTimeField(help_text="At once if urgent, otherwise in business hours (X.H).")
    paged = models.BooleanField(default=False)
    handled_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    handled_at = models.DateTimeField(null=True)

    class Meta:
        indexes = [models.Index(fields=["page_at"], condition=Q(handled_at=None), name="unhandled_contacts")]

    def __str__(self) -> str:
        return f"Message {self.pk} to on-call staff"


class Escalation(models.Model):
    """A page to on-call staff that someone must take up. The backup and the wait are as they were when it began."""

    alarm = models.CharField(max_length=80, unique=True)
    message = models.ForeignKey(Message, models.CASCADE, related_name="+", help_text="The latest.")
    text = models.TextField()
    backup = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", help_text="Until they are paged.")
    minutes = models.PositiveSmallIntegerField()
    needs_answer = models.BooleanField(help_text="Acknowledging is not enough.")
    began_at = models.DateTimeField(default=timezone.now)
    due_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.alarm
