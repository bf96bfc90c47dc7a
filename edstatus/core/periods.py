"""The span of days that a report covers, in county time."""

import re
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from typing import Self

from django.utils import timezone

DAY = timedelta(days=1)
WEEK, YEAR = "week", "year"


def month_after(day: date, months: int = 1) -> date:
    """The first day of that month."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, 1)


@dataclass(frozen=True)
class Period:
    first: date
    last: date
    key: str = ""
    label: str = ""
    short: str = ""

    def __str__(self) -> str:
        return self.label or f"{self.first} to {self.last}"

    @classmethod
    def month_of(cls, day: date) -> Self:
        return cls(day.replace(day=1), month_after(day) - DAY, f"{day:%Y-%m}", f"{day:%B %Y}")

    @classmethod
    def quarter_of(cls, day: date) -> Self:
        number = (day.month + 2) // 3
        first = date(day.year, number * 3 - 2, 1)
        return cls(first, month_after(first, 3) - DAY, f"{day.year}-Q{number}", f"Quarter {number} of {day.year}")

    @classmethod
    def named(cls, key: str) -> Self:
        """`2026-02`, `2026-Q1`, `week` for the last seven days, or `year` for this month and the eleven before."""
        if key == WEEK:
            return cls(timezone.localdate() - 6 * DAY, timezone.localdate(), WEEK, "The last 7 days")
        if key == YEAR:
            return cls(month_after(timezone.localdate(), -11), timezone.localdate(), YEAR, "The last 12 months")
        if match := re.fullmatch(r"(20[0-9][0-9])-(?:(0[1-9]|1[0-2])|Q([1-4]))", key):
            day = date(int(match[1]), int(match[2] or int(match[3]) * 3), 1)
            return cls.month_of(day) if match[2] else cls.quarter_of(day)
        raise ValueError("Give a month such as 2026-02, or a quarter such as 2026-Q1.")

    @property
    def start(self) -> datetime:
        return timezone.make_aware(datetime.combine(self.first, time())).astimezone(UTC)

    @property
    def end(self) -> datetime:
        """The first moment after it."""
        return Period(self.last + DAY, self.last + DAY).start

    @property
    def days(self) -> list[date]:
        return [self.first + DAY * n for n in range((self.last - self.first).days + 1)]

    def steps(self) -> list["Period"]:
        """For a trend: its days, or for more than a quarter, its months."""
        if len(self.days) <= 92:
            return [Period(day, day, short=f"{day:%b} {day.day}") for day in self.days]
        months = [Period.month_of(day) for day in self.days if day.day == 1 or day == self.first]
        return [
            Period(max(each.first, self.first), min(each.last, self.last), short=f"{each.first:%b %Y}")
            for each in months
        ]
