"""From a decision and the crew's choice to a trip: one for each patient, however many people record it."""

from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.utils import timezone

from destinations.rules.aboard import sickest_first
from destinations.transports import selectors
from destinations.transports.models import Decision, Position, Routing, Transport, Unit
from destinations.transports.places import require_taken
from destinations.transports.question import passenger, same_patient
from destinations.transports.services import sending
from destinations.transports.services.common import lock, lock_routing
from destinations.transports.services.requests import drop_requests, silence_orders
from destinations.transports.services.routing import take_turn
from destinations.transports.services.units import acting_unit
from destinations.transports.standing import Standing, standing
from edstatus.accounts.models import User
from edstatus.core.errors import Conflict
from edstatus.hospitals.models import Hospital
from notifications.services import settle

LEFT_OPEN = "It was left open, and its unit has a new patient."
NO_SIGNAL = "Chosen with no signal."


@dataclass(frozen=True)
class Choice:
    hospital: Hospital | None
    # In place of a hospital: a neighbour's slug, or the name of any other facility.
    neighbour: str = ""
    facility: str = ""
    reason: str = ""
    note: str = ""
    confirm_closed: bool = False
    # This is the patient of the call that the unit is on.
    for_call: bool | None = None
    # This is not someone already aboard, although the answers are the same.
    another_patient: bool = False
    # When the unit set off, if it had no signal then. That has happened, so it is recorded and not refused.
    at: datetime | None = None

    @property
    def slug(self) -> str:
        return self.hospital.slug if self.hospital else self.neighbour


def confirm(actor: User, decision: Decision, unit: Unit | None, choice: Choice) -> Transport:
    routing = lock_routing()
    if taken := decision.choices.first():
        if choice.at is None:
            raise Conflict("A transport has already been started from this decision.")
        return _warned(taken.transport, "A transport has already been started from this decision.")
    unit = decision.transport.unit if decision.transport else acting_unit(actor, unit)
    aboard = list(selectors.on_the_way(unit).exclude(pk=decision.transport_id or 0))
    if not decision.transport and (first := _already_started(decision, unit, choice)):
        drop_requests(actor, decision)
        if choice.at:  # the crew's own time, which its arrival must be free to follow
            Transport.objects.filter(pk=first.pk, started_at__gt=choice.at).update(started_at=choice.at)
        return _warned(first, f"{unit} already has a transport of this patient, to {first.destination}.")
    if (
        choice.at
        and (since := selectors.on_the_way(unit).filter(sent_at__gt=choice.at).first())
        and since.slug != choice.slug
    ):
        raise Conflict(f"{unit} has since been sent to {since.destination}. Tell dispatch if that is wrong.")

    warnings = []
    for forgotten in [each for each in aboard if each.chased and each.pk not in decision.aboard]:
        sending.call_off(actor, lock(forgotten), LEFT_OPEN)
        warnings.append(f"The overdue trip to {forgotten.destination} is cancelled. {LEFT_OPEN}")
        aboard.remove(forgotten)
    now = standing(decision, routing)
    if sicker := _sicker_aboard(decision, choice, aboard):
        choice = replace(choice, hospital=sicker.hospital, neighbour=sicker.neighbour, facility=sicker.facility)
        choice, as_given = replace(choice, reason=f"With another patient aboard: {sicker.patient}"[:200]), False
    else:
        choice = _named(decision, now, choice)
        as_given = _check(decision, now, choice)
        choice = replace(choice, reason=choice.reason or NO_SIGNAL * bool(choice.at))

    require_taken(choice.slug, [decision.scenario.request, *(passenger(each, decision.county) for each in aboard)])
    transport, there_already = _trip(actor, decision, unit, choice), any(each.slug == choice.slug for each in aboard)
    stays = there_already or (transport.pk and transport.slug == choice.slug)
    for_call, about_call = (None, "") if decision.transport else _for_call(unit, choice)
    unaware = bool(sicker and not sicker.closure_known) or (bool(choice.at) and not choice.confirm_closed)
    _send(actor, transport, decision, now, choice, as_given=as_given, for_call=for_call, unaware=unaware)
    if choice.hospital and not stays:
        take_turn(routing, choice.hospital.slug)
    drop_requests(actor, decision)
    settle(f"answered:{decision.pk}")
    silence_orders(unit)
    if not sicker and not transport.closure_known and (news := _irregular(routing, now, choice, as_given)):
        sending.tell_on_call(transport, f"is going to {transport.destination} {news}. {choice.reason}")
    if aboard:
        warnings.append(f"{unit} has {len(aboard) + 1} patients aboard. They all go to {transport.destination}.")
    if not transport.expected_at and choice.slug:
        warnings.append(f"{unit} has no fresh position, so there is no estimate of its arrival.")
    return _warned(transport, *warnings, about_call)


def _already_started(decision: Decision, unit: Unit, choice: Choice) -> Transport | None:
    """The trip that a partner's phone, or dispatch, has just started for this same patient."""
    possible = selectors.on_the_way(unit).filter(chased=False)
    if choice.at:  # with the phone out of contact, it may have been recorded to its end by radio
        possible |= unit.transports.filter(arrived_at__gt=choice.at, drill=False)
    twins = (each for each in possible.exclude(pk__in=decision.aboard) if same_patient(decision.scenario.request, each))
    return None if choice.another_patient else next(twins, None)


def _sicker_aboard(decision: Decision, choice: Choice, aboard: list[Transport]) -> Transport | None:
    """Someone aboard whom this decision left out, and whose destination stands unless the crew gives a reason."""
    unweighed = [each for each in aboard if each.pk not in decision.aboard]
    if not unweighed or choice.reason or choice.at:
        return None
    passengers = [passenger(each, decision.county) for each in unweighed]
    sickest = sickest_first(decision.county, [*passengers, *decision.scenario.aboard, decision.scenario.request])[0]
    return next((trip for trip, each in zip(unweighed, passengers, strict=True) if each is sickest), None)


def _named(decision: Decision, now: Standing, choice: Choice) -> Choice:
    """Out of the county, with both the facility's name and, if it is a neighbour, its slug."""
    if choice.hospital:
        return replace(choice, neighbour="", facility="")
    neighbours = {each.slug: each.name for each in decision.county.neighbours}
    if choice.neighbour and choice.neighbour not in neighbours:
        raise ValidationError({"hospital": f'There is no hospital "{choice.neighbour}".'})
    name = neighbours.get(choice.neighbour) or choice.facility or (now.exception.facility if now.exception else "")
    slug = next((slug for slug, each in neighbours.items() if each.casefold() == name.casefold()), "")
    return replace(choice, neighbour=slug, facility=name)


def _check(decision: Decision, now: Standing, choice: Choice) -> bool:
    """Whether this is a destination that the crew was given. Refuses what it may not do unawares."""
    given = bool(choice.slug) and choice.slug in (now.destination, now.advise)
    if _excepted(now, choice):
        return True
    if choice.at:
        return given or (
            bool(choice.slug) and choice.slug == decision.recommendation.destination and not now.needs_order
        )
    if choice.hospital:
        sending.check_open(choice.hospital, choice.reason, choice.confirm_closed)
    elif not given and not (decision.recommendation.extremis and choice.facility):
        raise Conflict("Transport out of the county needs an exception from on-call staff.")
    if given and not now.outdated:
        return True
    if not choice.reason:
        if now.needs_order:
            raise Conflict("Centralized routing is in force. Ask on-call staff for an order, or give a reason.")
        if given:
            raise Conflict(f"{now.outdated} Get a new destination, or give a reason.")
        raise ValidationError({"reason": "Say why you are going to this hospital."})
    return False


def _excepted(now: Standing, choice: Choice) -> bool:
    """An exception is for the facility that it names (IV.D.3)."""
    granted = now.exception.facility if now.exception and now.may_leave_county else None
    return granted is not None and choice.facility.casefold() == granted.casefold()


def _irregular(routing: Routing, now: Standing, choice: Choice, as_given: bool) -> str:
    """What on-call staff must hear of."""
    if _excepted(now, choice):
        return ""
    if not choice.hospital and not as_given:
        return "out of the county, with no exception"
    if not routing.centralized or (now.ordered and as_given):
        return ""
    return "against the order" if now.ordered else "with no order" if now.needs_order else "in extremis, with no order"


def _for_call(unit: Unit, choice: Choice) -> tuple[bool, str]:
    """A program that does not say is taken to mean the call only if the crew has said that it is at its scene."""
    if choice.for_call is not None or (call := selectors.call_of(unit)) is None:
        return bool(choice.for_call), ""
    return call.reached, f"This is {'' if call.reached else 'not '}taken to be the patient of {call.label}."


def _trip(actor: User, decision: Decision, unit: Unit, choice: Choice) -> Transport:
    """With what the ED is to know of the patient."""
    request, county = decision.scenario.request, decision.county
    if decision.transport:
        transport = sending.leave(actor, decision.transport, choice.hospital)
    else:
        began = choice.at or timezone.now()
        transport = Transport(unit=unit, started_by=actor, started_at=began, sent_at=began)
    patient, claims = decision.patient[:200], request.claims(county)
    if request.is_urgent(county) and patient != transport.patient:
        transport.acknowledged_at = None  # what the ED acknowledged was a different picture
    transport.decision, transport.note, transport.patient = decision, choice.note or transport.note, patient
    transport.findings, transport.urgent = list(dict.fromkeys(request.findings)), request.is_urgent(county)
    # Appendix 5, B.8 and D.
    barred = any(each.time_critical or each.needs_no_emergency or each.set_by == "custody" for each in claims)
    transport.needs_gurney = barred or bool(request.findings)
    return transport


def _send(
    actor: User, transport: Transport, decision: Decision, now: Standing, choice: Choice, *, as_given: bool, **more: Any
) -> None:
    state, set_off = decision.scenario.hospitals.get(choice.slug), choice.at or timezone.now()
    left_behind = decision.under_way and set_off - decision.located > 2 * Position.FRESH_FOR
    minutes = state.minutes if state and not left_behind else None
    transport.facility, transport.neighbour = choice.facility, choice.neighbour
    transport.travel, transport.located_at = decision.travel, set_off
    answers = {now.destination: "kept_request", now.advise: "took_advice"} if now.advise else {}
    record: dict[str, Any] = {
        "departure": "" if as_given else choice.reason,
        "patient_answer": answers.get(choice.slug, ""),
    }
    sending.send(actor, transport, choice.hospital, minutes, at=choice.at, decision=decision, **record, **more)


def _warned(transport: Transport, *warnings: str) -> Transport:
    transport.warnings = tuple(filter(None, warnings))
    return transport
