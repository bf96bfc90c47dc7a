"""Rotation (VI) and centralized routing (VII.F). EMS staff alone set and cancel them (II.E)."""

from datetime import datetime

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone

from destinations.transports.models import Routing
from destinations.transports.services import requests
from destinations.transports.services.common import lock_routing
from destinations.transports.signals import routing_changed
from edstatus.accounts.models import User
from edstatus.accounts.roles import EMS, FIELD, PEOPLE, require
from edstatus.accounts.selectors import with_role
from edstatus.audit.services import record
from edstatus.core.errors import one_line, one_of
from edstatus.core.prepared import whether
from edstatus.county.selectors import current_county
from edstatus.inbox.services import page, sentence

Mode = Routing.Mode

NEWS = {
    Mode.NORMAL: "NORMAL ROUTING is back in force",
    Mode.ROTATION: "ED ROTATION is in force{until}: hospitals take ambulances in turn",
    Mode.CENTRALIZED: "CENTRALIZED ROUTING is in force{until}: ask EMS on-call staff for each destination",
}
WHY = {Mode.NORMAL: None, Mode.ROTATION: "Name the declared disaster.", Mode.CENTRALIZED: "Give the reason."}


@transaction.atomic
def set_routing(*, actor: User, mode: str, reason: str = "", until: datetime | None = None) -> Routing:
    require(actor, EMS)
    chosen = Mode(one_of("mode", mode, Mode.values, missing="Choose the mode."))
    reason = one_line("reason", reason, limit=200, missing=WHY[chosen])
    if chosen == Mode.ROTATION and not current_county().rotation:
        raise ValidationError({"mode": "The county file lists no rotation."})
    if chosen != Mode.NORMAL and until and until <= timezone.now():
        raise ValidationError({"until": "This time has already passed."})
    routing = lock_routing()
    if chosen == Mode.NORMAL:
        return routing if routing.mode == chosen else _change(actor, routing, chosen, reason, None)
    unchanged = (routing.mode, routing.reason, routing.until) == (chosen, reason, until)
    return routing if unchanged else _change(actor, routing, chosen, reason, until)


@whether
def _has_an_end() -> QuerySet[Routing]:
    return Routing.objects.filter(until__isnull=False)


def end_if_due() -> None:
    if not _has_an_end():
        return
    due = Routing.objects.filter(until__lte=timezone.now())
    if due.exists():
        with transaction.atomic():
            routing = lock_routing()
            if due.exists():
                _change(None, routing, Mode.NORMAL, "The set time has ended", None)


def take_turn(routing: Routing, slug: str) -> None:
    """Any confirmed transport sends its hospital to the back, so a skipped one keeps its turn. Hold the lock."""
    if slug in (queue := routing.queue(current_county()) or ()):
        routing.turns = [*(each for each in queue if each != slug), slug]
        routing.save()


def _change(actor: User | None, routing: Routing, mode: Routing.Mode, reason: str, until: datetime | None) -> Routing:
    before = {"mode": routing.mode, "reason": routing.reason, "until": routing.until}
    if routing.in_force != mode:
        routing.turns = []
    routing.mode, routing.reason, routing.until = mode, reason, until
    routing.save()
    record(
        actor, "routing.set", "County routing", before=before, after={"mode": mode, "reason": reason, "until": until}
    )
    news = NEWS[mode].format(until=f" until {current_county().clock(until)}" if until else "")
    text, board = f"{news}. {sentence(reason) if reason else ''}".strip(), reverse("board")
    page(with_role(FIELD), "routing", text, urgent=True, series="routing", alarm="routing", topic="routing", link=board)
    page(with_role(PEOPLE - FIELD), "routing", text, urgent=True, series="routing", link=board)
    if mode != Mode.CENTRALIZED:
        requests.release_waiting_crews()
    routing_changed.send(Routing, actor=actor, routing=routing)
    return routing
