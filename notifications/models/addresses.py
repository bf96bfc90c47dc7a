from urllib.parse import urlsplit

from django.conf import settings
from django.db import models
from django.db.models import Q

# Channels whose URL names an account, and no host.
BY_ACCOUNT = ("apprise", "twilio", "vonage")


class Gateway(models.Model):
    """A way out, named by an administrator. Its URL holds secrets, so nothing shows or logs it."""

    name = models.CharField(max_length=100)
    channel = models.CharField(max_length=20)
    url = models.TextField()
    limit = models.PositiveSmallIntegerField(default=160, help_text="Characters in a page.")
    listed = models.BooleanField(default=True, help_text="False for one that came with a group pager's URL.")
    active = models.BooleanField(default=True)
    heard_at = models.DateTimeField(null=True, blank=True, help_text="When a reply last came in through it.")

    def __str__(self) -> str:
        return self.name

    @property
    def where(self) -> str:
        """The part that is safe to show. In an Apprise URL even the host may be a token."""
        parts = urlsplit(self.url)
        if self.channel in BY_ACCOUNT:
            return parts.scheme
        return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}"

    @property
    def lane(self) -> str:
        """Each lane has its own senders, so that one that is slow delays no other."""
        return f"{self.where} {self.pk}" if self.channel in BY_ACCOUNT else self.where[:200]


class AddressQuerySet(models.QuerySet["Address"]):
    def in_use(self) -> "AddressQuerySet":
        return (
            self.filter(Q(gateway=None) | Q(gateway__active=True), active=True).select_related("gateway").order_by("pk")
        )

    def usable(self) -> "AddressQuerySet":
        return self.in_use().filter(stopped_at=None, fault="")


class Address(models.Model):
    """A person's pager, phone or browser, or a group pager that follows topics."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="addresses")
    name = models.CharField(max_length=100)
    channel = models.CharField(max_length=20)
    gateway = models.ForeignKey(Gateway, models.PROTECT, null=True, related_name="addresses")
    value = models.TextField(blank=True, help_text="A pager number, phone number, e-mail address or push endpoint.")
    keys = models.JSONField(default=dict, help_text="A browser's, for Web Push.")
    backup = models.BooleanField(default=False, help_text="Used only when another of this person's fails.")
    topics = models.JSONField(default=list)
    about = models.JSONField(default=list, help_text="Limits the topics to these. Empty for all.")
    active = models.BooleanField(default=True)
    calls = models.BooleanField(
        default=True, db_default=True, help_text="Rung when an urgent text is not acknowledged."
    )
    proved_at = models.DateTimeField(null=True, blank=True, help_text="When someone last answered a page sent to it.")
    stopped_at = models.DateTimeField(null=True, blank=True, help_text="When it texted STOP, until it texts START.")
    fault = models.CharField(
        max_length=120, blank=True, db_default="", default="", help_text="Why a stored number cannot be dialled."
    )

    objects = AddressQuerySet.as_manager()

    def __str__(self) -> str:
        return self.name

    @property
    def lane(self) -> str:
        if self.channel == "push":
            return f"push {urlsplit(self.value).hostname}"
        return self.gateway.lane if self.gateway else self.channel

    @property
    def shown(self) -> str:
        """Also what tells two addresses on one lane apart. A push endpoint is a secret."""
        return self.value if self.value and self.channel != "push" else f"{self.channel} {self.pk}"


class Preference(models.Model):
    """What leaves the portal for one person. Their inbox gets everything."""

    class Email(models.TextChoices):
        ALWAYS = "always", "Every page"
        BACKUP = "backup", "Only if another way fails"
        NEVER = "never"

    user = models.OneToOneField(settings.AUTH_USER_MODEL, models.CASCADE, primary_key=True, related_name="preference")
    on_duty = models.BooleanField(default=True)
    muted = models.JSONField(default=list, help_text="Topics.")
    about = models.JSONField(default=list, help_text="Limits the topics to these. Empty for all.")
    email = models.CharField(max_length=6, choices=Email, default=Email.ALWAYS)

    def __str__(self) -> str:
        return f"Preferences of {self.user_id}"


class PushKey(models.Model):
    """The installation's one VAPID key. It is here so that a backup carries it, since subscriptions depend on it."""

    id = models.PositiveSmallIntegerField(primary_key=True, default=1)
    pem = models.TextField()

    def __str__(self) -> str:
        return "VAPID key"
