from collections import defaultdict
from collections.abc import Iterator, Set
from functools import cache
from typing import Any

from django.db.models import Count, QuerySet
from django.template.loader import render_to_string
from django.urls import reverse

from destinations.medalerts import selectors, sharing
from destinations.medalerts.models import Answer, Incident
from destinations.medalerts.services.polls import phone_numbers, summary
from edstatus.accounts.roles import EMS, EVERYONE, Role
from edstatus.attention.items import Action, Chip, Item, Rank
from edstatus.attention.sources import alarm, source
from edstatus.core.prepared import Prepared
from edstatus.inbox.services import sentence
from edstatus.live.listeners import EMS_SCREENS, SCREENS, organization_screens

alarm("declared", Rank.URGENT)
alarm("possible", Rank.URGENT)
alarm("places", Rank.LIFE)
alarm("news", Rank.URGENT)
alarm("silent", Rank.DECISION)
alarm("count", Rank.DECISION)
alarm("leaders", Rank.NEWS)
alarm("register", Rank.LATE, "Register")
alarm("routing-left-on", Rank.LATE, "Set routing")


@Prepared
def _active() -> QuerySet[Incident, Any]:
    active = Incident.objects.filter(state=Incident.State.ACTIVE).annotate(count=Count("patients"))
    return active.values_list("pk", "title", "drill", "hazmat", "declared_at", "count")


@source(EVERYONE)
def incidents(audiences: Set[str]) -> Iterator[Item]:
    for pk, title, drill, hazmat, declared_at, count in _active():
        label, link = Incident(drill=drill).label.upper(), reverse("med-alert", args=[pk])
        patients = f"{count} patient{'s' * (count != 1)}." * bool(count)
        kind = f"{'HAZMAT ' * hazmat}{label}"
        yield Item(
            subject=f"declared:{pk}",
            to=SCREENS,
            rank=Rank.NEWS if drill else Rank.DECISION,
            since=declared_at,
            title=f"{label}: {title}",
            detail=f"{'HAZMAT. ' * hazmat}{patients}".strip(),
            link=link,
            actions=(Action("Open", link),),
            chip=Chip(f"{kind}: {title}", "drill" if drill else "major", f"{{}} {kind}S"),
            queued=True,
            icon="siren",
        )


@Prepared
def _polled() -> QuerySet[Answer, Any]:
    return selectors.awaited_answers().prefetch_related(None).values_list("hospital")


@source({Role.ED_STAFF, Role.WALL})
def bed_polls(audiences: Set[str]) -> Iterator[Item]:
    """A hospital's screens sound for as long as a poll awaits its answer. Polling again keeps the subject."""
    looking = {pk for (pk,) in _polled() if organization_screens(pk) in audiences}
    answers = list(selectors.awaited_answers().filter(hospital__in=looking)) if looking else []
    claims = sharing.claims_around_each({each.poll.incident for each in answers})
    for answer in answers:
        incident = answer.poll.incident
        others = claims[incident.pk][answer.hospital_id]
        shared = sharing.reminder(others)
        warnings = f"{'DRILL. ' * incident.drill}{'HAZMAT. ' * incident.hazmat}"
        yield Item(
            subject=f"poll:{incident.pk}",
            to=organization_screens(answer.hospital_id),
            rank=Rank.DECISION,
            since=incident.declared_at,
            title=f"{warnings}How many can you take{', in all' * bool(shared)}?",
            detail=f"{str(incident).upper()}: {incident.title}. {summary(incident)} {shared}".strip(),
            link=reverse("answer-poll", args=[incident.pk, answer.hospital.slug]),
            covers=(f"declared:{incident.pk}",),
            sounds=True,
            form=render_to_string(
                "medalerts/poll_alarm.html", {"answer": answer, "incident": incident, "taken": sharing.taken(others)}
            ),
        )


@source(EMS, queue_only=True)
def silent_hospitals(audiences: Set[str]) -> Iterator[Item]:
    """Those that have had their time to answer a poll, and a second page."""
    silent, numbers = defaultdict(list), cache(phone_numbers)
    for answer in selectors.awaited_answers().filter(chased=True).prefetch_related(None):
        silent[answer.poll.incident].append(answer)
    for incident, (first, *more) in silent.items():
        link = reverse("med-alert", args=[incident.pk])
        who = f"{len(more) + 1} hospitals have" if more else f"{first.hospital.name} has"
        yield Item(
            subject=f"silent:{incident.pk}",
            to=EMS_SCREENS,
            rank=Rank.NEWS if incident.drill else Rank.DECISION,
            since=first.asked_at,
            title=f"{who} not answered the bed poll",
            detail=sentence(incident.named),
            link=link,
            phone="" if more else numbers().get(first.hospital_id, ""),
            actions=(Action("Open", link),),
            icon="clock",
            queued=True,
        )
