from collections import defaultdict
from collections.abc import Iterator, Set

from django.db.models import Count
from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from destinations.medalerts import selectors, sharing
from destinations.medalerts.models import Incident
from destinations.medalerts.services.polls import summary
from edstatus.live.listeners import SCREENS, organization_screens
from edstatus.live.sources import Channel, Items, fragments, source


def banner() -> SafeString:
    active = Incident.objects.filter(state=Incident.State.ACTIVE).annotate(count=Count("patients")).order_by("pk")
    return render_to_string("medalerts/banner.html", {"incidents": active})


@source
def banner_and_polls(audiences: Set[str]) -> Iterator[tuple[Channel, Items]]:
    """A hospital's screens sound, and show the form, for as long as a poll awaits its answer."""
    if SCREENS not in audiences:
        return
    yield fragments(SCREENS, "med_alerts", {"med-alert-banner": banner()})
    awaited: defaultdict[str, dict[int, object]] = defaultdict(dict)
    answers = list(selectors.awaited_answers())
    claims = sharing.claims_around_each({each.poll.incident for each in answers})
    for answer in answers:
        if (audience := organization_screens(answer.hospital_id)) in audiences:
            context = {"answer": answer, "incident": answer.poll.incident, "summary": summary(answer.poll.incident)}
            context["shared"] = sharing.reminder(claims[answer.poll.incident_id][answer.hospital_id])
            awaited[audience][answer.pk] = {
                "id": answer.pk,
                "html": render_to_string("medalerts/poll_alarm.html", context),
            }
    for audience in audiences:
        if audience.startswith("organization:"):
            yield Channel(audience, "polls", "polls"), awaited[audience]
