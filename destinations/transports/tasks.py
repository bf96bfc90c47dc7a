from typing import Any

from celery import shared_task

from destinations.rules import Scenario, decide
from destinations.transports.models import RECOMMENDATION
from edstatus.county.models import CountyVersion


@shared_task(ignore_result=False)
def recommend(county_version: int, inputs: dict[str, Any]) -> Any:
    county = CountyVersion.objects.get(number=county_version).county
    return RECOMMENDATION.dump_python(decide(county, Scenario.model_validate(inputs)), mode="json")
