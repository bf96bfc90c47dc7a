from django.db import models
from django.utils import timezone
from pydantic import TypeAdapter

from destinations.rules import Recommendation, Scenario, decide
from edstatus.accounts.models import User
from edstatus.core.append_only import AppendOnly
from edstatus.county.models import CountyVersion

RECOMMENDATION = TypeAdapter(Recommendation)


class Decision(AppendOnly):
    """A recommendation, with all that is needed to work it out again."""

    class Computer(models.TextChoices):
        WORKER = "worker"
        WEB = "web"

    asked_by = models.ForeignKey(User, models.PROTECT, related_name="decisions")
    made_at = models.DateTimeField(default=timezone.now)
    county_version = models.ForeignKey(CountyVersion, models.PROTECT, related_name="+")
    question = models.JSONField(help_text="What the crew sent.")
    inputs = models.JSONField(help_text="The question and the board at that moment, as in a scenario file.")
    result = models.JSONField()
    advisories = models.JSONField(help_text="By hospital. Shown with the result, and no part of it.")
    computed_by = models.CharField(max_length=6, choices=Computer)

    def __str__(self) -> str:
        return f"Decision {self.pk}"

    @property
    def scenario(self) -> Scenario:
        return Scenario.model_validate(self.inputs)

    @property
    def recommendation(self) -> Recommendation:
        return RECOMMENDATION.validate_python(self.result)

    def replay(self) -> Recommendation:
        return decide(self.county_version.county, self.scenario)
