from datetime import datetime

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.crypto import salted_hmac

from notifications.models.addresses import Address, Gateway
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
    gateway = models.ForeignKey(
        Gateway,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        db_index=False,
        help_text="For a number that is nobody's address.",
    )
    secret = models.TextField(blank=True, default="", db_default="", help_text="Sent after the text, and then erased.")
    channel = models.CharField(max_length=20)
    lane = models.CharField(max_length=220)
    address = models.CharField(max_length=254)
    state = models.CharField(max_length=12, choices=State, default=State.PENDING)
    queued_at = models.DateTimeField(null=True, blank=True, help_text="If that was later than its message.")
    due_at = models.DateTimeField(default=timezone.now)
    leased_until = models.DateTimeField(null=True, blank=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    resent_after = models.PositiveSmallIntegerField(default=0, help_text="The attempts made before a resend.")
    fell_back = models.BooleanField(default=False)
    finished_at = models.DateTimeField(null=True, blank=True)
    delivered_at = models.DateTimeField(null=True, blank=True, help_text="When it was known to be on the phone.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["message", "lane", "address"], name="one_delivery_each")]
        indexes = [
            models.Index(fields=["lane", "address"], condition=Q(state="pending"), name="deliveries_pending"),
            models.Index(fields=["address", "message"], name="deliveries_by_address"),
            models.Index(fields=["finished_at"], condition=Q(state="failed"), name="deliveries_failed"),
        ]

    def __str__(self) -> str:
        return f"{'Call' if self.is_call else self.target or self.gateway or 'E-mail'} ({self.address})"

    @property
    def is_call(self) -> bool:
        return self.channel == "voice"

    @property
    def can_be_resent(self) -> bool:
        return self.state in (self.State.FAILED, self.State.SENT) and self.message.kind != Message.DIRECT

    @property
    def way_out(self) -> Gateway | None:
        return self.target.gateway if self.target else self.gateway

    @property
    def waiting_since(self) -> datetime:
        return self.queued_at or self.message.created_at

    @property
    def reference(self) -> str:
        """Its name outside the portal. A restore gives row numbers out again, so the second of its message leads."""
        return f"{int(self.message.created_at.timestamp()):010}{self.pk:08}"

    @property
    def code(self) -> str:
        """What its reader answers with. A test's proves the address, so it can be learned only by reading it there."""
        is_test = self.message.kind == Message.TEST
        number = int(salted_hmac("test page", self.reference).hexdigest(), 16) if is_test else self.message_id
        return str(1000 + number % 9000)


class Attempt(models.Model):
    """Written before the try. One with no answer was cut short by a crash, and may or may not have got through."""

    delivery = models.ForeignKey(Delivery, models.CASCADE, related_name="log")
    at = models.DateTimeField(default=timezone.now)
    accepted = models.BooleanField(null=True)
    answer = models.CharField(max_length=300, blank=True)
    receipt = models.CharField(
        max_length=120, blank=True, default="", db_default="", help_text="What the gateway reported afterwards."
    )

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.answer


class Trouble(models.Model):
    """An address whose last page failed. It goes when one gets through."""

    lane = models.CharField(max_length=220)
    address = models.CharField(max_length=254)
    passing = models.BooleanField(help_text="The gateway's trouble, which a success at any of its addresses ends.")
    since = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["lane", "address"], name="one_trouble_each")]

    def __str__(self) -> str:
        return self.address


class Reply(models.Model):
    """That a phone texted the portal. Its words are not kept."""

    id = models.CharField(primary_key=True, max_length=64, help_text="The gateway's, by which a repeat is known.")
    number = models.CharField(max_length=40)
    at = models.DateTimeField(default=timezone.now)
    advised = models.BooleanField(default=False, help_text="It did nothing, and was answered automatically.")

    class Meta:
        indexes = [models.Index(fields=["at"], name="replies_by_time")]

    def __str__(self) -> str:
        return self.id
