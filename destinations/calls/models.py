from django.db import models
from django.db.models import Q
from django.utils import timezone

from destinations.calls import plans
from destinations.calls.addresses.columns import PARTS
from destinations.calls.plan_names import plan_named
from destinations.transports.models import Transport, Unit
from edstatus.accounts.models import User
from edstatus.core.append_only import AppendOnly
from edstatus.county.geography import Point


class Mode(models.TextChoices):
    EMERGENCY = "emergency"
    DOWNGRADED = "downgraded"


class Answer(models.TextChoices):
    UNKNOWN = "unknown", "Unk"
    YES = "yes"
    NO = "no"


class Located(models.Model):
    place = models.CharField(max_length=100, blank=True, help_text="The nearest of the county's named places.")
    position = models.JSONField(null=True)

    class Meta:
        abstract = True

    @property
    def point(self) -> Point | None:
        return Point(**self.position) if self.position else None


class Call(Located):
    """How a call stands now. Its entries keep how it got there. Services lock this row first."""

    class Outcome(models.TextChoices):
        DONE = "done", "Dealt with"
        UNFOUNDED = "unfounded", "Unfounded: no patient was found"
        CANCELLED = "cancelled"
        INFORMATION = "information", "Information or advice only"
        DUPLICATE = "duplicate", "Another call covers it"

    class Source(models.TextChoices):
        ADDRESS = "address", "the county's address list"
        MAP = "map", "the map"
        COORDINATES = "coordinates", "the coordinates typed"

    plan_name = models.CharField(max_length=20, help_text="It keeps the plan that it began under.")
    received_at = models.DateTimeField(default=timezone.now, db_index=True)
    address = models.CharField(max_length=200, blank=True)
    located_by = models.CharField(
        max_length=12, choices=Source, blank=True, help_text="Empty when its position is only that of its place."
    )
    callback = models.CharField(max_length=40, blank=True)
    caller = models.CharField(max_length=100, blank=True)
    patients = models.PositiveSmallIntegerField(null=True)
    patients_said = models.CharField(max_length=60, blank=True, help_text="The caller's words, if not a plain number.")
    age_said = models.CharField(max_length=60, blank=True, help_text="The caller's words, if not a plain number.")
    age = models.PositiveSmallIntegerField(null=True)
    age_unit = models.CharField(max_length=6, default="years")
    complaint = models.CharField(max_length=300, blank=True)
    conscious = models.CharField(max_length=7, choices=Answer, default=Answer.UNKNOWN)
    breathing = models.CharField(max_length=7, choices=Answer, default=Answer.UNKNOWN)
    hazmat = models.CharField(max_length=7, choices=Answer, default=Answer.UNKNOWN)
    hazards = models.CharField(max_length=300, blank=True)
    problem = models.CharField(max_length=30, blank=True)
    determinant = models.CharField(max_length=6, blank=True)
    answers = models.JSONField(default=dict, help_text="To the plan's own questions.")
    marks = models.JSONField(default=list, help_text="Facts that, once true, stay so.")

    planned = models.JSONField(default=dict, help_text="What the plan last gave.")
    mode = models.CharField(max_length=10, choices=Mode, blank=True)
    priority = models.CharField(max_length=2, blank=True)
    outcome = models.CharField(max_length=12, choices=Outcome, blank=True, db_index=True, help_text="Empty while open.")

    def __str__(self) -> str:
        return f"Call {self.pk}"

    @property
    def plan(self) -> plans.Plan:
        return plan_named(self.plan_name)

    @property
    def location(self) -> str:
        tapped = self.point if self.located_by == self.Source.MAP else None
        spot = f"map point {tapped.latitude:.4f}, {tapped.longitude:.4f}" if tapped else ""
        return ", ".join(filter(None, [self.address, self.place and f"near {self.place}", spot]))

    @property
    def patients_in_words(self) -> str:
        return self.patients_said or ("" if self.patients is None else str(self.patients))

    @property
    def age_in_words(self) -> str:
        return self.age_said or ("" if self.age is None else f"{self.age} {self.age_unit}")

    @property
    def nature(self) -> str:
        return self.plan.problems.get(self.problem) or self.complaint or "Medical call"

    @property
    def waiting_for(self) -> str:
        """Why it is open with no unit on it, or with none in place of one that was called away."""
        sent = self.assignments.all()
        covered = {each.role for each in sent if each.active}
        if not self.outcome and any(each.gap and each.role not in covered for each in sent):
            return "Uncovered"
        if self.outcome or covered:
            return ""
        if any(each.attended for each in sent) or (sent and not self.planned["roles"]):
            return "All clear: close it"
        if self.planned["hold"] or not self.planned["incident"]:
            return "On hold" if self.planned["hold"] else "No incident yet"
        return "No unit left on it" if sent else "No unit sent"


class Post(Located):
    """What dispatch knows of a unit. One with no row is an ambulance, in service while it has a crew."""

    class Kind(models.TextChoices):
        AMBULANCE = "ambulance"
        FIRST_RESPONDER = "first_responder", "First responder"
        CRITICAL_CARE_TEAM = "critical_care_team", "Critical care team"
        CRITICAL_CARE = "critical_care", "Critical care paramedic"
        BARIATRIC = "bariatric"
        MENTAL_HEALTH = "mental_health", "Mental health"

    unit = models.OneToOneField(Unit, models.PROTECT, primary_key=True, related_name="post")
    kind = models.CharField(max_length=20, choices=Kind, default=Kind.AMBULANCE)
    in_service = models.BooleanField(null=True, help_text="Null goes by whether it has a crew.")
    placed_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return str(self.unit)

    @property
    def role(self) -> str:
        return self.kind if self.kind == self.Kind.FIRST_RESPONDER else self.Kind.AMBULANCE


class Assignment(models.Model):
    class Step(models.TextChoices):
        DISPATCHED = "dispatched"
        ACKNOWLEDGED = "acknowledged"
        EN_ROUTE = "en_route", "En route"
        STAGED = "staged"
        ON_SCENE = "on_scene", "On scene"
        AT_PATIENT = "at_patient", "At patient"
        TRANSPORTING = "transporting"
        CLEAR = "clear"

    call = models.ForeignKey(Call, models.PROTECT, related_name="assignments")
    unit = models.ForeignKey(Unit, models.PROTECT, related_name="assignments")
    kind = models.CharField(max_length=20, choices=Post.Kind)
    role = models.CharField(max_length=20)
    minutes = models.FloatField(null=True, help_text="Estimated, when it was sent.")
    step = models.CharField(max_length=12, choices=Step, default=Step.DISPATCHED)
    since = models.DateTimeField(default=timezone.now)
    reached = models.JSONField(default=list, help_text="Every step that it has stamped.")
    planned_mode = models.CharField(max_length=10, blank=True)
    mode = models.CharField(max_length=10, choices=Mode, blank=True)
    transport = models.ForeignKey(Transport, models.PROTECT, null=True, related_name="+")
    trips = models.JSONField(default=list, help_text="The id of each transport of one of this call's patients.")
    closer = models.BooleanField(default=False, help_text="It was sent as the closer unit.")
    called_away = models.BooleanField(default=False, help_text="It left with a patient who is not this call's.")
    gap = models.BooleanField(default=False, help_text="It was called away, and none has been sent in its place.")

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["unit"], condition=~Q(step="clear"), name="one_call_at_a_time")]

    def __str__(self) -> str:
        return str(self.unit)

    @property
    def active(self) -> bool:
        return self.step != self.Step.CLEAR

    @property
    def arrived(self) -> bool:
        return not {"on_scene", "at_patient", "transporting"}.isdisjoint(self.reached)

    @property
    def attended(self) -> bool:
        """It reached the scene, and did not leave it for someone else."""
        return self.arrived and not self.called_away

    @property
    def responding(self) -> bool:
        return self.active and not self.arrived

    @property
    def may_go_to_an_ed(self) -> bool:
        carries = self.role == Post.Kind.AMBULANCE and self.kind != Post.Kind.MENTAL_HEALTH
        return carries and self.arrived and not self.transport_id

    @property
    def is_als(self) -> bool:
        return self.unit.level == Unit.Level.ALS and self.kind != Post.Kind.MENTAL_HEALTH


class Entry(AppendOnly):
    """A line of a call's log. The caller's name and number are never in one."""

    call = models.ForeignKey(Call, models.PROTECT, related_name="entries")
    assignment = models.ForeignKey(Assignment, models.PROTECT, null=True, related_name="entries")
    kind = models.CharField(max_length=30)
    at = models.DateTimeField(default=timezone.now)
    by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    text = models.TextField()
    why = models.TextField(blank=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.text


class Certificate(models.Model):
    """This dispatcher is a certified EMD."""

    user = models.OneToOneField(User, models.PROTECT, primary_key=True, related_name="+")

    def __str__(self) -> str:
        return str(self.user)


class AddressFile(models.Model):
    """One import of the county's address points. At most one is in use, and one on its way."""

    class State(models.TextChoices):
        READING = "reading"
        REFUSED = "refused"
        PREVIEW = "preview"
        IN_USE = "in_use", "In use"
        DROPPED = "dropped"

    name = models.CharField(max_length=100)
    state = models.CharField(max_length=10, choices=State, default=State.READING)
    by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    at = models.DateTimeField(default=timezone.now)
    rows = models.PositiveIntegerField(default=0)
    count = models.PositiveIntegerField(default=0, help_text="Of addresses. With those left out, it makes the rows.")
    headers = models.JSONField(default=list)
    columns = models.JSONField(default=list, help_text="For each sheet, the header that each part was read from.")
    left_out = models.JSONField(default=list, help_text="Each reason, its number of rows, and the first of them.")
    refusal = models.TextField(blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["state"], condition=~Q(state="dropped"), name="one_address_file_at_a_time")
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def read_as(self) -> list[tuple[str, str]]:
        """Each part's label, with its header."""
        pairs = ((PARTS[part].label, sheet[part]) for part in PARTS for sheet in self.columns if part in sheet)
        return list(dict.fromkeys(pairs))

    @property
    def sample(self) -> list["AddressPoint"]:
        return list(self.points.order_by("pk")[:5])


class AddressPoint(models.Model):
    file = models.ForeignKey(AddressFile, models.PROTECT, related_name="points", db_index=False)
    street = models.CharField(max_length=120, help_text="With its number, as the file has it.")
    town = models.CharField(max_length=60, blank=True)
    latitude = models.FloatField()
    longitude = models.FloatField()

    number = models.CharField(max_length=9, blank=True)
    words = models.CharField(max_length=255, help_text="The street and town in one spelling, each between spaces.")
    spot = models.CharField(max_length=16, help_text="To a kilometre: it tells a repeat from a namesake elsewhere.")

    class Meta:
        # Searches go by this index too.
        constraints = [models.UniqueConstraint(fields=["file", "number", "words", "spot"], name="each_address_once")]

    def __str__(self) -> str:
        return ", ".join(filter(None, [self.street, self.town]))

    @property
    def point(self) -> Point:
        return Point(latitude=self.latitude, longitude=self.longitude)
