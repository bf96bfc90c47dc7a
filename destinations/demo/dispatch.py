"""The demo's response plan, and units for it to send."""

import re

from django.utils import timezone

from destinations.calls.models import Certificate, Post
from destinations.transports.models import Unit
from edstatus.accounts.models import User
from edstatus.county import services
from edstatus.county.selectors import current_county, current_version

UNITS = [
    ("Medic 1", "als", "ambulance", "mercy"),
    ("Ambulance 2", "bls", "ambulance", "memorial"),
    ("Medic 4", "als", "ambulance", "delano"),
    ("Engine 5", "als", "first_responder", "kern-medical"),
    ("Engine 6", "als", "first_responder", "mercy-southwest"),
    ("Critical Care 7", "als", "critical_care_team", "san-joaquin"),
    ("Bariatric 8", "als", "bariatric", "heart"),
    ("Van 9", "bls", "mental_health", "kern-medical"),
]


def with_plan(county_file: str, plan: str) -> str:
    return re.sub(r'(?m)^plan = ".*"', f'plan = "{plan}"', county_file)


def switch_to(plan: str) -> None:
    version = current_version()
    admin = User.objects.get(username="admin")
    services.load_version(actor=admin, text=with_plan(version.text, plan), replaces=version.number)


def post_units() -> None:
    provider, county = User.objects.get(username="crew-als").organization, current_county()
    for name, level, kind, slug in UNITS:
        unit, _ = Unit.objects.get_or_create(provider=provider, name=name, level=level)
        hospital = county.by_slug[slug]
        where = {"place": f"at {hospital.name}", "position": hospital.model_dump(include={"latitude", "longitude"})}
        Post.objects.create(unit=unit, kind=kind, in_service=True, placed_at=timezone.now(), **where)
    Certificate.objects.create(user=User.objects.get(username="dispatch"))
