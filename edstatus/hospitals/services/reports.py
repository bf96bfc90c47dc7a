from django.db import transaction
from django.utils import timezone

from edstatus.accounts.models import User
from edstatus.audit.services import record
from edstatus.core.errors import one_line
from edstatus.county.scores import Census, FormulaScore
from edstatus.county.selectors import current_county
from edstatus.hospitals import census as rules
from edstatus.hospitals.models import Hospital, Report
from edstatus.hospitals.selectors import require_access, unanswered_by
from edstatus.hospitals.services import reminders
from edstatus.hospitals.services.common import lock, page_field, redraw


@transaction.atomic
def submit_report(*, actor: User, hospital: Hospital, census: Census, phoned_in_by: str = "") -> Report:
    """`actor` signs it: one of the ED's staff, or EMS staff taking it by phone (Appendix 3, IV.B)."""
    require_access(actor, hospital)
    hospital, county, now = lock(hospital.pk), current_county(), timezone.now()
    score = rules.score_of(county)
    rules.check(census, score.inputs)
    given = {each.key: census[each.key] if each.decimals else int(census[each.key]) for each in score.inputs}
    last, was = hospital.report, hospital.score_at(now, county)
    report = hospital.report = Report.objects.create(
        hospital=hospital,
        signed_by=actor,
        reported_at=now,
        score=score.of(given),
        warnings=rules.oddities(score, given, last),
        phoned_in_by=one_line("phoned_in_by", phoned_in_by, limit=100, missing=None),
        **({"inputs": given} if isinstance(score, FormulaScore) else given),
    )
    hospital.save(update_fields=["report"])
    if answered := unanswered_by(hospital.pk):
        hospital.alert_answers.filter(pk__in=[each.pk for each in answered]).update(report=report)
    reminders.reschedule(hospital, county)
    before = {**last.census, "score": last.score} if last else {}
    record(actor, "census.reported", hospital, before=before, after={**report.census, "score": report.score})
    if report.score != was and not hospital.closed:  # a closed hospital's score is for nobody to act on
        page_field(hospital, "" if was is None else f"Was {was}.")
    redraw(hospital)
    return report
