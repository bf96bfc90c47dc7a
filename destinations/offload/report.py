"""The APOT report's tables."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from datetime import date

from destinations.offload import selectors
from destinations.offload.apot import BANDS, Tally, Times
from destinations.transports.models import Transport
from edstatus.core.periods import Period
from edstatus.county.schema import Offload
from edstatus.county.selectors import current_county
from edstatus.hospitals.models import Hospital
from edstatus.web.reports import Cell, Line, Table, minutes_and_seconds, percent

WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
EVERYWHERE = "All destinations"


class Apot:
    def __init__(self, period: Period, hospital: Hospital | None) -> None:
        self.period, self.hospital, self.rules = period, hospital, current_county().offload
        self.tally, places = Tally(self.rules), selectors.Places()
        by_day: defaultdict[date, list[int]] = defaultdict(list)
        self.by_hour: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
        for day, hour, seconds in selectors.count_into(
            self.tally, selectors.offloads(places, period, hospital), places
        ):
            by_day[day].append(seconds)
            self.by_hour[day.weekday(), hour].append(seconds)
        self.trend = {
            step.short: Times(self.rules, (each for day in step.days for each in by_day.get(day, ())))
            for step in period.steps()
        }

    def tables(self) -> list[Table]:
        return [self._trend(), self._hospitals(), self._bands(), self._hours(), left_out(self.tally)]

    def _rows(self) -> Mapping[str, Times]:
        slowest_first = dict(sorted(self.tally.hospitals.items(), key=lambda each: -(each[1].p90 or 0)))
        return slowest_first if self.hospital else {EVERYWHERE: self.tally.overall} | slowest_first

    def _trend(self) -> Table:
        bar, standard = _bars(self.rules, self.trend), self.rules.standard_minutes
        rows = [[name, times.count, bar(times), round(times.hours_lost, 1)] for name, times in self.trend.items()]
        points = [(name, None if times.p90 is None else times.p90 / 60) for name, times in self.trend.items()]
        line = Line(points, mark=standard, mark_name=f"the standard, {standard} minutes")
        return Table("APOT-1 over time", ["When", "Offloads", "90th percentile", "Crew-hours lost"], rows, chart=line)

    def _hospitals(self) -> Table:
        clocks = self._portal_clocks()
        shown = {**self._rows(), **{name: Times(self.rules) for name in clocks if name not in self._rows()}}
        bar = _bars(self.rules, shown)
        rows = [
            [
                *(name, times.count, bar(times), ("Met" if times.meets_standard else "Not met") if times.count else ""),
                *(round(times.hours_lost, 1), times.never_events, (own := clocks.get(name, Times(self.rules))).count),
                minutes_and_seconds(own.p90),
            ]
            for name, times in shown.items()
        ]
        headers = ["Hospital", "Offloads", "90th percentile", "Standard", "Crew-hours lost", "Never events"]
        note = (
            "Crew-hours lost are the time beyond the standard. The last two columns are the portal's own clocks, "
            "which are unofficial and are never added to the ePCR figures."
        )
        return Table("APOT-1 by hospital", [*headers, "Portal: offloads", "Portal: 90th percentile"], rows, note=note)

    def _portal_clocks(self) -> dict[str, Times]:
        trips = Transport.objects.filter(state=Transport.State.DONE, drill=False, hospital__isnull=False)
        trips = trips.filter(arrived_at__gte=self.period.start, arrived_at__lt=self.period.end)
        found: defaultdict[str, list[int]] = defaultdict(list)
        for name, start, stop in (trips.filter(hospital=self.hospital) if self.hospital else trips).values_list(
            "hospital__name", "arrived_at", "transferred_at"
        ):
            for row in [name] if self.hospital else [name, EVERYWHERE]:
                found[row] += [int((stop - start).total_seconds())] if start and stop else []
        return {name: Times(self.rules, seconds) for name, seconds in found.items()}

    def _bands(self) -> Table:
        rows = [[name, *(percent(count, times.count) for count in times.bands)] for name, times in self._rows().items()]
        return Table("APOT-2: the share in each band", ["Hospital", *BANDS], rows)

    def _hours(self) -> Table:
        def cell(seconds: list[int]) -> Cell:
            p90 = Times(self.rules, seconds).p90
            if p90 is None:
                return Cell("")
            return Cell(round(p90 / 60), shade=sum(p90 > self.rules.standard_minutes * 60 * n for n in (1, 1.5, 2, 3)))

        rows = [[day, *(cell(self.by_hour[n, hour]) for hour in range(24))] for n, day in enumerate(WEEKDAYS)]
        note = "The 90th percentile in minutes, by hour of arrival. The shade deepens with the time over the standard."
        return Table(
            "Hour of day by weekday", ["Day", *(f"{hour:02}" for hour in range(24))], rows, note=note, dense=True
        )


def left_out(tally: Tally) -> Table:
    return Table("Left out", ["Reason", "Records"], [list(each) for each in tally.left_out], empty="Nothing.")


def _bars(rules: Offload, rows: Mapping[str, Times]) -> Callable[[Times], Cell]:
    standard = rules.standard_minutes * 60
    top = max([standard * 1.2, *(each.p90 or 0 for each in rows.values())])
    return lambda times: Cell(
        minutes_and_seconds(times.p90), bar=None if times.p90 is None else times.p90 / top, mark=standard / top
    )
