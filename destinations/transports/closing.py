"""What closing a hospital would do, for whoever has to decide it."""

from dataclasses import dataclass

from destinations.transports.models import Transport
from destinations.transports.reach import out_of_reach
from edstatus.county.schema import County
from edstatus.hospitals.models import Hospital
from edstatus.hospitals.selectors import hospitals


@dataclass(frozen=True)
class Effects:
    # The urgent first, then the nearest.
    on_the_way: list[Transport]
    units_on_the_way: int
    # Of those on the way, the names of the units that no page would get to.
    out_of_reach: list[str]
    units_waiting: int
    # The lists that would have no open hospital in the county, and those that would have one, with its name.
    lost: list[str]
    down_to_one: list[tuple[str, str]]
    still_open: int


def effects_of_closing(hospital: Hospital, county: County) -> Effects:
    active = hospital.transports.filter(state__in=Transport.ACTIVE, drill=False)
    trips = list(active.select_related("unit").order_by("-urgent", "expected_at", "pk"))
    on_the_way = [each for each in trips if each.state == Transport.State.EN_ROUTE]
    still_open = dict(hospitals().filter(closure=None).exclude(pk=hospital.pk).values_list("slug", "name"))
    lists = {each.label: each.hospitals for each in county.categories}
    lists["Helipad"] = tuple(slug for slug, each in county.by_slug.items() if each.helipad)
    left = {
        label: [still_open[slug] for slug in slugs if slug in still_open]
        for label, slugs in lists.items()
        if hospital.slug in slugs
    }
    return Effects(
        on_the_way=on_the_way,
        units_on_the_way=len({each.unit_id for each in on_the_way}),
        out_of_reach=out_of_reach(on_the_way),
        units_waiting=len({each.unit_id for each in trips if each.state == Transport.State.WAITING}),
        lost=[label for label, names in left.items() if not names],
        down_to_one=[(label, names[0]) for label, names in left.items() if len(names) == 1],
        still_open=len(still_open.keys() - set(county.special_purpose)),
    )
