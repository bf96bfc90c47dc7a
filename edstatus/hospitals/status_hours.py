"""How long a hospital has had each of the county's statuses."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import NamedTuple

from django.db.models import Q
from django.utils import timezone

from edstatus.core.periods import DAY, Period
from edstatus.county.schema import County
from edstatus.hospitals.models import Hospital, Spell

# Whole days of county time, ending with today, as the reports count them.
SPANS = {"Today": 1, "Last 7 days": 7, "Last 30 days": 30}


class Stretch(NamedTuple):
    label: str
    began_at: datetime
    lasted: timedelta
    ending: str


class Lately(NamedTuple):
    # By label, the hours in each of SPANS.
    hours: dict[str, list[float]]
    stretches: list[Stretch]


def hours_on_each(county: County, spells: Iterable[Spell], start: datetime, end: datetime) -> dict[str, float]:
    """By label. Two statuses may overlap."""
    hours: defaultdict[str, float] = defaultdict(float)
    for each in spells:
        if lasted := _lasted(each, start, end):
            hours[_label(county, each)] += lasted / timedelta(hours=1)
    return dict(hours)


def lately(county: County, hospital: Hospital) -> Lately:
    """It includes any status that the county has given up in that time."""
    now, today = timezone.now(), timezone.localdate()
    starts = [Period(today - (days - 1) * DAY, today).start for days in SPANS.values()]
    recent = hospital.spells.filter(Q(ended_at=None) | Q(ended_at__gt=min(starts)))
    spells = list(recent.exclude(began_at=None).order_by("-began_at", "-pk"))
    totals = [hours_on_each(county, spells, start, now) for start in starts]
    possible = () if hospital.slug in county.special_purpose else county.statuses
    labels = [*(each.label for each in possible), *totals[-1]]
    return Lately(
        hours={label: [each.get(label, 0) for each in totals] for label in labels},
        stretches=[
            Stretch(_label(county, each), each.began_at, _lasted(each, each.began_at, now), _ending(each, now))
            for each in spells
            if each.began_at
        ],
    )


def _label(county: County, spell: Spell) -> str:
    kind = county.status_kinds.get(spell.status)
    return kind.label if kind else spell.label


def _lasted(spell: Spell, start: datetime, end: datetime) -> timedelta:
    until = min(end, spell.ended_at or spell.lapses_at or end)
    return max(timedelta(), until - max(start, spell.began_at or end))


def _ending(spell: Spell, now: datetime) -> str:
    """It lapses by the clock, before any sweep has recorded that."""
    if spell.ending:
        return spell.get_ending_display()
    return str(Spell.End.LAPSED.label) if spell.lapses_at and spell.lapses_at <= now else "Still on"
