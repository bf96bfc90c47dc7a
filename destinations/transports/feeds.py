from collections.abc import Iterator, Set
from functools import lru_cache

from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from destinations.transports.traffic import drawn, traffic
from edstatus.accounts.roles import DECIDERS, Role
from edstatus.county.models import CountyVersion
from edstatus.county.selectors import current_county, current_version
from edstatus.live.listeners import SCREENS, organization_screens, role_screens
from edstatus.live.sources import Channel, Items, fragments, source, unhurried_source


@unhurried_source
def ambulance_counts(audiences: Set[str]) -> Iterator[tuple[Channel, Items]]:
    if SCREENS not in audiences:
        return
    counts = traffic(current_county())
    every_hospital = {f"traffic-{each.hospital}": drawn(each) for each in counts}
    for role in DECIDERS:
        yield fragments(role_screens(role), "traffic", every_hospital)
    for each in counts:
        if (own := organization_screens(each.hospital_id)) in audiences:
            yield fragments(own, "traffic", {f"traffic-{each.hospital}": drawn(each)})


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
