"""A recommendation as it stands now, for whoever is to act on it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from django.db.models import QuerySet

from destinations.transports import selectors
from destinations.transports.acuity import acuity_of
from destinations.transports.maps import directions
from destinations.transports.models import Decision, Transport, Unit
from destinations.transports.options import Option, as_now, options
from destinations.transports.question import decide_afresh, differs_today
from destinations.transports.signals import CallInHand
from destinations.transports.standing import Standing, has_moved_on, queue_for, standing
from destinations.transports.traffic import drawn, traffic
from edstatus.accounts.models import User
from edstatus.county.selectors import current_county
from edstatus.hospitals.board import board
from edstatus.hospitals.selectors import find_hospital


@dataclass
class Chooser:
    user: User
    decision: Decision

    @cached_property
    def unit(self) -> Unit | None:
        return self.decision.transport.unit if self.decision.transport else selectors.unit_of(self.user)

    @cached_property
    def call(self) -> CallInHand | None:
        """The call that a new trip might belong to."""
        return selectors.call_of(self.unit) if self.unit and not self.decision.transport_id else None

    def units(self) -> QuerySet[Unit] | None:
        """Those to choose from, or None when the unit is known."""
        return None if self.unit else selectors.units_for(self.user)

    def already_said(self) -> dict[str, str]:
        """What on-call staff were last told of a patient whose destination is being decided again."""
        first = self.decision.transport.decision if self.decision.transport else None
        told = first.requests.exclude(sex="").values("sex", "impression").last() if first else None
        return {"sex": told["sex"], "impression": told["impression"]} if told else {}

    def unweighed(self) -> list[Transport]:
        """Those on their way in this unit whom a new patient's decision left out."""
        if self.unit is None or self.decision.transport_id:
            return []
        return list(selectors.on_the_way(self.unit).exclude(pk__in=self.decision.aboard))


class Heading(NamedTuple):
    """The words above the hospital's name, and the card's colour."""

    words: str
    tone: str


def _heading(now: Standing, best: Option | None, *, taken: bool) -> Heading:
    if best is None:
        return Heading("", "bad")
    if best.closed or best.hospital in now.closed:
        return Heading("Now closed. Do not go to", "bad")
    if now.outdated and not taken:
        return Heading("Out of date. Was", "warn")
    return Heading("EMS orders you to" if now.ordered else "Asked for" if now.advise else "Go to", "good")


def _subjects(decision: Decision, best: Option | None) -> Iterator[str]:
    """The alarms that the answer says for itself."""
    yield f"answered:{decision.pk}"
    if best and best.closed and (hospital := find_hospital(best.hospital)):
        yield f"closed:{hospital.pk}"


def answer(chooser: Chooser, device: str) -> dict[str, Any]:
    county = current_county()
    decision, routing, statuses = chooser.decision, selectors.routing(), board(county)
    now, taken, by_slug = (
        standing(decision, routing),
        decision.choices.first(),
        {each.slug: each for each in statuses},
    )
    ranked = {each.hospital: each if taken else as_now(each, by_slug.get(each.hospital)) for each in options(decision)}
    fresh = decide_afresh(decision, statuses, queue_for(decision, routing))[1]
    if now.needs_order or now.ordered:  # the portal's own ranking is only a suggestion to on-call staff
        ranked = {
            slug: replace(ranked[slug], why=None) for slug in sorted(ranked, key=lambda each: ranked[each].minutes)
        }
    best = ranked.pop(now.destination or "", None)
    hospital = decision.county.destinations.get(now.destination or "")
    offered = filter(None, [now.destination, now.advise])
    directions_to = {slug: directions(decision.county.destinations[slug], device) for slug in offered}
    request, moved_on = decision.scenario.request, not taken and has_moved_on(decision)
    unweighed = [] if taken else chooser.unweighed()
    overtaken = not now.order and (fresh.destination, fresh.advise) != (now.destination, now.advise)
    return {
        "decision": decision,
        "heading": _heading(now, best, taken=bool(taken)),
        "acuity": acuity_of(request.findings, request.categories, request.is_urgent(decision.county)),
        "shows": " ".join(_subjects(decision, best)),
        "may_start": bool(best and not (now.outdated or taken or unweighed)),
        "may_navigate": bool(best and not (now.outdated or now.advise or best.closed or now.destination in now.closed)),
        "patient": request,
        "result": decision.recommendation,
        "standing": now,
        "best": best,
        "advised": ranked.get(now.advise or ""),
        "others": list(ranked.values()),
        "traffic": {each.hospital: drawn(each) for each in traffic(county)},
        "taken": taken,
        "place": hospital,
        "moved_on": moved_on,
        "unweighed": unweighed,
        "today": county.destinations.get(differs_today(decision, county) or "") if taken or now.outdated else None,
        "overtaken": overtaken,
        "directions": directions_to.get(now.destination or ""),
        "directions_to": directions_to,
    }
