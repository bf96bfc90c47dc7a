from contextlib import suppress
from typing import Any

from django.core.exceptions import ValidationError

from edstatus.accounts.models import Duty, User
from edstatus.accounts.roles import EMS, PEOPLE
from edstatus.accounts.selectors import duty_now
from edstatus.attention.items import Rank
from edstatus.attention.selectors import on_call_queue
from edstatus.live.cues import follow, heard, rows
from edstatus.live.listeners import EMS_SCREENS, user_screens
from edstatus.live.regions import Common, Personal, Watched, shared
from edstatus.oncall import roster, selectors
from edstatus.oncall.models import Contact
from edstatus.oncall.month import Month
from edstatus.web.forms import day_field

follow(Contact, Duty)

_duty = shared(duty_now)


class Sent(Personal):
    name, template, roles = "sent-messages", "oncall/live/sent.html", PEOPLE

    def context(self, viewer: User) -> dict[str, Any]:
        return {"contacts": selectors.contacts_for(viewer).filter(sender=viewer)[:5]}

    def watches(self, viewer: User) -> Watched:
        return [rows(Contact, sender=viewer), heard("desk", user_screens(viewer.pk))]


class Queue(Common):
    name, template, roles = "on-call-queue", "oncall/live/queue.html", EMS
    # Paging stalls, and a request's suggestion ages, with no event.
    check_seconds = 10
    rest_seconds = 1

    def context(self, viewer: None) -> dict[str, Any]:
        items = on_call_queue()
        return {"items": items, "pressing": sum(each.rank < Rank.NEWS for each in items)}

    def watches(self, viewer: None) -> Watched:
        return [heard("desk", EMS_SCREENS), "med-alert", "deliveries", Contact, Duty]


class Cover(Common):
    name, template, roles = "cover", "oncall/live/cover.html", EMS

    def context(self, viewer: None) -> dict[str, Any]:
        return {"duty": _duty(), "gap": roster.coming_gap()}

    def watches(self, viewer: None) -> Watched:
        duty = _duty()
        return [Duty, duty.ends_at if duty else None]


class Roster(Cover):
    name, template = "roster", "oncall/calendar.html"
    month: str

    def context(self, viewer: None) -> dict[str, Any]:
        first = None
        with suppress(ValidationError):
            first = day_field("").clean(f"{self.month}-01")
        return super().context(viewer) | {
            "month": Month(first),
            "rotations": selectors.rotations_with_officers(),
        }

    def watches(self, viewer: None) -> Watched:
        return [*super().watches(viewer), heard("desk", EMS_SCREENS)]
