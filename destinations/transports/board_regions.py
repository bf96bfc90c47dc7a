"""What this app adds to the board: a hospital's own ambulances on its wall, and the numbers to phone on paper."""

from typing import Any, NamedTuple

from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet

from destinations.transports.door import Row
from destinations.transports.models import Event, HospitalContacts, Transport
from destinations.transports.regions import door_of
from edstatus.accounts.models import Organization, User
from edstatus.accounts.roles import EVERYONE, Role
from edstatus.core.prepared import Prepared
from edstatus.county.selectors import current_county
from edstatus.hospitals.models import Closure
from edstatus.live.cues import rows
from edstatus.live.regions import Common, Region, Watched


class Listed(NamedTuple):
    id: str
    title: str
    rows: list[Row]


class OwnAmbulances(Region[Organization]):
    """Passers-by can read a wall, so it has no patient's age, complaint or note."""

    name, template, roles = "own-ambulances", "transports/board/own_ambulances.html", frozenset({Role.WALL})

    def audience(self, user: User) -> Organization:
        if user.organization.kind != Organization.Kind.HOSPITAL:
            raise PermissionDenied("Only a hospital's wall display has ambulances of its own.")
        return user.organization

    def context(self, viewer: Organization) -> dict[str, Any]:
        """The urgent have a list of their own, so that the pages of the others never hide one."""
        door = door_of(viewer.pk)
        coming = [each for each in door.first() + door.inbound() if not each.over]
        urgent = {each.pk for each in door.en_route if each.urgent}
        first = [each for each in coming if each.pk in urgent]
        others = sorted((each for each in coming if each.pk not in urgent), key=lambda each: (not each.at, each.at))
        waiting = [each for each in door.at_the_door(for_ed_staff=False) if not each.over]
        lists = [Listed("own-urgent", "Urgent inbound", first)] if first else []
        lists += [
            Listed("own-waiting", "Waiting", waiting),
            Listed("own-inbound", "Also inbound" if first else "Inbound", others),
        ]
        closed = Closure.objects.filter(hospital=viewer.pk, state=Closure.State.APPROVED).exists()
        return {"hospital": viewer, "closed": closed, "lists": lists}

    def watches(self, viewer: Organization) -> Watched:
        ours = (rows(model, hospital=viewer.pk) for model in (Closure, Event, Transport))
        return [*ours, *door_of(viewer.pk).changes_at()]


@Prepared
def _ed_phones() -> QuerySet[HospitalContacts, Any]:
    return HospitalContacts.objects.values_list("hospital__slug", "ed_phone")


class Numbers(Common):
    """Each ED's own line. Those of its manager and house supervisor are not for everyone."""

    name, template, roles = "numbers", "transports/board/numbers.html", EVERYONE
    check_seconds = 600
    area: str

    def context(self, viewer: None) -> dict[str, Any]:
        county, phones = current_county(), dict(_ed_phones())
        listed = [county.by_slug[slug] for slug in county.areas.get(self.area, county.by_slug)]
        return {
            "numbers": [
                (county.fallback_name, county.fallback_phone),
                *((each.name, phones.get(each.slug, "")) for each in listed),
                *((f"{each.name} (out of county)", each.phone) for each in county.neighbours if each.phone),
            ]
        }

    def watches(self, viewer: None) -> Watched:
        return [HospitalContacts]
