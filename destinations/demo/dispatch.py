"""The demo's response plan, units for it to send, and addresses to send them to."""

import csv
import re
from io import BytesIO, StringIO
from itertools import product

from django.utils import timezone

from destinations.calls.models import Certificate, Post
from destinations.calls.services import addresses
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
STREETS = ("Main St", "Maple Ave", "Center St", "N Orchard Rd", "Oak Ln")


def with_plan(county_file: str, plan: str) -> str:
    return re.sub(r'(?m)^plan = ".*"', f'plan = "{plan}"', county_file)


def switch_to(plan: str) -> None:
    version = current_version()
    admin = User.objects.get(username="admin")
    services.load_version(actor=admin, text=with_plan(version.text, plan), replaces=version.number)


def post_units() -> None:
    provider, county = User.objects.get(username="crew-als").organization, current_county()
    for n, (name, level, kind, slug) in enumerate(UNITS):
        unit, _ = Unit.objects.get_or_create(provider=provider, name=name, level=level)
        hospital = county.by_slug.get(slug) or county.hospitals[n % len(county.hospitals)]
        where = {"place": f"at {hospital.name}", "position": hospital.model_dump(include={"latitude", "longitude"})}
        Post.objects.create(unit=unit, kind=kind, in_service=True, placed_at=timezone.now(), **where)
    Certificate.objects.create(user=User.objects.get(username="dispatch"))
    _list_addresses()


def _list_addresses() -> None:
    """Made up: every town has the same few streets, so the console has to tell them apart."""
    towns = {each.name.partition(",")[0]: each for each in reversed(current_county().places)}
    writer = csv.writer(text := StringIO())
    writer.writerow(["Address", "Town", "Latitude", "Longitude"])
    for (town, middle), (row, street), block in product(towns.items(), enumerate(STREETS), range(1, 6)):
        position = round(middle.latitude + row * 0.002, 5), round(middle.longitude + block * 0.002, 5)
        writer.writerow([f"{block}00 {street}", town, *position])
    file = addresses.read(actor=None, file=BytesIO(text.getvalue().encode()), name="made-up-addresses.csv")
    if file.count:  # a county file need name no places
        addresses.use(actor=None, file=file)
