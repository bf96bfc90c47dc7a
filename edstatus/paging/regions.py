from functools import cached_property
from typing import Any

from django.db.models import Q

from edstatus.accounts.models import User
from edstatus.accounts.roles import EMS, PEOPLE, require
from edstatus.live.cues import follow, heard, rows
from edstatus.live.listeners import user_screens
from edstatus.live.regions import ANY_EMS_STAFF, Common, Region, Watched
from edstatus.paging import reach, selectors, standing
from edstatus.paging.feeds import DELIVERIES
from edstatus.web.views import paged
from notifications import numbers
from notifications.models import Address, Delivery, Preference

follow(Address, Preference)


class Ways(Region[bool]):
    """For the person and for EMS staff. Its audience is whether the viewer may change them."""

    name, template, roles = "ways", "paging/live/ways.html", PEOPLE
    check_seconds = 10
    person: int

    @cached_property
    def whose(self) -> User:
        return selectors.person_for(ANY_EMS_STAFF, self.person)

    def audience(self, user: User) -> bool:
        if user.pk != self.person:
            require(user, EMS)
        return selectors.may_change(user, Address(user_id=self.person))

    def context(self, viewer: bool) -> dict[str, Any]:
        return standing.of(self.whose) | {"may_change": viewer}

    def watches(self, viewer: bool) -> Watched:
        return [
            rows(Address, user=self.person),
            rows(Preference, user=self.person),
            heard(DELIVERIES, user_screens(self.person)),
        ]


class LastSent(Ways):
    name, template = "last-sent", "paging/live/recent.html"

    def context(self, viewer: bool) -> dict[str, Any]:
        return {"person": self.whose, "deliveries": selectors.deliveries_for(self.whose).filter(user=self.whose)[:5]}


class Gaps(Common):
    name, template, roles = "gaps-in-reach", "paging/live/gaps.html", EMS
    check_seconds = 10

    def context(self, viewer: None) -> dict[str, Any]:
        return {"gaps": reach.gaps(), "doubts": reach.doubts()}

    def watches(self, viewer: None) -> Watched:
        return [Address, Preference, DELIVERIES, "desk"]


class Log(Common):
    name, template, roles = "deliveries", "paging/live/log.html", EMS
    check_seconds = 10
    state: str
    sought: str
    page: str

    def query(self) -> dict[str, str]:
        return {name: value for name, value in (("state", self.state), ("q", self.sought)) if value}

    def context(self, viewer: None) -> dict[str, Any]:
        wanted = selectors.deliveries_for(ANY_EMS_STAFF)
        if self.state in Delivery.State.values:
            wanted = wanted.filter(state=self.state)
        if sought := self.sought:
            named = Q(user__name__icontains=sought) | Q(target__name__icontains=sought)
            numbered = Q(address__icontains=sought) | Q(address__contains=numbers.bare(sought) or sought)
            wanted = wanted.filter(named | numbered)
        return {"rows": paged(wanted, self.page), "narrowed": bool(self.query())}

    def watches(self, viewer: None) -> Watched:
        return [DELIVERIES, "desk"]
