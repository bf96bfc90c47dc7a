"""A call keeps the plan that it began under, by name. A county's own is named after the version that holds it."""

from destinations.calls import plans
from edstatus.county.models import CountyVersion
from edstatus.county.selectors import county_with_digest

OWN = "own-"
LONGEST = 20


def name_in(version: CountyVersion) -> str:
    plan = version.county.dispatch.plan
    return f"{OWN}{version.digest}"[:LONGEST] if plan == "own" else plan


def plan_named(name: str) -> plans.Plan:
    own = county_with_digest(name.removeprefix(OWN)).dispatch.own if name.startswith(OWN) else None
    return own or plans.load(name)
