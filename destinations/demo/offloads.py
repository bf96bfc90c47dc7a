"""Made-up ePCR records for this quarter and the four before it, about 6,000 a month."""

from collections.abc import Iterator
from datetime import UTC, date, datetime, time, timedelta
from math import cos, pi
from random import Random

from django.utils import timezone

from destinations.demo.censuses import profile
from destinations.offload.models import Batch
from destinations.offload.reading import Record
from destinations.offload.services import imports
from edstatus.core.periods import Period, month_after
from edstatus.county.schema import County
from edstatus.county.selectors import current_county

A_DAY = 200
CALLS_BY_HOUR = [1.5 + cos((hour - 16) * pi / 12) for hour in range(24)]


def import_a_year() -> None:
    county = current_county()
    today = timezone.localdate(timezone=county.time_zone)
    batch = Batch.objects.create(names=["Made-up records"], heard_at=timezone.now())
    days = Period(Period.quarter_of(month_after(today, -12)).first, today - timedelta(days=1)).days
    imports.stage(batch, (each for day in days for each in _day(county, day, (today - day).days / 365)))
    Batch.objects.filter(pk=batch.pk).update(state=Batch.State.PREVIEW)
    imports.confirm(actor=None, batch=batch)


def _day(county: County, day: date, years_ago: float) -> Iterator[Record]:
    random = Random(day.toordinal())
    profiles = [(each.name, *profile(each.slug)) for each in county.hospitals if not each.special_purpose]
    pressure = (1 + 0.2 * cos((day.month - 1) * pi / 6)) * (1.15 if day.weekday() == 0 else 1)  # winters and Mondays
    places = random.choices(profiles, [beds for _, beds, _ in profiles], k=A_DAY)
    for n, ((name, _, usual), hour) in enumerate(
        zip(places, random.choices(range(24), CALLS_BY_HOUR, k=A_DAY), strict=True)
    ):
        median = (3 + usual) * pressure * (0.75 + CALLS_BY_HOUR[hour] / 6)
        median *= 1 + years_ago * 0.1 * (len(name) % 5 - 1)  # most hospitals have improved, and a few have slipped
        forgotten = random.random() < 0.01
        yield Record(
            key=f"demo-{day}-{n}",
            number=f"{day:%y%m%d}-{n:03}",
            unit=f"Medic {random.randint(11, 40)}",
            destination=name,
            destination_code="",
            service="2205001" if random.random() < 0.97 else "2205005",
            destination_type="4221003",
            arrived_at=datetime.combine(day, time(hour, random.randrange(60)), county.time_zone).astimezone(UTC),
            day=day,
            hour=hour,
            seconds=None if forgotten else int(60 * median * random.lognormvariate(0, 0.75)),
            flaw="missing_time" if forgotten else "",
        )
