"""Whether two declarations may be of one event. It errs towards asking, which costs one press."""

import re
from difflib import SequenceMatcher

from django.db.models import QuerySet

from destinations.medalerts.models import Incident
from edstatus.core.prepared import Prepared
from edstatus.county.geography import Point
from edstatus.county.selectors import current_county
from edstatus.inbox.services import sentence

SAME_SCENE_KM = 3
# Someone who is not at the scene picks the nearest named place, which may be this far off.
SAME_DISTRICT_KM = 20
SMALL_WORDS = {"a", "an", "and", "at", "by", "in", "near", "of", "on", "the", "with"}


def place(incident: Incident, location: Point | None) -> None:
    incident.latitude, incident.longitude = (location.latitude, location.longitude) if location else (None, None)
    incident.scene = current_county().whereabouts(location) if location else ""


@Prepared
def _active() -> QuerySet[Incident]:
    return Incident.objects.filter(state=Incident.State.ACTIVE, overload=False).order_by("pk")


def alike(incident: Incident) -> list[Incident]:
    """The active ones that may be the same event, oldest first, unless someone has said that they are not."""
    if incident.overload:
        return []
    settled = {incident.pk, *incident.distinct_from}
    others = [each for each in _active() if each.drill == incident.drill and each.pk not in settled]
    return [each for each in others if incident.pk not in each.distinct_from and _may_be_one(incident, each)]


def queries(incident: Incident) -> list[str]:
    return [f"{each} is already active: {sentence(each.title)} Is this the same one?" for each in alike(incident)]


def _may_be_one(one: Incident, other: Incident) -> bool:
    if one.point and other.point:
        km = one.point.km_to(other.point)
        return km <= SAME_SCENE_KM or (km <= SAME_DISTRICT_KM and _titles_agree(one.title, other.title))
    # An incident of an earlier release has its scene in words alone.
    return bool(one.scene and one.scene == other.scene) or _titles_agree(one.title, other.title)


def _titles_agree(one: str, other: str) -> bool:
    """Half of the shorter one's words are in the other, or they differ by a slip of typing."""
    one, other = one.casefold(), other.casefold()
    fewer, more = sorted((set(re.findall(r"\w+", each)) - SMALL_WORDS for each in (one, other)), key=len)
    shared = len(fewer & more)
    return 0 < len(fewer) <= 2 * shared or SequenceMatcher(None, one, other).ratio() >= 0.8
