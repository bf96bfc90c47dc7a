from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils import timezone


class Message(models.Model):
    """Something that people must be told."""

    key = models.CharField(max_length=120, unique=True, help_text="The same key is never sent twice.")
    kind = models.CharField(max_length=30)
    text = models.TextField()
    link = models.CharField(max_length=200, blank=True)
    urgent = models.BooleanField(default=False)
    series = models.CharField(
        max_length=80, blank=True, help_text="Messages of a series keep their order, and each restates the last."
    )
    alarm = models.CharField(
        max_length=80, blank=True, help_text="Names the matter for which screens sound, until it is settled."
    )
    shared = models.BooleanField(default=False, help_text="One person's acknowledgement settles it for all.")
    created_at = models.DateTimeField(default=timezone.now)
    settled_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        indexes = [models.Index(fields=["alarm"], condition=Q(settled_at=None) & ~Q(alarm=""), name="sounding")]

    def __str__(self) -> str:
        return self.key


class PageQuerySet(models.QuerySet["Page"]):
    def sounding(self) -> "PageQuerySet":
        unsettled = Message.objects.filter(settled_at=None).exclude(alarm="")
        return self.filter(message__in=unsettled, acknowledged_at=None)


class Page(models.Model):
    """A message in one person's inbox."""

    message = models.ForeignKey(Message, models.CASCADE, related_name="pages")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="pages", db_index=False)
    acknowledged_at = models.DateTimeField(null=True, blank=True)

    objects = PageQuerySet.as_manager()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "message"], name="one_page_each")]

    def __str__(self) -> str:
        return f"{self.message_id} for {self.user_id}"


class Delivery(models.Model):
    """The outbox: a message on its way to one address."""

    class State(models.TextChoices):
        PENDING = "pending"
        SENT = "sent"
        SUPERSEDED = "superseded"
        FAILED = "failed"

    message = models.ForeignKey(Message, models.CASCADE, related_name="deliveries", db_index=False)
    channel = models.CharField(max_length=20)
    address = models.CharField(max_length=254)
    state = models.CharField(max_length=12, choices=State, default=State.PENDING)
    due_at = models.DateTimeField(default=timezone.now)
    leased_until = models.DateTimeField(null=True, blank=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    error = models.CharField(max_length=300, blank=True)
    finished_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["message", "channel", "address"], name="one_delivery_each")]
        indexes = [
            models.Index(fields=["due_at"], condition=Q(state="pending"), name="deliveries_due"),
            models.Index(fields=["address", "id"], name="deliveries_by_address"),
        ]

    def __str__(self) -> str:
        return f"{self.message_id} by {self.channel}"
