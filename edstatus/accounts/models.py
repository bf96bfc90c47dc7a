import secrets
from calendar import day_abbr
from contextlib import suppress
from datetime import timedelta
from hashlib import sha256
from typing import Any, ClassVar

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.core.exceptions import ValidationError
from django.core.validators import RegexValidator
from django.db import models
from django.utils import timezone
from django.utils.crypto import salted_hmac

from edstatus.accounts.roles import EMS, Role
from edstatus.core.storage import CANNOT_SAVE

# Raise this with any change of meaning in templates/accounts/terms.html. Everyone then accepts them again.
TERMS_VERSION = 1
# Noting every use would make every read a write.
NOTE_USE_EVERY = timedelta(minutes=10)


class Organization(models.Model):
    class Kind(models.TextChoices):
        HOSPITAL = "hospital", "hospital"
        PROVIDER = "provider", "ambulance provider"
        AGENCY = "agency", "EMS agency"

    kind = models.CharField(max_length=10, choices=Kind)
    slug = models.SlugField(max_length=40)
    name = models.CharField(max_length=100)
    active = models.BooleanField(default=True, help_text="False once a hospital has left the county file.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["kind", "slug"], name="one_slug_in_each_kind")]

    def __str__(self) -> str:
        return self.name


EMPLOYERS: dict[str, list[Organization.Kind]] = {
    Role.ED_STAFF: [Organization.Kind.HOSPITAL],
    Role.CREW: [Organization.Kind.PROVIDER],
    Role.SUPERVISOR: [Organization.Kind.PROVIDER],
    Role.DISPATCHER: [Organization.Kind.PROVIDER, Organization.Kind.AGENCY],
    Role.ON_CALL: [Organization.Kind.AGENCY],
    Role.ADMIN: [Organization.Kind.AGENCY],
    Role.WALL: list(Organization.Kind),
}


class UserManager(BaseUserManager["User"]):
    def get_queryset(self) -> models.QuerySet["User"]:
        return super().get_queryset().select_related("organization")


class User(AbstractBaseUser):
    username = models.CharField(
        max_length=60,
        unique=True,
        validators=[RegexValidator(r"^[a-z0-9][a-z0-9._@-]*\Z", "Use letters, digits and . _ @ - with no spaces.")],
        error_messages={"unique": "Another account has this user name.", "blank": "Enter a user name."},
    )
    name = models.CharField(max_length=100)
    email = models.EmailField(blank=True)
    mobile = models.CharField(max_length=20, blank=True, help_text="For invitations and reset links, in E.164.")
    role = models.CharField(max_length=12, choices=Role)
    organization = models.ForeignKey(Organization, models.PROTECT, related_name="users")
    is_active = models.BooleanField(default=True)
    manages_accounts = models.BooleanField(default=False, help_text="Those of their own hospital or provider.")
    last_used_at = models.DateTimeField(null=True, blank=True, help_text="By sign-in, signature or token.")
    kept_at = models.DateTimeField(default=timezone.now, help_text="When it was made, or last found to be needed.")
    must_change_password = models.BooleanField(default=False)
    terms_version = models.PositiveSmallIntegerField(default=0)
    access_version = models.PositiveIntegerField(default=0, help_text="Raised to end every sign-in and stream.")
    # Held here too, so that no request needs a query to learn whether there is one.
    authenticator = models.OneToOneField(
        "otp_totp.TOTPDevice", models.SET_NULL, null=True, blank=True, related_name="+"
    )

    objects: ClassVar[UserManager] = UserManager()

    USERNAME_FIELD = "username"

    def __str__(self) -> str:
        return self.name

    @classmethod
    def normalize_username(cls, username: Any) -> Any:
        """A phone capitalises the first letter, and that must not count as a wrong name."""
        return super().normalize_username(username).strip().lower()

    def clean(self) -> None:
        kinds = EMPLOYERS.get(self.role)
        if kinds and self.organization.kind not in kinds:
            allowed = " or ".join(kind.label for kind in kinds)
            raise ValidationError({"organization": f"For this role, choose one of this kind: {allowed}."})
        if self.manages_accounts and (self.is_wall or self.organization.kind == Organization.Kind.AGENCY):
            raise ValidationError({"manages_accounts": "An account manager is a person at a hospital or provider."})

    def note_use(self) -> None:
        now = timezone.now()
        if self.last_used_at is None or now - self.last_used_at > NOTE_USE_EVERY:
            self.last_used_at = now
            with suppress(*CANNOT_SAVE):  # a full disk must not stop a request that only reads
                User.objects.filter(pk=self.pk).update(last_used_at=now)

    def get_session_auth_hash(self) -> str:
        return salted_hmac("session", f"{self.password}:{self.access_version}", algorithm="sha256").hexdigest()

    @property
    def is_ems(self) -> bool:
        return self.role in EMS

    @property
    def is_crew(self) -> bool:
        return self.role == Role.CREW

    @property
    def is_ed_staff(self) -> bool:
        return self.role == Role.ED_STAFF

    @property
    def is_wall(self) -> bool:
        return self.role == Role.WALL

    @property
    def works_countywide(self) -> bool:
        """EMS staff, and the agency's own dispatchers."""
        return self.organization.kind == Organization.Kind.AGENCY and not self.is_wall

    @property
    def has_accepted_terms(self) -> bool:
        return self.terms_version >= TERMS_VERSION

    @property
    def has_joined(self) -> bool:
        return self.terms_version > 0

    @property
    def has_second_factor(self) -> bool:
        return self.authenticator_id is not None

    @property
    def is_ready(self) -> bool:
        """Whether the password is a signature yet. Signing in may take a second factor as well."""
        return self.has_accepted_terms and not self.must_change_password


class TokenManager(models.Manager["Token"]):
    def working(self) -> models.QuerySet["Token"]:
        return self.filter(revoked_at=None).exclude(expires_at__lte=timezone.now())


class Token(models.Model):
    """Only the hash is kept. The secret is 256 random bits, so a fast hash is enough."""

    class Scope(models.TextChoices):
        FULL = "full", "Reads and changes"
        READ = "read", "Only reads"
        CALENDAR = "calendar", "Only reads the roster's calendar"

    user = models.ForeignKey(User, models.PROTECT, related_name="tokens")
    name = models.CharField(max_length=100)
    digest = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(default=timezone.now)
    revoked_at = models.DateTimeField(null=True, blank=True)
    scope = models.CharField(max_length=10, choices=Scope, default=Scope.FULL)
    expires_at = models.DateTimeField(null=True, blank=True)
    last_used_at = models.DateTimeField(null=True, blank=True)
    manages_accounts = models.BooleanField(default=False, help_text="Whether its owner did when it was made.")
    parent = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, related_name="children", help_text="The token that made it."
    )

    objects: ClassVar[TokenManager] = TokenManager()

    def __str__(self) -> str:
        return self.name

    @property
    def read_only(self) -> bool:
        return self.scope != self.Scope.FULL

    @property
    def has_expired(self) -> bool:
        return self.expires_at is not None and self.expires_at <= timezone.now()

    @staticmethod
    def new_secret() -> str:
        return f"eds_{secrets.token_urlsafe(32)}"

    @staticmethod
    def digest_of(secret: str) -> str:
        return sha256(secret.encode()).hexdigest()


class LinkManager(models.Manager["Link"]):
    def working(self) -> models.QuerySet["Link"]:
        return self.filter(ended=False, expires_at__gt=timezone.now())


class Link(models.Model):
    """A single-use link with which a person chooses their password. Only the hash of its secret is kept."""

    class Purpose(models.TextChoices):
        INVITATION = "invitation"
        RESET = "reset"

    user = models.ForeignKey(User, models.PROTECT, related_name="links")
    purpose = models.CharField(max_length=10, choices=Purpose)
    digest = models.CharField(max_length=64, unique=True)
    address = models.CharField(max_length=254)
    delivery = models.ForeignKey("notifications.Delivery", models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField()
    expires_at = models.DateTimeField()
    ended = models.BooleanField(default=False, help_text="Used, replaced, or overtaken by a change to the account.")

    objects: ClassVar[LinkManager] = LinkManager()

    def __str__(self) -> str:
        return f"Link {self.pk}"

    @property
    def state(self) -> str:
        """`expired`, or how far the message has got: its delivery's state."""
        return self.delivery.state if self.delivery and self.expires_at > timezone.now() else "expired"


class RecoveryCode(models.Model):
    """One that is still unused. Only the hash is kept."""

    authenticator = models.ForeignKey("otp_totp.TOTPDevice", models.CASCADE, related_name="recovery_codes")
    digest = models.CharField(max_length=64)

    def __str__(self) -> str:
        return f"Recovery code {self.pk}"


class Rotation(models.Model):
    """Officers who take turns on call. edstatus/oncall/turns.py says what its pattern means."""

    name = models.CharField(max_length=60)
    officers = models.JSONField(help_text="Their ids, in order.")
    first_day = models.DateField()
    starts = models.TimeField()
    ends = models.TimeField()
    weekdays = models.JSONField()
    turn_days = models.PositiveSmallIntegerField()
    next_is_backup = models.BooleanField()
    ends_at = models.DateTimeField(null=True)
    written_until = models.DateField(help_text="The last day whose shift has been put on the roster.")

    def __str__(self) -> str:
        return self.name

    @property
    def pattern(self) -> str:
        days = "Every day" if len(self.weekdays) == 7 else ", ".join(day_abbr[each] for each in self.weekdays)
        hours = (
            f"24 hours from {self.starts:%H:%M}"
            if self.starts == self.ends
            else f"{self.starts:%H:%M} to {self.ends:%H:%M}"
        )
        count, unit = (self.turn_days, "day") if self.turn_days % 7 else (self.turn_days // 7, "week")
        return f"{days}, {hours}. A turn lasts {count} {unit}{'s' * (count > 1)}."

    def officers_in(self, turn: int) -> tuple[int, int | None]:
        """The ids of the officer and the backup."""
        officer, following = (self.officers[each % len(self.officers)] for each in (turn, turn + 1))
        return officer, following if self.next_is_backup and following != officer else None


class Duty(models.Model):
    """A shift on the on-call roster."""

    officer = models.ForeignKey(User, models.PROTECT, related_name="+")
    backup = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    starts_at = models.DateTimeField()
    ends_at = models.DateTimeField(db_index=True)
    rotation = models.ForeignKey(Rotation, models.PROTECT, null=True, related_name="shifts")
    # Who had it before a swap or an override.
    usual_officer = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    usual_backup = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")

    class Meta:
        constraints = [
            models.CheckConstraint(condition=models.Q(ends_at__gt=models.F("starts_at")), name="duty_has_length")
        ]

    def __str__(self) -> str:
        return f"On-call shift {self.pk}"

    @property
    def is_manned(self) -> bool:
        return self.officer.is_active and self.officer.is_ems

    @property
    def working_backup(self) -> User | None:
        return self.backup if self.backup and self.backup.is_active and self.backup.is_ems else None
