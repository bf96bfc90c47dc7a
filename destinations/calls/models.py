from django.db import models
from django.db.models import Q
from django.utils import timezone

from destinations.calls import plans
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

    plan_name = models.CharField(max_length=20, help_text="It keeps the plan that it began under.")
    received_at = models.DateTimeField(default=timezone.now, db_index=True)
    address = models.CharField(max_length=200, blank=True)
    callback = models.CharField(max_length=40, blank=True)
    caller = models.CharField(max_length=100, blank=True)
    patients = models.PositiveSmallIntegerField(null=True)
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
        return plans.load(self.plan_name)

    @property
    def location(self) -> str:
        return ", ".join(filter(None, [self.address, self.place and f"near {self.place}"]))

    @property
    def nature(self) -> str:
        return self.plan.problems.get(self.problem) or self.complaint or "Medical call"

    @property
    def waiting_for(self) -> str:
        """Why it is open with no unit on it."""
        sent = self.assignments.all()
        if self.outcome or any(each.active for each in sent):
            return ""
        if any(each.arrived for each in sent) or (sent and not self.planned["roles"]):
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
