"""When a hospital closes, decide again for every unit on its way there."""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import F, QuerySet

from destinations.transports.models import Decision, RoutingRequest, Transport
from destinations.transports.services import decisions, requests
from destinations.transports.services.common import alarm_crew, lock, lock_routing, redraw
from destinations.transports.signals import destination_lost
from edstatus.audit.services import record
from edstatus.county.selectors import current_county


def _unaware() -> QuerySet[Transport]:
    bound_for_closed = Transport.objects.filter(state=Transport.State.EN_ROUTE, hospital__closure__isnull=False)
    return bound_for_closed.exclude(closure_known=F("hospital__closure"))


def reroute_from_closed_hospitals() -> None:
    """Found from the rows, so it also catches a trip confirmed in the very moment of closing."""
    # Those aboard one unit are rerouted together, by way of a patient whose answers are known if there is one.
    for transport in _unaware().order_by(F("decision").asc(nulls_last=True), "pk"):
        if not _unaware().filter(pk=transport.pk).exists():
            continue
        decision = _decide_again(transport)
        offers = [] if transport.decision_id else destination_lost.send(Transport, transport=transport)
        with transaction.atomic():
            routing = lock_routing()
            current = lock(transport)
            if current.decision_id == transport.decision_id and _unaware().filter(pk=transport.pk).exists():
                _tell_crew(
                    current, decision, next((slug for _, slug in offers if slug), None), centralized=routing.centralized
                )


def _decide_again(transport: Transport) -> Decision | None:
    """From where the unit is. If that is not known, the crew is asked."""
    question = transport.decision and decisions.from_here(transport, transport.decision.question)
    if not question:
        return None
    try:
        return decisions.work_out(transport.started_by, question, transport, in_worker=True)
    except ValidationError:  # the question names something that has since left the county file
        return None


def _tell_crew(transport: Transport, decision: Decision | None, instead: str | None, *, centralized: bool) -> None:
    assert transport.hospital
    transport.closure_known = transport.hospital.closure
    transport.save()
    aboard = _unaware().filter(unit=transport.unit, hospital=transport.hospital, drill=transport.drill)
    Transport.objects.filter(pk__in=aboard.values("pk")).update(closure_known=transport.closure_known)
    ask = "Say where you are, to get a new destination." if transport.decision_id else "Get a new destination now."
    advice = _recommending(instead) if instead else ask
    if decision:
        decision.save()
        result = decision.recommendation
        if centralized and not result.extremis:
            impression = f"Was on the way to {transport.destination}, which has closed"
            requests.file_request(
                transport.started_by, decision, transport.unit, RoutingRequest.Kind.ORDER, impression=impression
            )
            advice = "On-call staff have been asked for a new order."
        elif result.destination:
            advice = _recommending(result.destination)
        else:
            advice = "No other hospital is usable. Contact on-call staff now."
    record(
        None, "transport.rerouted", str(transport), before={"hospital": transport.destination}, after={"told": advice}
    )
    alarm_crew(transport, "reroute", f"{transport.destination} has CLOSED. {advice}")
    redraw(transport)


def _recommending(slug: str) -> str:
    return f"Recommended instead: {current_county().destinations[slug].name}. Confirm it in the portal."
