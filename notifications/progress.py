"""How far a page has got, for whoever is waiting on it."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

from django.db.models import Exists, OuterRef, Q

from notifications.models import Attempt, Delivery, Message, Page

State = Delivery.State


class Stage(StrEnum):
    """From worst to best."""

    UNSENT = "unsent"  # it had nowhere to go, or has failed everywhere
    RETRYING = "retrying"
    SENDING = "sending"
    SENT = "sent"
    DELIVERED = "delivered"
    ACKNOWLEDGED = "acknowledged"


@dataclass(frozen=True)
class Progress:
    stage: Stage
    began_at: datetime
    # When it came to this stage, and for whom.
    at: datetime
    people: tuple[str, ...] = ()
    rung: bool = False

    @property
    def in_trouble(self) -> bool:
        return self.stage in (Stage.UNSENT, Stage.RETRYING)


def of(names: Collection[str]) -> dict[str, Progress]:
    """For each alarm or key, of its latest message together with those that it repeats."""
    tellings: dict[str, list[Message]] = {}
    for message in Message.objects.filter(Q(alarm__in=names) | Q(key__in=names)).order_by("pk"):
        name = message.key if message.key in names else message.alarm
        tellings[name] = [*tellings.get(name, []), message] if message.first_id else [message]
    name_of = {message.pk: name for name, messages in tellings.items() for message in messages}
    deliveries, answers = defaultdict(list), defaultdict(list)
    refused = Exists(Attempt.objects.filter(delivery=OuterRef("pk"), accepted=False))
    outgoing = Delivery.objects.filter(message__in=name_of).exclude(state=State.SUPERSEDED)
    for delivery in outgoing.annotate(refused=refused).select_related("user"):
        deliveries[name_of[delivery.message_id]].append(_step(delivery, refused=delivery.refused))
    for page in Page.objects.filter(message__in=name_of).exclude(acknowledged_at=None).select_related("user"):
        answers[name_of[page.message_id]].append(_Step(Stage.ACKNOWLEDGED, page.acknowledged_at, str(page.user)))
    return {name: _furthest(messages, deliveries[name] + answers[name]) for name, messages in tellings.items()}


@dataclass(frozen=True)
class _Step:
    stage: Stage
    at: datetime | None
    person: str
    rung: bool = False


def _step(delivery: Delivery, *, refused: bool) -> _Step:
    person = str(delivery.user or "")
    if delivery.delivered_at:
        return _Step(Stage.DELIVERED, delivery.delivered_at, person, delivery.is_call)
    if delivery.is_call:  # a phone that rings unanswered has been told nothing
        return _Step(
            Stage.UNSENT, None, "", rung=delivery.state == State.SENT or (delivery.attempts > 0 and not refused)
        )
    if delivery.state == State.PENDING:
        return _Step(Stage.RETRYING if refused else Stage.SENDING, None, person)
    return _Step(Stage.SENT if delivery.state == State.SENT else Stage.UNSENT, delivery.finished_at, person)


def _furthest(messages: list[Message], steps: list[_Step]) -> Progress:
    stage = max((each.stage for each in steps), key=list(Stage).index, default=Stage.UNSENT)
    there, began_at = [each for each in steps if each.stage == stage], messages[0].created_at
    return Progress(
        stage=stage,
        began_at=began_at,
        at=min((each.at for each in there if each.at), default=began_at),
        people=tuple(sorted({each.person for each in there} - {""})),
        rung=any(each.rung for each in steps),
    )
