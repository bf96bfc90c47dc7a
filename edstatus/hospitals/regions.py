from datetime import timedelta
from functools import cached_property
from typing import Any, NamedTuple

from django.db.models import F, QuerySet
from django.http import Http404
from django.utils import timezone
from django.utils.text import Truncator

from edstatus.accounts.models import User
from edstatus.accounts.roles import DECIDERS, EMS, EVERYONE, REPORTERS
from edstatus.core.prepared import Prepared
from edstatus.county.selectors import current_county
from edstatus.hospitals import drawing, selectors
from edstatus.hospitals.board import board, in_area
from edstatus.hospitals.models import Advisory, Closure, Hospital, Report, Spell, Suspension, UpdateAlert
from edstatus.hospitals.score import load_level, load_word
from edstatus.hospitals.services.advisories import MOST_STANDING
from edstatus.hospitals.switches import Switch, switches
from edstatus.hospitals.update_form import last_figures, untouched_boxes, update_owed
from edstatus.live.cues import follow, rows
from edstatus.live.regions import Common, Region, Watched, shared

follow(Advisory, Closure, Hospital, Spell, Suspension, UpdateAlert)

UNDO_FOR = timedelta(seconds=30)


class Areas(Common):
    name, template, roles = "areas", "hospitals/live/areas.html", EVERYONE
    area: str

    def context(self, viewer: None) -> dict[str, Any]:
        county = current_county()
        if slugs := county.areas.get(self.area):
            shown = f"Only {self.area}: {len(slugs)} of {len(county.hospitals)} hospitals"
        elif self.area:
            shown = f"There is no area called {Truncator(self.area).chars(100)}, so all are shown"
        else:
            shown = "All areas"
        return {"area": self.area, "narrowed": bool(slugs), "shown": shown}

    def watches(self, viewer: None) -> Watched:
        return []


class BoardKey(Common):
    """It changes only with the county."""

    name, template, roles = "board-key", "hospitals/live/key.html", EVERYONE
    check_seconds = 600

    def context(self, viewer: None) -> dict[str, Any]:
        return {"lasts": timedelta(minutes=current_county().intervals.unknown_after_minutes)}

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
        return Onlooker(user.role in DECIDERS or user.is_ed_staff)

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
    """The head of My ED: what crews are shown, and whether an update is owed."""

    name, template = "standing", "hospitals/live/standing.html"

    @cached_property
    def spells(self) -> list[Spell]:
        return list(selectors.spells_in_force().filter(hospital=self.ed)) if current_county().statuses else []

    def context(self, viewer: Reporter) -> dict[str, Any]:
        county, score = current_county(), self.score()
        return {
            "hospital": self.ed,
            "reports": county.reports(self.hospital),
            "purpose": county.purpose_of(self.hospital) if self.hospital in county.special_purpose else "",
            "score": score,
            "load": load_level(county.score, score),
            "word": load_word(county.score, score),
            "owed": update_owed(self.ed, county),
            "closure": _closure(self.ed),
            "statuses": [] if self.ed.closed else [each.label for each in self.spells],
        }

    def watches(self, viewer: Reporter) -> Watched:
        here = [rows(model, hospital=self.ed) for model in (Closure, Spell)]
        return [*super().watches(viewer), *here, self.ed.due_at, UpdateAlert, *(each.lapses_at for each in self.spells)]


class Counts(OfOneHospital):
    """The update form's figures, which follow a colleague's update until they are typed in."""

    name, template = "counts", "hospitals/live/counts.html"

    def context(self, viewer: Reporter) -> dict[str, Any]:
        if (rules := current_county().score) is None:
            raise Http404("This county keeps no score.")
        return {"untouched": untouched_boxes(rules, tuple(last_figures(self.ed).items())), "score": self.score()}


class Statuses(OfOneHospital):
    name, template = "statuses", "hospitals/live/statuses.html"

    def context(self, viewer: Reporter) -> dict[str, Any]:
        return {"hospital": self.ed, "switches": _switches(self.ed, viewer.is_ems)}

    def watches(self, viewer: Reporter) -> Watched:
        shown = _switches(self.ed, viewer.is_ems)
        lapses = [each.in_force.lapses_at for each in shown if each.in_force]
        resumes = [each.suspension.ends_at for each in shown if each.suspension]
        return [self.ed, rows(Spell, hospital=self.ed), Suspension, *lapses, *resumes]


class ItsClosure(OfOneHospital):
    name, template = "closure", "hospitals/desk_closure.html"

    def context(self, viewer: Reporter) -> dict[str, Any]:
        return {"hospital": self.ed, "closure": _closure(self.ed)}

    def watches(self, viewer: Reporter) -> Watched:
        return [self.ed, rows(Closure, hospital=self.ed)]


class Published(OfOneHospital):
    name, template = "published", "hospitals/live/published.html"

    @cached_property
    def advisories(self) -> list[Advisory]:
        """With any that was cleared so lately that it can be put back."""
        since, latest = timezone.now() - UNDO_FOR, _latest_advisories(self.ed.pk)
        standing = {each.text for each in latest if not each.cleared_at}
        undoable = [
            each for each in latest if each.cleared_at and each.cleared_at > since and each.text not in standing
        ]
        return sorted([each for each in latest if not each.cleared_at] + undoable, key=lambda each: each.pk)

    def context(self, viewer: Reporter) -> dict[str, Any]:
        county = current_county()
        return {
            "hospital": self.ed,
            "advisories": self.advisories,
            "recent": _recent_reports(self.ed.pk) if county.reports(self.hospital) else [],
            "interval": self.ed.interval_minutes(county),
        }

    def watches(self, viewer: Reporter) -> Watched:
        gone_at = [each.cleared_at + UNDO_FOR for each in self.advisories if each.cleared_at]
        return [self.ed, rows(Advisory, hospital=self.ed), *gone_at]


class OnCallHospitals(Common):
    name, template, roles = "on-call-hospitals", "oncall/live/hospitals.html", EMS

    def context(self, viewer: None) -> dict[str, Any]:
        return {"hospitals": board(current_county())}

    def watches(self, viewer: None) -> Watched:
        return [Hospital, *selectors.hospitals().values_list("due_at", flat=True)]


@shared
def _closure(hospital: Hospital) -> Closure | None:
    return next(iter(_unfinished_closure(hospital.pk)), None)


@shared
def _switches(hospital: Hospital, for_ems: bool) -> list[Switch]:
    return switches(current_county(), hospital, for_ems=for_ems)


@Prepared
def _unfinished_closure(hospital_id: int) -> QuerySet[Closure]:
    return selectors.unfinished_closures().filter(hospital=hospital_id)


@Prepared
def _latest_advisories(hospital_id: int) -> QuerySet[Advisory]:
    """All that stand, then the last to be cleared."""
    latest = Advisory.objects.filter(hospital=hospital_id).order_by(F("cleared_at").desc(nulls_first=True))
    return latest[: 2 * MOST_STANDING]


@Prepared
def _recent_reports(hospital_id: int) -> QuerySet[Report, Any]:
    latest = Report.objects.filter(hospital=hospital_id).order_by("-pk")
    return latest.values_list("reported_at", "score", "signed_by__name")[:5]
