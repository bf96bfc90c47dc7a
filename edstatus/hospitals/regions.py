from datetime import timedelta
from fractions import Fraction
from typing import Any, NamedTuple

from django.http import Http404
from django.utils import timezone

from edstatus.accounts.models import Organization, User
from edstatus.accounts.roles import DECIDERS, EMS, EVERYONE, REPORTERS, Role
from edstatus.accounts.selectors import with_role
from edstatus.county.schema import Score
from edstatus.county.selectors import current_county
from edstatus.hospitals import drawing, selectors
from edstatus.hospitals.board import board, in_area
from edstatus.hospitals.forms import CensusForm
from edstatus.hospitals.models import Advisory, Closure, Hospital, UpdateAlert
from edstatus.hospitals.score import load_level
from edstatus.live.cues import follow, heard, rows
from edstatus.live.listeners import EMS_SCREENS
from edstatus.live.regions import ANY_EMS_STAFF, Common, Region, Watched, shared
from edstatus.oncall.selectors import contacts_for

follow(Advisory, Closure, Hospital, UpdateAlert)


class Areas(Common):
    name, template, roles = "areas", "hospitals/live/areas.html", EVERYONE
    area: str

    def context(self, viewer: None) -> dict[str, Any]:
        areas = current_county().areas
        return {"area": self.area, "narrowed": self.area in areas, "shown": len(areas.get(self.area, ()))}

    def watches(self, viewer: None) -> Watched:
        return []


class Onlooker(NamedTuple):
    sees_traffic: bool


class Board(Region[Onlooker]):
    """Its rows are kept true as fragments, so it changes only with the county."""

    name, template, roles = "board", "hospitals/live/board.html", EVERYONE
    check_seconds = 600
    area: str

    def audience(self, user: User) -> Onlooker:
        return Onlooker(user.role in DECIDERS or user.organization.kind == Organization.Kind.HOSPITAL)

    def context(self, viewer: Onlooker) -> dict[str, Any]:
        county = current_county()
        return {"rows": drawing.rows(county, in_area(county, board(county), self.area)).values()}

    def watches(self, viewer: Onlooker) -> Watched:
        return []


class Reporter(NamedTuple):
    is_ems: bool
    is_ed_staff: bool


@shared
def _hospital(slug: str) -> Hospital:
    if (hospital := selectors.find_hospital(slug)) is None:
        raise Http404("There is no such hospital.")
    return hospital


class OfOneHospital(Region[Reporter]):
    """For its own staff and EMS staff."""

    roles = REPORTERS
    hospital: str

    @property
    def ed(self) -> Hospital:
        return _hospital(self.hospital)

    def audience(self, user: User) -> Reporter:
        selectors.require_access(user, self.ed)
        return Reporter(user.is_ems, user.is_ed_staff)

    def score(self) -> int | None:
        return self.ed.score_at(timezone.now(), current_county())

    def watches(self, viewer: Reporter) -> Watched:
        lasts = timedelta(minutes=current_county().intervals.unknown_after_minutes)
        return [self.ed, self.ed.report.reported_at + lasts if self.ed.report else None]


class Standing(OfOneHospital):
    name, template = "standing", "hospitals/live/standing.html"

    def context(self, viewer: Reporter) -> dict[str, Any]:
        return {
            "hospital": self.ed,
            "overdue": timezone.now() >= self.ed.due_at,
            "interval": self.ed.interval_minutes(current_county()),
            "alert": bool(selectors.unanswered_by(self.ed.pk)),
        }

    def watches(self, viewer: Reporter) -> Watched:
        return [self.ed, self.ed.due_at, UpdateAlert]


class Counts(OfOneHospital):
    """The update form's figures, which follow a colleague's update until they are typed in."""

    name, template = "counts", "hospitals/live/counts.html"

    def context(self, viewer: Reporter) -> dict[str, Any]:
        form = CensusForm(initial=last_counts(self.ed), by_phone=False, signed=False)
        return {"form": form, "score": self.score(), "score_rules": _as_fractions(current_county().score)}


class ItsClosure(OfOneHospital):
    name, template = "closure", "hospitals/desk_closure.html"

    def context(self, viewer: Reporter) -> dict[str, Any]:
        return {"hospital": self.ed, "closure": _closure(self.ed)}

    def watches(self, viewer: Reporter) -> Watched:
        return [self.ed, rows(Closure, hospital=self.ed)]


class Published(OfOneHospital):
    name, template = "published", "hospitals/live/published.html"

    def context(self, viewer: Reporter) -> dict[str, Any]:
        return {
            "hospital": self.ed,
            "score": self.score(),
            "load": load_level(current_county().score, self.score()),
            "closure": _closure(self.ed),
            "advisories": selectors.advisories_of(self.ed.pk),
            "recent": self.ed.reports.select_related("signed_by").order_by("-pk")[:5],
        }

    def watches(self, viewer: Reporter) -> Watched:
        return [*super().watches(viewer), rows(Closure, hospital=self.ed), rows(Advisory, hospital=self.ed)]


class OnCallWork(Common):
    name, template, roles = "on-call-work", "oncall/live/work.html", EMS

    def context(self, viewer: None) -> dict[str, Any]:
        return {
            "user": ANY_EMS_STAFF,
            "closures": selectors.unfinished_closures(),
            "contacts": contacts_for(ANY_EMS_STAFF).filter(handled_at=None).order_by("-urgent", "pk"),
            "alerts": selectors.alerts_to_watch(),
        }

    def watches(self, viewer: None) -> Watched:
        return [heard("desk", EMS_SCREENS), Closure, UpdateAlert]


class OnCallHospitals(Common):
    name, template, roles = "on-call-hospitals", "oncall/live/hospitals.html", EMS

    def context(self, viewer: None) -> dict[str, Any]:
        staffed = set(with_role({Role.ED_STAFF}).values_list("organization__slug", flat=True))
        return {"hospitals": board(current_county()), "staffed": staffed}

    def watches(self, viewer: None) -> Watched:
        return [Hospital, *selectors.hospitals().values_list("due_at", flat=True)]


@shared
def _closure(hospital: Hospital) -> Closure | None:
    return selectors.unfinished_closures().filter(hospital=hospital).first()


def last_counts(hospital: Hospital) -> dict[str, float]:
    return {**(hospital.report.census if hospital.report else {}), "based_on": hospital.report_id or 0}


def _as_fractions(rules: Score) -> dict[str, object]:
    """For static/js/score.js, which must round exactly as the server does."""
    return {
        "full": rules.full,
        "weights": {name: str(Fraction(weight)) for name, weight in rules.weights},
        "multipliers": [str(Fraction(each)) for each in rules.multipliers],
    }
