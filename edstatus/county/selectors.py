from edstatus.county.models import CountyVersion
from edstatus.county.schema import County

_in_force: CountyVersion | None = None


def current_version() -> CountyVersion:
    """Asks the database every time, so that all processes change version together."""
    global _in_force
    newest = CountyVersion.objects.values_list("number", "digest").latest("number")
    version = _in_force
    if version is None or (version.number, version.digest) != newest:
        version = _in_force = CountyVersion.objects.get(number=newest[0])
    return version


def current_county() -> County:
    return current_version().county


def last_known_county() -> County | None:
    """With no query, for pages that must render when the database is down."""
    return _in_force.county if _in_force else None
