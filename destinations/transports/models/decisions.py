from datetime import datetime
from functools import cached_property

from django.db import models
from django.utils import timezone
from pydantic import TypeAdapter

from destinations.rules import Recommendation, Scenario, decide
from destinations.transports.roads import Travel
from edstatus.accounts.models import User
from edstatus.core.append_only import AppendOnly
from edstatus.county.geography import Point
from edstatus.county.models import CountyVersion
from edstatus.county.schema import County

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
    located_at = models.DateTimeField(null=True, help_text="When a phone was at the location, if one gave it.")
    aboard = models.JSONField(default=list, help_text="The trips of the other patients who were weighed with this one.")
    travel = models.CharField(max_length=10, choices=Travel, default=Travel.ESTIMATE)
    transport = models.ForeignKey(
        "Transport", models.PROTECT, null=True, related_name="second_thoughts", help_text="A trip already under way."
    )
    computed_by = models.CharField(max_length=6, choices=Computer)

    def __str__(self) -> str:
        return f"Decision {self.pk}"

    @property
    def travel_source(self) -> Travel:
        return Travel(self.travel)

    @cached_property
    def scenario(self) -> Scenario:
        return Scenario.model_validate(self.inputs)

    @cached_property
    def recommendation(self) -> Recommendation:
        return RECOMMENDATION.validate_python(self.result)

    @property
    def county(self) -> County:
        return self.county_version.county

    @property
    def patient(self) -> str:
        """Age, findings and categories, in words."""
        return self.scenario.request.in_words(self.county)

    @property
    def location(self) -> Point:
        return Point(**self.question["location"])

    @property
    def located(self) -> datetime:
        """When the unit was at the location."""
        return self.located_at or self.made_at

    @property
    def under_way(self) -> bool:
        """It is for a unit that was already moving."""
        return bool(self.transport_id or self.aboard)

    @property
    def scene(self) -> str:
        return self.county.whereabouts(self.location)

    def replay(self) -> Recommendation:
        return decide(self.county, self.scenario)
