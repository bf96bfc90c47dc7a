"""The county's statuses, such as diversion, as one hospital's desk offers them."""

from datetime import timedelta
from typing import NamedTuple

from edstatus.county.schema import County
from edstatus.county.statuses import StatusKind
from edstatus.hospitals import selectors
from edstatus.hospitals.models import Hospital, Spell, Suspension
from edstatus.web.templatetags.portal import span


class Switch(NamedTuple):
    kind: StatusKind
    in_force: Spell | None
    asked: Spell | None
    suspension: Suspension | None
    closed: bool
    for_ems: bool

    @property
    def mine(self) -> bool:
        return self.for_ems or self.kind.set_by == "hospital"

    @property
    def must_ask(self) -> bool:
        return self.kind.needs_approval and not self.for_ems

    @property
    def lapsing(self) -> bool:
        return bool(self.in_force and self.in_force.prompted and self.setting)

    @property
    def setting(self) -> str:
        """What the button that sets it says, if there is one."""
        if not self.mine or self.closed or self.suspension or (self.asked and self.must_ask):
            return ""
        if self.in_force:
            return "Renew" if self.in_force.lapses_at else ""
        return "Ask for" if self.must_ask else "Start"

    @property
    def ending(self) -> str:
        return "" if not self.mine else "End" if self.in_force else "Withdraw" if self.asked else ""

    @property
    def effect(self) -> str:
        told = "On-call staff are paged, and must approve." if self.must_ask else "Crews are told at once."
        if limit := self.kind.suspended:
            pause = span(timedelta(minutes=limit.minutes))
            told += f" If {limit.at_hospitals} hospitals have it at once, it ends at all of them for {pause}."
        if minutes := self.kind.lapses_minutes:
            return f"{told} It ends by itself after {span(timedelta(minutes=minutes))}."
        return f"{told} It stays until someone ends it."


def switches(county: County, hospital: Hospital, *, for_ems: bool) -> list[Switch]:
    spells = list((selectors.spells_in_force() | selectors.spells_asked_for()).filter(hospital=hospital))
    in_force = {each.status: each for each in spells if each.began_at}
    asked = {each.status: each for each in spells if not each.began_at}
    suspended = {each.status: each for each in selectors.suspensions()}
    return [
        Switch(kind, in_force.get(kind.key), asked.get(kind.key), suspended.get(kind.key), hospital.closed, for_ems)
        for kind in county.statuses
    ]
