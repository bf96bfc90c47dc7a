from collections.abc import Iterator, Set

from django.urls import reverse
from django.utils import timezone

from edstatus.accounts.roles import EMS
from edstatus.attention.items import Action, Item, Rank
from edstatus.attention.sources import alarm, source
from edstatus.live.listeners import EMS_SCREENS
from edstatus.oncall import roster
from edstatus.oncall.models import Contact
from edstatus.web.templatetags.portal import clock

alarm("contact", Rank.DECISION)


@source(EMS, queue_only=True)
def messages_for_on_call(audiences: Set[str]) -> Iterator[Item]:
    for contact in Contact.objects.filter(handled_at=None).select_related("sender__organization"):
        yield Item(
            subject=f"contact:{contact.pk}",
            to=EMS_SCREENS,
            rank=Rank.DECISION if contact.urgent else Rank.NEWS,
            since=contact.sent_at,
            title=f"{'Urgent' if contact.urgent else 'Routine'} message from {contact.sender.organization}",
            detail=f"{contact.sender}: {contact.text}",
            icon="message",
            phone=contact.call_back,
            actions=(Action("Mark as handled", reverse("contact-handled", args=[contact.pk]), post=True),),
            queued=True,
        )


@source(EMS, queue_only=True)
def gap_in_the_roster(audiences: Set[str]) -> Iterator[Item]:
    if gap := roster.coming_gap():
        begun = gap <= timezone.now()
        yield Item(
            subject="roster",
            to=EMS_SCREENS,
            rank=Rank.LATE if begun else Rank.NEWS,
            title=f"Nobody is on call {'now' if begun else f'from {clock(gap)}'}",
            detail="In a gap, every on-call page goes to all EMS staff.",
            icon="person",
            actions=(Action("Fill the roster", reverse("roster")),),
            queued=True,
        )
