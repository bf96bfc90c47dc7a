from collections.abc import Iterator, Set
from functools import lru_cache

from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from destinations.transports import selectors
from destinations.transports.traffic import drawn, traffic
from edstatus.accounts.roles import DECIDERS, Role
from edstatus.county.models import CountyVersion
from edstatus.county.schema import County
from edstatus.county.selectors import current_county, current_version
from edstatus.live.listeners import SCREENS, organization_screens, role_screens
from edstatus.live.sources import Channel, Items, fragments, source


def routing_banner(county: County) -> SafeString:
    routing = selectors.routing()
    return render_to_string("transports/routing_banner.html", {"routing": routing, "queue": routing.queue(county)})


@source
def routing_and_traffic(audiences: Set[str]) -> Iterator[tuple[Channel, Items]]:
    if SCREENS not in audiences:
        return
    county = current_county()
    yield fragments(SCREENS, "routing", {"routing-banner": routing_banner(county)})
    counts, news = traffic(county), list(selectors.recent_news(minutes=2))
    every_hospital = {f"traffic-{each.hospital}": drawn(each) for each in counts}
    for role in DECIDERS:
        yield fragments(role_screens(role), "traffic", every_hospital)
    for each in counts:
        if (own := organization_screens(each.hospital_id)) in audiences:
            yield fragments(own, "traffic", {f"traffic-{each.hospital}": drawn(each)})
            # An urgent patient has an alarm instead.
            chimed = (event for event in news if not (event.kind == "sent" and event.transport.urgent))
            mine = (event for event in chimed if event.hospital_id == each.hospital_id)
            chimes = {
                event.pk: {"id": event.pk, "text": f"{event.transport.caller}: {_words(event.kind)}"} for event in mine
            }
            yield Channel(own, "chimes", "chimes"), chimes


@source
def designations(audiences: Set[str]) -> Iterator[tuple[Channel, Items]]:
    """For a crew's phone to keep against a loss of signal."""
    if (crews := role_screens(Role.CREW)) in audiences:
        version = current_version()
        yield fragments(crews, "designations", {"designations": _designations(version, version.digest)})


@lru_cache(maxsize=1)
def _designations(version: CountyVersion, digest: str) -> SafeString:
    county = version.county
    lists = [(each.label, [county.by_slug[slug].name for slug in each.hospitals]) for each in county.categories]
    lists.append(("Helipad", [each.name for each in county.by_slug.values() if each.helipad]))
    return render_to_string("transports/designations.html", {"lists": [each for each in lists if each[1]]})


def _words(kind: str) -> str:
    return "inbound" if kind == "sent" else "no longer coming"
