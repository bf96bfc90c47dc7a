"""A page that on-call staff must take up goes to the officer, then the backup, then all EMS staff until one does."""

from datetime import timedelta

from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet
from django.urls import reverse
from django.utils import timezone

from edstatus.accounts.roles import EMS
from edstatus.accounts.selectors import duty_now, on_call_staff, with_role
from edstatus.core.prepared import whether
from edstatus.county.selectors import current_county
from edstatus.inbox.services import raise_alarm
from edstatus.oncall.models import Escalation
from notifications.models import Delivery, Message
from notifications.reach import causes
from notifications.services import settle


def begin(kind: str, text: str, *, alarm: str, minutes: int | None = None, needs_answer: bool = False) -> None:
    """It ends when the alarm is acknowledged or settled, or with `needs_answer` only by `end`."""
    minutes, duty, now = minutes or current_county().intervals.escalate_minutes, duty_now(), timezone.now()
    Escalation.objects.filter(alarm=alarm).delete()
    Escalation.objects.create(
        alarm=alarm,
        message=raise_alarm(on_call_staff(), kind, text, alarm=alarm, link=reverse("on-call")),
        text=text,
        backup=duty.backup if duty else None,
        minutes=minutes,
        needs_answer=needs_answer,
        due_at=now + timedelta(minutes=minutes),
    )


def end(alarm: str) -> None:
    Escalation.objects.filter(alarm=alarm).delete()
    settle(alarm)


def under_way(alarm: str) -> bool:
    return Escalation.objects.filter(alarm=alarm, message__settled_at=None).exists()


@whether
def _any_to_come() -> QuerySet[Escalation]:
    return Escalation.objects.all()


def sweep() -> None:
    if not _any_to_come():
        return
    _hasten_those_unsent()
    due = Escalation.objects.filter(due_at__lte=timezone.now())
    for pk in due.values_list("pk", flat=True):
        with transaction.atomic():
            if escalation := due.select_for_update(skip_locked=True).filter(pk=pk).first():
                _step(escalation)


def _hasten_those_unsent() -> None:
    """Nobody waits five minutes on a page that could not leave, while there is someone else whom one would reach."""
    alive = Delivery.objects.filter(message=OuterRef("message")).exclude(state=Delivery.State.FAILED)
    for escalation in Escalation.objects.filter(~Exists(alive), message__settled_at=None, due_at__gt=timezone.now()):
        others = list(with_role(EMS).exclude(pages__message=escalation.message_id))
        if len(causes(others, insist=True)) < len(others):
            Escalation.objects.filter(pk=escalation.pk, message=escalation.message_id).update(due_at=timezone.now())


def _step(escalation: Escalation) -> None:
    # Locked, so that an acknowledgement in this very moment is either seen here or sees the new page.
    last = Message.objects.select_for_update(no_key=True).get(pk=escalation.message_id)
    if last.settled_at and not escalation.needs_answer:
        escalation.delete()
        return
    everyone = with_role(EMS)
    backup = everyone.filter(pk=escalation.backup_id or 0)
    to = [*everyone.filter(pages__message=last), *backup] if backup else everyone
    text = f"UNANSWERED since {current_county().clock(escalation.began_at)}. {escalation.text}"
    escalation.message = raise_alarm(to, last.kind, text, alarm=escalation.alarm, link=last.link, repeats=last)
    escalation.backup, escalation.due_at = None, timezone.now() + timedelta(minutes=escalation.minutes)
    escalation.save()
