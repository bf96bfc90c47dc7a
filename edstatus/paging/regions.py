from functools import cached_property
from typing import Any

from django.db.models import Q

from edstatus.accounts.models import User
from edstatus.accounts.roles import ADMINS, EMS, PEOPLE, require
from edstatus.live.cues import follow, heard, rows
from edstatus.live.listeners import user_screens
from edstatus.live.regions import ANY_EMS_STAFF, Common, Region, Watched, shared
from edstatus.paging import selectors, standing
from edstatus.web.views import paged
from notifications import numbers
from notifications.models import Address, Delivery

follow(Address)

# Only a test's attempts are announced. The rest are far too many, and are looked for this often.
ATTEMPTS_SECONDS = 10


_standing = shared(standing.of)


class Ways(Region[bool]):
    """For that person and EMS staff. Its audience is whether they may change them."""

    name, template, roles = "ways", "paging/ways.html", PEOPLE
    check_seconds = ATTEMPTS_SECONDS
    person: int

    @cached_property
    def whose(self) -> User:
        return selectors.person_for(ANY_EMS_STAFF, self.person)

    def audience(self, user: User) -> bool:
        if user.pk != self.person:
            require(user, EMS)
        return user.pk == self.person or user.role in ADMINS

    def context(self, viewer: bool) -> dict[str, Any]:
        return _standing(self.whose) | {"may_change": viewer}

    def watches(self, viewer: bool) -> Watched:
        heard_of = (heard(topic, user_screens(self.person)) for topic in ("deliveries", "inbox"))
        return [*heard_of, rows(Address, user=self.person)]


class LastSent(Ways):
    name, template = "last-sent", "paging/recent.html"


class Log(Common):
    name, template, roles = "deliveries", "paging/live/log.html", EMS
    check_seconds = ATTEMPTS_SECONDS
    state: str
    sought: str
    page: str

    def context(self, viewer: None) -> dict[str, Any]:
        wanted = selectors.deliveries_for(ANY_EMS_STAFF)
        if self.state in Delivery.State.values:
            wanted = wanted.filter(state=self.state)
        if self.sought:
            named = Q(user__name__icontains=self.sought) | Q(target__name__icontains=self.sought)
            dialled = Q(address__contains=numbers.bare(self.sought) or self.sought)
            wanted = wanted.filter(named | Q(address__icontains=self.sought) | dialled)
        return {"rows": paged(wanted, self.page), "state": self.state, "sought": self.sought}

    def query(self) -> dict[str, str]:
        return {name: value for name, value in {"state": self.state, "q": self.sought}.items() if value}

    def watches(self, viewer: None) -> Watched:
        return ["deliveries", "inbox"]
