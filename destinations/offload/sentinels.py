"""A quarter's review list: the events of Appendix 4 that the records show, and those that were entered."""

from collections.abc import Iterator

from django.http import Http404

from destinations.offload import selectors
from destinations.offload.apot import BANDS, Times
from destinations.offload.models import Sentinel
from edstatus.core.periods import Period
from edstatus.hospitals.models import Hospital
from edstatus.web.reports import minutes_and_seconds
from edstatus.web.templatetags.portal import stamp

Kind = Sentinel.Kind


def review_list(quarter: Period, hospital: Hospital | None, places: selectors.Places | None = None) -> list[Sentinel]:
    stored = Sentinel.objects.filter(quarter=quarter.first).select_related("hospital")
    events = {each.key: each for each in (stored.filter(hospital=hospital) if hospital else stored)}
    for each in events.values():
        if each.kind not in Sentinel.ENTERED:
            each.text = f"No longer in the records: {each.text}"
    for kind, key, where, text in _computed(quarter, hospital, places or selectors.Places()):
        event = events.setdefault(f"{kind}-{key}", Sentinel(quarter=quarter.first, key=f"{kind}-{key}", kind=kind))
        event.hospital, event.text = where, text
    return sorted(events.values(), key=lambda each: (each.kind, str(each.hospital or ""), each.text))


def _computed(
    quarter: Period, hospital: Hospital | None, places: selectors.Places
) -> Iterator[tuple[int, str, Hospital | None, str]]:
    rows = selectors.offloads(places, quarter, hospital)
    tally = selectors.tally(rows, places)
    longest = rows.filter(selectors.meeting_filter(), seconds__gt=tally.rules.never_event_minutes * 60)
    for each in longest.exclude(version__in=selectors.upheld()):
        assert each.arrived_at
        where = places.hospital[each.destination_id]
        text = f"{stamp(each.arrived_at)}: {minutes_and_seconds(each.seconds)}. {each}"
        yield (
            Kind.NEVER_EVENT,
            each.key,
            where,
            f"{text}." if where else f"{text}, at {places.name[each.destination_id]}.",
        )
    for where in {each for each in places.hospital.values() if each and each.name in tally.hospitals}:
        times = tally.hospitals[where.name]
        if delays := [f"{n:,} took {band.lower()}" for band, n in zip(BANDS[1:], times.bands[1:], strict=True) if n]:
            yield Kind.DELAYS, where.slug, where, f"Of {times.count:,} offloads, {', '.join(delays)}."
        if not times.meets_standard:
            yield Kind.BELOW_STANDARD, where.slug, where, _shortfall(times)
    if hospital is None and not tally.overall.meets_standard:
        yield Kind.BELOW_STANDARD, "", None, _shortfall(tally.overall)


def _shortfall(times: Times) -> str:
    return f"The 90th percentile was {minutes_and_seconds(times.p90)}, against {times.rules.standard_minutes} minutes."


def event_for(quarter: str, key: str) -> Sentinel:
    """As an address names it. Any period stands for the quarter in which it ends."""
    try:
        events = review_list(Period.quarter_of(Period.named(quarter).last), None)
        return next(each for each in events if each.key == key)
    except (ValueError, StopIteration):
        raise Http404 from None
