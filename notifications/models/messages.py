from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils import timezone


class Message(models.Model):
    """Something that people must be told."""

    # Kinds that the outbox treats apart.
    TEST, DIRECT = "test", "direct"

    key = models.CharField(max_length=120, unique=True, help_text="The same key is never sent twice.")
    kind = models.CharField(max_length=30)
    text = models.TextField()
    topic = models.CharField(max_length=30, blank=True, help_text="For news that people and group pagers opt into.")
    about = models.CharField(max_length=40, blank=True, help_text="What the news concerns, to filter it by.")
    audience = models.CharField(
        max_length=30, blank=True, help_text="A group that reads this in its inbox with no `Page` for each member."
    )
    link = models.CharField(max_length=200, blank=True)
    urgent = models.BooleanField(default=False)
    series = models.CharField(
        max_length=80, blank=True, help_text="Messages of a series keep their order, and each restates the last."
    )
    alarm = models.CharField(
        max_length=80, blank=True, help_text="Names the matter for which screens sound, until it is settled."
    )
    shared = models.BooleanField(default=False, help_text="One person's acknowledgement settles it for all.")
    first = models.ForeignKey(
        "self",
        models.CASCADE,
        null=True,
        blank=True,
        related_name="+",
        db_index=False,
        help_text="The unanswered message that this one repeats.",
    )
    created_at = models.DateTimeField(default=timezone.now)
    settled_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        indexes = [
            models.Index(fields=["alarm"], condition=Q(settled_at=None) & ~Q(alarm=""), name="sounding"),
            models.Index(fields=["alarm"], name="messages_by_alarm"),
        ]

    def __str__(self) -> str:
        return self.key

    @property
    def wants_answer(self) -> bool:
        return self.urgent and bool(self.alarm)

    def with_repeats(self) -> models.QuerySet["Message"]:
        """Every telling of the same matter, oldest first."""
        first = self.first_id or self.pk
        return Message.objects.filter(Q(pk=first) | Q(alarm=self.alarm, first=first)).order_by("pk")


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
