"""A month of the roster, laid out as a calendar draws it."""

from calendar import SUNDAY, Calendar
from dataclasses import dataclass
from datetime import date, datetime, time
from urllib.parse import urlencode

from django.urls import reverse
from django.utils import timezone

from edstatus.accounts.models import Duty
from edstatus.core.periods import month_after
from edstatus.county.selectors import current_county
from edstatus.oncall.shifts import span_of
from edstatus.oncall.turns import DAY, Span, moment

TONES = 6
COMING = 5
LONGEST_FILL = 8 * DAY


@dataclass(frozen=True)
class Stretch:
    """A shift, or with no `duty` a gap."""

    span: Span
    duty: Duty | None = None
    tone: str = "gap"

    @property
    def name(self) -> str:
        return self.duty.officer.name if self.duty else "Nobody"

    @property
    def initials(self) -> str:
        return "".join(word[0] for word in self.name.split()[:2]).upper() if self.duty else "Gap"

    @property
    def address(self) -> str:
        """Where it is changed or filled."""
        if self.duty:
            return reverse("duty", args=[self.duty.pk])
        times = {name: each.isoformat(timespec="minutes") for name, each in self.span._asdict().items()}
        return f"{reverse('new-duty')}?{urlencode(times)}"


@dataclass(frozen=True)
class Piece:
    """The part of a stretch that lies in one day, placed in hundredths of that day."""

    stretch: Stretch
    span: Span
    left: float
    width: float
    is_named: bool

    @property
    def begins(self) -> bool:
        return self.span.starts_at == self.stretch.span.starts_at and bool(self.stretch.duty or self.left)

    @property
    def address(self) -> str:
        """A long gap is filled a day at a time."""
        start, end = self.stretch.span
        return (self.stretch if self.stretch.duty or end - start < LONGEST_FILL else Stretch(self.span)).address


@dataclass(frozen=True)
class Day:
    day: date
    state: str  # past, today or ahead
    pieces: list[Piece]
    clock_change: str

    @property
    def label(self) -> str:
        return f"{self.day:%b} 1" if self.day.day == 1 else str(self.day.day)


class Month:
    def __init__(self, first: date | None = None) -> None:
        """The month that begins on `first`. With none, this week and the four to come."""
        self.zone = current_county().time_zone
        today = timezone.localdate(timezone=self.zone)
        if first:
            weeks = Calendar(SUNDAY).monthdatescalendar(first.year, first.month)
            self.title, self.earlier = f"{first:%B %Y}", month_after(first, -1)
        else:
            sunday = today - DAY * (today.isoweekday() % 7)
            weeks = [[sunday + DAY * (7 * week + day) for day in range(7)] for week in range(5)]
            last = weeks[-1][-1]
            self.title, self.earlier = f"{sunday:%b} {sunday.day} to {last:%b} {last.day}", today
        self.later = month_after(first or today)
        self.stretches = _stretches(Span(self._midnight(weeks[0][0]), self._midnight(weeks[-1][-1] + DAY)))
        self.weeks = [[self._day(each) for each in week] for week in weeks]

    @property
    def coming(self) -> list[Stretch]:
        return [each for each in self.stretches if each.span.starts_at > timezone.now()][:COMING]

    def _midnight(self, day: date) -> datetime:
        return moment(day, time(), self.zone)

    def _day(self, day: date) -> Day:
        whole = Span(self._midnight(day), self._midnight(day + DAY))
        length, today, pieces = whole.ends_at - whole.starts_at, timezone.localdate(timezone=self.zone), []
        for stretch in self.stretches:
            if part := stretch.span.within(whole):
                left, width = (part.starts_at - whole.starts_at) / length, (part.ends_at - part.starts_at) / length
                # The tail of yesterday's shift goes without its name, unless it is most of the day.
                is_named = stretch.span.starts_at >= whole.starts_at or width > 0.5 or not stretch.duty
                pieces.append(Piece(stretch, part, round(100 * left, 1), round(100 * width, 1), is_named))
        state = "past" if day < today else "today" if day == today else "ahead"
        return Day(
            day, state, pieces, "" if length == DAY else "Clocks go back" if length > DAY else "Clocks go forward"
        )


def _stretches(shown: Span) -> list[Stretch]:
    now = timezone.now()
    found = Duty.objects.filter(starts_at__lt=shown.ends_at, ends_at__gt=shown.starts_at)
    manned = [
        each
        for each in found.select_related("officer", "backup", "usual_officer", "rotation")
        if each.is_manned or each.ends_at <= now
    ]
    officers = sorted({each.officer_id for each in manned})
    stretches = [Stretch(span_of(each), each, f"tone-{officers.index(each.officer_id) % TONES}") for each in manned]
    gaps = Span(max(now, shown.starts_at), shown.ends_at).without(each.span for each in stretches)
    return sorted([*stretches, *map(Stretch, gaps)], key=lambda each: each.span)
