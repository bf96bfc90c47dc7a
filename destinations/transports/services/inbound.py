"""What an ED is told of a patient on the way. An urgent one sounds until someone there acknowledges it."""

from datetime import timedelta

from django.db import transaction
from django.urls import reverse
from django.utils import timezone

from destinations.transports import selectors
from destinations.transports.models import Transport
from destinations.transports.services.common import address_of
from edstatus.accounts.selectors import ed_staff
from edstatus.county.selectors import current_county
from edstatus.inbox.services import page, raise_alarm
from notifications.services import settle

ALARM = "inbound"
SILENCE = timedelta(minutes=1)


def announce_patient(transport: Transport) -> None:
    """It gives the condition, but not the age or the note, since an urgent one goes out to pagers."""
    county, decision = current_county(), transport.decision
    expected = f", expected at {county.clock(transport.expected_at)}" if transport.expected_at else ""
    condition = ", ".join(decision.scenario.request.condition(decision.county)) if decision else transport.patient
    news = f"is inbound{expected}{f': {condition}' * bool(condition)}."
    if transport.hospital and transport.urgent and not transport.acknowledged_at:
        text, link = f"URGENT: {transport.caller} {news}", reverse("desk", args=[transport.hospital.slug])
        raise_alarm(ed_staff(transport.hospital), ALARM, text, alarm=alarm_of(transport), link=link)
    else:
        tell_ed(transport, news)


def announce_change(transport: Transport) -> None:
    """Who is aboard has changed, so what the ED acknowledged was a different picture."""
    settle(alarm_of(transport))
    if transport.urgent and transport.state == Transport.State.EN_ROUTE:
        transport.acknowledged_at, transport.told_at, transport.silence_told = None, timezone.now(), False
        transport.save(update_fields=["acknowledged_at", "told_at", "silence_told"])
        announce_patient(transport)


def tell_ed(transport: Transport, news: str) -> None:
    """The ED's screens chime for these. They go to pagers only to call off an urgent page."""
    settle(alarm_of(transport))
    if hospital := transport.hospital:
        text, link = f"{transport.caller} {news}", reverse("desk", args=[hospital.slug])
        how = {"series": alarm_of(transport), "urgent": True} if transport.urgent else {"inbox_only": True}
        page(ed_staff(hospital), ALARM, text, link=link, **how)


def alarm_of(transport: Transport) -> str:
    return f"{ALARM}:{transport.pk}"


def tell_crews_of_silence() -> None:
    """The trip's page says so too, but the phone may be showing directions."""
    urgent = Transport.objects.filter(state=Transport.State.EN_ROUTE, urgent=True, hospital__isnull=False)
    unheard = urgent.filter(acknowledged_at=None, silence_told=False, told_at__lte=timezone.now() - SILENCE)
    for transport in unheard:
        with transaction.atomic():
            if transport.hospital and unheard.filter(pk=transport.pk).update(silence_told=True):
                county = current_county()
                number = (
                    selectors.ed_phone(transport.hospital) or f"through {county.fallback_name}, {county.fallback_phone}"
                )
                text = f"{transport.caller}: {transport.destination} has not acknowledged. Phone the ED: {number}."
                crew = selectors.crew_of(transport.unit, transport.started_by)
                page(crew, "ed_silent", text, urgent=True, insist=True, link=address_of(transport))
