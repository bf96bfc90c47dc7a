"""The checks that need nothing from a higher app."""

import re
from collections.abc import Iterator
from itertools import chain

from django.urls import reverse

from edstatus.accounts.roles import Role
from edstatus.accounts.selectors import with_role
from edstatus.county.selectors import current_county
from edstatus.health.services import monitor_url
from edstatus.hospitals.selectors import hospitals
from edstatus.oncall import roster
from edstatus.paging import reach
from edstatus.readiness import backing_up, statements
from edstatus.readiness.checklist import Lack, check
from edstatus.readiness.models import BackupSchedule
from notifications import mail
from notifications.models import Delivery, Message
from notifications.numbers import fault_in_dialling
from notifications.reach import Ways

ROSTER_DAYS = 7


@check(10, "The phone numbers are real")
def placeholders() -> Iterator[Lack]:
    county = current_county()
    numbers = {"The fallback number": county.fallback_phone}
    if county.dispatch.plan != "none":
        numbers["The dispatch group's pager"] = county.dispatch.group_pager
        numbers["The supervisor's pager"] = county.dispatch.supervisor_pager
    for name, number in numbers.items():
        # 555-0100 to 555-0199 are kept for fiction.
        if re.fullmatch(r"|\d*55501\d\d", re.sub(r"\D", "", number)):
            yield Lack(f"{name} is a placeholder: {number}.", reverse("county-numbers"))
    if fault := fault_in_dialling(county.fallback_phone):
        yield Lack(f"The fallback number is {county.fallback_phone}. {fault}", reverse("county-numbers"))


@check(20, "Each helipad is confirmed")
def helipads() -> Iterator[Lack]:
    if left := len(statements.unconfirmed(statements.helipads())):
        yield Lack(f"Helipads still to confirm: {left}.", reverse("confirm-helipads"))


@check(30, "E-mail is set up", essential=False)
def email() -> Iterator[Lack]:
    if not mail.is_on():
        yield Lack("No page, invitation or password reset can go by e-mail.", reverse("mail"))


@check(40, "Each ED has an account")
def ed_accounts() -> Iterator[Lack]:
    staffed = with_role({Role.ED_STAFF}).values("organization")
    if names := [each.name for each in hospitals().exclude(pk__in=staffed)]:
        yield Lack(f"No ED staff at {', '.join(names)}.", reverse("accounts"))


@check(60, f"The roster covers the next {ROSTER_DAYS} days")
def roster_gaps() -> Iterator[Lack]:
    zone = current_county().time_zone
    if gaps := roster.gaps(ROSTER_DAYS):
        more = f" There are {len(gaps)} gaps in all." if gaps[1:] else ""
        yield Lack(f"Nobody is on call from {gaps[0].starts_at.astimezone(zone):%a %H:%M}.{more}", reverse("roster"))


@check(70, "Each on-call officer can be paged")
def officers() -> Iterator[Lack]:
    ways = Ways()
    return (Lack(each.text, each.link) for each in chain(reach.on_call_gaps(ways), reach.shift_gaps(ways)))


@check(80, "A test page has gone out")
def tried_paging() -> Iterator[Lack]:
    if not Delivery.objects.filter(message__kind=Message.TEST, state=Delivery.State.SENT).exists():
        yield Lack(
            "The delivery log has no test page that left the portal. Send one to each officer.",
            reverse("reach") + "#people",
        )


@check(90, "An outside monitor is watching", essential=False)
def monitor() -> Iterator[Lack]:
    if not monitor_url():
        yield Lack("If the whole portal stops, nothing will notice.", reverse("monitor"))


@check(100, "There is a recent backup")
def backup() -> Iterator[Lack]:
    plan = BackupSchedule.objects.first()
    if plan is None:
        yield Lack("No backups are scheduled.", reverse("backups"))
    elif fault := backing_up.lateness(plan) or ("" if backing_up.last_good() else "None has been made yet."):
        yield Lack(fault, reverse("backups"))


@check(110, "The medical director has confirmed each policy reading")
def readings() -> Iterator[Lack]:
    if left := len(statements.unconfirmed(statements.readings())):
        yield Lack(f"Readings still to confirm: {left}.", reverse("confirm-readings"))
