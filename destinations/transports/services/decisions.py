from collections.abc import Mapping
from typing import Any

from django.utils import timezone

from destinations.rules import decide
from destinations.transports import tasks, worker
from destinations.transports.models import RECOMMENDATION, Decision
from destinations.transports.question import read_question, scenario_for
from edstatus.accounts.models import User
from edstatus.accounts.roles import DECIDERS, require
from edstatus.county.selectors import current_version
from edstatus.hospitals.board import board


def recommend(*, actor: User, question: Mapping[str, Any]) -> Decision:
    require(actor, DECIDERS)
    version = current_version()
    county, now = version.county, timezone.now()
    asked, statuses = read_question(question, county), board(county)
    scenario = scenario_for(asked, county, statuses, now)
    inputs = scenario.model_dump(mode="json")
    answer = worker.ask(tasks.recommend, version.number, inputs)
    return Decision.objects.create(
        asked_by=actor,
        made_at=now,
        county_version=version,
        question=asked.model_dump(mode="json"),
        inputs=inputs,
        result=answer or RECOMMENDATION.dump_python(decide(county, scenario), mode="json"),
        advisories={each.slug: [notice.text for notice in each.advisories] for each in statuses if each.advisories},
        computed_by=Decision.Computer.WORKER if answer else Decision.Computer.WEB,
    )
