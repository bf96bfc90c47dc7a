from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils import timezone

from notifications.models.addresses import Address
from notifications.models.messages import Message


class Delivery(models.Model):
    """The outbox: a message on its way to one address."""

    class State(models.TextChoices):
        PENDING = "pending"
        SENT = "sent"
        SUPERSEDED = "superseded"
        FAILED = "failed"

    message = models.ForeignKey(Message, models.CASCADE, related_name="deliveries", db_index=False)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="deliveries")
    target = models.ForeignKey(
        Address, models.PROTECT, null=True, related_name="deliveries", help_text="None for a user's e-mail."
    )
    channel = models.CharField(max_length=20)
    lane = models.CharField(max_length=220)
    address = models.CharField(max_length=254)
    state = models.CharField(max_length=12, choices=State, default=State.PENDING)
    due_at = models.DateTimeField(default=timezone.now)
    leased_until = models.DateTimeField(null=True, blank=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    resent_after = models.PositiveSmallIntegerField(default=0, help_text="The attempts made before a resend.")
    fell_back = models.BooleanField(default=False)
    finished_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["message", "lane", "address"], name="one_delivery_each")]
        indexes = [
            models.Index(fields=["lane", "address"], condition=Q(state="pending"), name="deliveries_pending"),
            models.Index(fields=["address", "message"], name="deliveries_by_address"),
            models.Index(fields=["finished_at"], condition=Q(state="failed"), name="deliveries_failed"),
        ]

    def __str__(self) -> str:
        return f"{self.target or 'E-mail'} ({self.address})"


class Attempt(models.Model):
    """Written before the try. One with no answer was cut short by a crash, and may or may not have got through."""

    delivery = models.ForeignKey(Delivery, models.CASCADE, related_name="log")
    at = models.DateTimeField(default=timezone.now)
    accepted = models.BooleanField(null=True)
    answer = models.CharField(max_length=300, blank=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.answer
