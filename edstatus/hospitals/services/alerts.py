"""Emergency Update Alerts (Appendix 3, III.D)."""

from collections.abc import Sequence

from django.db import transaction
from django.utils import timezone

from edstatus.accounts.models import User
from edstatus.accounts.roles import EMS, require
from edstatus.audit.services import record
from edstatus.core.errors import Conflict, one_line
from edstatus.county.selectors import current_county
from edstatus.hospitals import selectors
from edstatus.hospitals.census import score_of
from edstatus.hospitals.models import Hospital, UpdateAlert
from edstatus.hospitals.services.common import lock, redraw
from edstatus.hospitals.services.reminders import chase


@transaction.atomic
def issue_alert(*, actor: User, reason: str = "", hospitals: Sequence[Hospital] = ()) -> UpdateAlert:
    """To the given hospitals, or to all. Closed ones are left out."""
    require(actor, EMS)
    score_of(county := current_county())
    reason = one_line("reason", reason, limit=200, missing=None)
    locked = [lock(pk) for pk in sorted({each.pk for each in hospitals or selectors.hospitals()})]
    alerted = sorted(
        (each for each in locked if not each.closed and county.reports(each.slug)), key=lambda each: each.position
    )
    if not alerted:
        raise Conflict("There is no open hospital to alert.")
    alert = UpdateAlert.objects.create(issued_by=actor, reason=reason)
    for hospital in alerted:
        alert.answers.create(hospital=hospital)
        chase(hospital, county, at_once=True)
    names = ", ".join(each.name for each in alerted)
    record(actor, "alert.issued", str(alert), after={"reason": reason, "hospitals": names})
    return alert


@transaction.atomic
def end_alert(*, actor: User, alert: UpdateAlert) -> UpdateAlert:
    require(actor, EMS)
    alert.ended_at = timezone.now()
    if not UpdateAlert.objects.filter(pk=alert.pk, ended_at=None).update(ended_at=alert.ended_at):
        raise Conflict("This alert has already been ended.")
    for pk in alert.answers.order_by("hospital_id").values_list("hospital_id", flat=True):
        hospital = lock(pk)
        chase(hospital, current_county())
        redraw(hospital)
    record(actor, "alert.ended", str(alert), before={"ended": False}, after={"ended": True})
    return alert
