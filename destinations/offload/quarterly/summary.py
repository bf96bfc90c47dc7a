"""What the quarterly report says first: a few figures, and plain sentences."""

from collections.abc import Iterator
from datetime import date

from django.template.defaultfilters import pluralize
from django.utils import timezone

from destinations.offload.quarterly.figures import Quarter
from edstatus.web.reports import minutes_and_seconds, percent


def headline(quarter: Quarter) -> list[tuple[str, str]]:
    times, standard = quarter.overall.now, quarter.county.offload.standard_minutes
    if not times.count:
        return []
    return [
        (minutes_and_seconds(times.p90), "APOT-1: 9 in 10 offloads took no longer"),
        (percent(times.count - times.over(standard), times.count).text, f"of offloads within {standard} minutes"),
        (f"{times.hours_lost:,.0f}", "ambulance hours lost"),
        (f"{times.count:,}", "offloads counted"),
    ]


# A 90th percentile of fewer rests on two or three trips.
FEW_RECORDS = 30


def sentences(quarter: Quarter) -> list[str]:
    return [" ".join(part) for each in (_offloads, _hospitals, _status, _choices) if (part := list(each(quarter)))]


def cautions(quarter: Quarter) -> Iterator[str]:
    """What would make this quarter look better than it was."""
    period, today = quarter.period, timezone.localdate()
    if quarter.is_unfinished:
        yield f"The quarter is not over. These figures are as of {_day(today)}."
    past = [each for each in period.days if each < today]
    if quarter.record_days and (bare := [each for each in past if each not in quarter.record_days]):
        first, last = _day(min(quarter.record_days)), _day(max(quarter.record_days))
        yield f"The ePCR records run from {first} to {last}."
        yield f"{len(bare)} of the quarter's {len(past)} past days had none."


def _offloads(quarter: Quarter) -> Iterator[str]:
    times, standard = quarter.overall.now, quarter.county.offload.standard_minutes
    if not times.count:
        yield "No ePCR records count in this quarter, so it has no offload figures."
        return
    who = quarter.hospital or "The county"
    yield f"{who} {'met' if times.meets_standard else 'did not meet'} the {standard}-minute standard for offloads."

    def thin(quarters_ago: int) -> str:
        count = quarter.overall.quarters[-1 - quarters_ago].count
        return f" (which had only {count} record{pluralize(count)})" if count < FEW_RECORDS else ""

    changes = [
        f"{minutes_and_seconds(abs(change))} {'longer' if change > 0 else 'shorter'} than {then}{thin(quarters_ago)}"
        for quarters_ago, then in ((1, "the quarter before"), (4, "a year before"))
        if (change := quarter.overall.change(quarters_ago))
    ]
    if changes:
        yield f"APOT-1 was {', and '.join(changes)}."
    if never := times.never_events:
        yield f"{never:,} offload{pluralize(never)} took over {quarter.county.offload.never_event_minutes} minutes."


def _hospitals(quarter: Quarter) -> Iterator[str]:
    listed = [each for each in quarter.by_hospital if each.now.count]
    if len(listed) < 2:
        return
    yield f"{sum(each.now.meets_standard for each in listed)} of {len(listed)} hospitals met the standard."
    yield f"{listed[0].name} took the longest, at {minutes_and_seconds(listed[0].now.p90)}."
    if lost := quarter.overall.now.hours_lost:
        most = max(listed, key=lambda each: each.now.hours_lost)
        yield f"{most.now.hours_lost / lost:.0%} of the hours lost were at {most.name}."
    change, name = min((each.change() or 0, each.name) for each in listed)
    if change <= -60:
        yield f"{name} improved the most, by {minutes_and_seconds(-change)}."


def _status(quarter: Quarter) -> Iterator[str]:
    summaries = quarter.status.values()
    if not any(sum(each.hours.values()) for each in summaries):
        return
    overloaded, closed = (sum(each.hours[name] for each in summaries) for name in ("overloaded", "closed"))
    made, on_time = sum(len(each.scores) for each in summaries), sum(each.on_time for each in summaries)
    who = "Its emergency department was" if quarter.hospital else "Between them, emergency departments were"
    states = [f"overloaded for {_hours(overloaded)}"] * bool(made) + [f"closed for {_hours(closed)}"]
    yield f"{who} {' and '.join(states)}."
    if made:
        yield f"{percent(on_time, made).text} of status updates came on time."


def _choices(quarter: Quarter) -> Iterator[str]:
    trips, departures = quarter.choices.confirmed.total(), quarter.choices.departures.total()
    if trips:
        yield f"Crews departed from the recommendation on {departures:,} of {trips:,} trip{pluralize(trips)}."


def _hours(hours: float) -> str:
    return f"{hours:,.0f} hours" if hours >= 10 or not hours else f"{hours:.1f} hours"


def _day(day: date) -> str:
    return f"{day:%B} {day.day}"
