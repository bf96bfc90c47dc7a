"""A trip that began with no signal, and is heard of later."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.utils import timezone

from destinations.transports import selectors, tasks
from destinations.transports.models import Decision, Transport
from destinations.transports.services import decisions, trips
from destinations.transports.services.positions import SLACK
from edstatus.accounts.models import User
from edstatus.accounts.roles import DECIDERS, require
from notifications.nudging import URGENT, nudge

OLDEST = timedelta(hours=24)


def start_late(
    *,
    actor: User,
    at: datetime,
    decision: Decision | None = None,
    question: Mapping[str, Any] | None = None,
    transport: Transport | None = None,
    **choice: Any,
) -> Transport:
    """From the decision that the crew had, or from its answers if it never got one. Nothing that it chose is refused.

    With `transport`, those answers changed that trip's destination.
    """
    require(actor, DECIDERS)
    now = timezone.now()
    if not now - OLDEST <= at <= now + SLACK:
        raise ValidationError({"at": "This time is in the future." if at > now else "This is over a day ago."})
    if decision is None:
        if question is None:
            raise ValidationError({"decision": "Give the decision, or the question if there was none."})
        if transport:
            selectors.require_trip(actor, transport, DECIDERS)
        decision = decisions.work_out(actor, {**question, "located_at": at}, transport, in_worker=False)
        decision.save()
    transport = trips.confirm_destination(actor=actor, decision=decision, at=min(at, now), **choice)
    if transport.hospital and transport.hospital.closed:
        nudge(tasks.reroute, URGENT)
    return transport
