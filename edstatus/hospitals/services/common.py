from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone

from edstatus.accounts.roles import FIELD
from edstatus.accounts.selectors import ed_staff, on_call_staff, with_role
from edstatus.core.prepared import Prepared
from edstatus.county.schema import County
from edstatus.county.selectors import current_county
from edstatus.hospitals.board import Flag, flags
from edstatus.hospitals.models import Hospital
from edstatus.hospitals.score import load_level, load_word
from edstatus.hospitals.selectors import advisories_of
from edstatus.inbox.services import page, raise_alarm, sentence, tell_the_field
from edstatus.live.bus import announce
from edstatus.live.cues import touch
from edstatus.live.listeners import EMS_SCREENS, organization_screens


@Prepared
def _locked(hospital_id: int) -> QuerySet[Hospital]:
    return Hospital.objects.select_for_update(no_key=True, of=["self"]).filter(pk=hospital_id)


def lock(hospital_id: int) -> Hospital:
    """The hospital as it is now, held until commit, so that two people acting at once take turns."""
    return _locked(hospital_id)[0]


def redraw(hospital: Hospital) -> None:
    touch(hospital)
    announce("desk", organization_screens(hospital.pk), EMS_SCREENS)


def alarm_hospital(hospital: Hospital, kind: str, text: str, *, alarm: str) -> None:
    raise_alarm(ed_staff(hospital), kind, text, alarm=alarm, link=reverse("desk", args=[hospital.slug]))


def alarm_on_call(kind: str, text: str, *, alarm: str) -> None:
    raise_alarm(on_call_staff(), kind, text, alarm=alarm, link=reverse("on-call"))


def page_field(hospital: Hospital, news: str = "", *, key: str = "", urgent: bool = False) -> None:
    """Tell field personnel of a change (Appendix 3, III.F).

    Every such page gives the hospital's whole public status, which is why a newer one can replace one unsent.
    """
    county = current_county()
    if hospital.closure:
        state = f"CLOSED: {hospital.name}. Do not transport here. {sentence(hospital.closure.reason)}"
    else:
        raised = [_flagged(county, each) for each in flags(county).get(hospital.slug, ())]
        state = " ".join([f"{hospital.name} OPEN{_scored(county, hospital)}.", *raised])
    advisories = [f"Advisory: {sentence(each.text)}" for each in advisories_of(hospital.pk)]
    text = " ".join(filter(None, [state, news, *advisories]))
    options = {"key": key, "topic": "status", "about": hospital.slug, "link": reverse("board")}
    options["series"] = f"status:{hospital.pk}"
    if urgent:
        alarm = f"closed:{hospital.pk}" if hospital.closed else ""
        page(with_role(FIELD), "status", text, urgent=True, alarm=alarm, **options)
    else:
        tell_the_field("status", text, **options)


def _scored(county: County, hospital: Hospital) -> str:
    if not county.reports(hospital.slug):
        return ""
    if (score := hospital.score_at(timezone.now(), county)) is None:
        return ", score unknown"
    has_room = load_level(county.score, score) == "normal"
    return f", score {score}" if has_room else f", score {score}, {load_word(county.score, score).lower()}"


def _flagged(county: County, flag: Flag) -> str:
    until = f" until {county.clock(flag.lapses_at)}" if flag.lapses_at else ""
    return sentence(f"{flag.label}{until}: {flag.hint}" if flag.hint else f"{flag.label}{until}")
