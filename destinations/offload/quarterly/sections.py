"""The quarterly report's charts, each with the sentence that says how to read it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

from destinations.offload.apot import BANDS, Times
from destinations.offload.clocks import LARGE_MINUTES, SAME_ARRIVAL_MINUTES, Pair
from destinations.offload.quarterly.figures import COUNTY, Quarter
from destinations.records.history import status_labels
from edstatus.web.charts import DARK, LIGHT, Bars, Columns, Length
from edstatus.web.reports import Duration, Table, minutes_and_seconds, percent
from edstatus.web.templatetags.portal import stamp

COMMONEST_REASONS = 5
NO_RECORDS = "No ePCR records count in this quarter."


@dataclass(frozen=True)
class Section:
    """Its table is drawn as `bars`, as `panels`, or else as it is."""

    lead: str
    table: Table
    bars: Bars | None = None
    panels: Sequence[Columns] = ()


def sections(quarter: Quarter, *, most_listed: int | None = None) -> list[Section]:
    found = [
        *(_apot_1(quarter), _trend(quarter), _apot_2(quarter), _hours_lost(quarter)),
        *(_hours(quarter), _updates(quarter), _departures(quarter), _reasons(quarter)),
        *(_clocks(quarter), _disagreements(quarter, most_listed)),
    ]
    return [each for each in found if each]


def _apot_1(quarter: Quarter) -> Section:
    standard, listed = quarter.county.offload.standard_minutes, quarter.offloads if quarter.overall.now.count else []
    rows = [
        [each.name, minutes_and_seconds(each.now.p90), _verdict(each.now), change(each.change()), each.now.count]
        for each in listed
    ]
    headers = ["Hospital", "APOT-1", "Standard", "Since last quarter", "Offloads"]
    table = Table("Offload time against the standard", headers, rows, empty=NO_RECORDS)
    lengths = [[Length(each.now.p90 or 0, LIGHT if each.now.meets_standard else DARK)] for each in listed]
    bars = Bars(
        table,
        lengths,
        mark=standard * 60,
        mark_name=f"{standard} min",
        legend=[(DARK, "Over the standard"), (LIGHT, "Within it")],
        has_total=not quarter.hospital,
    )
    lead = (
        "An offload runs from the ambulance's arrival until hospital staff take over the patient's care. APOT-1 is the "
        f"time within which 9 in 10 offloads were finished. The standard is {standard} minutes."
    )
    return Section(lead, table, bars)


def _trend(quarter: Quarter) -> Section | None:
    listed = [each for each in quarter.offloads if any(times.count for times in each.quarters)]
    if not listed:
        return None
    names, standard = (
        [f"{each.key[5:]} {each.key[:4]}" for each in quarter.periods],
        quarter.county.offload.standard_minutes,
    )
    rows = [[each.name, *(minutes_and_seconds(times.p90) for times in each.quarters)] for each in listed]
    minutes = {each.name: [None if one.p90 is None else one.p90 / 60 for one in each.quarters] for each in listed}
    top = max(standard * 1.2, *(value or 0 for values in minutes.values() for value in values))
    panels = [Columns(name, list(zip(names, values, strict=True)), top, standard) for name, values in minutes.items()]
    lead = f"APOT-1 in minutes. The dark column is this quarter, and the dashed line is the {standard}-minute standard."
    return Section(lead, Table("Offload time by quarter", ["Hospital", *names], rows), panels=panels)


def _apot_2(quarter: Quarter) -> Section | None:
    if not (listed := [each for each in quarter.offloads if each.now.count]):
        return None
    rows = [[each.name, *(percent(count, each.now.count) for count in each.now.bands)] for each in listed]
    table = Table("How long offloads took", ["Hospital", *BANDS], rows)
    lengths = [[Length(count / each.now.count, tone) for tone, count in enumerate(each.now.bands)] for each in listed]
    lead = "APOT-2 is the share of offloads in each of five bands of time. The darker the band, the longer the wait."
    return Section(lead, table, Bars(table, lengths, 1, legend=list(enumerate(BANDS)), has_total=not quarter.hospital))


def _hours_lost(quarter: Quarter) -> Section | None:
    listed = [each for each in quarter.offloads[not quarter.hospital :] if each.now.count]
    if not listed:
        return None
    listed.sort(key=lambda each: -each.now.hours_lost)
    rules = quarter.county.offload
    rows = [
        [each.name, round(each.now.hours_lost, 1), each.now.over(rules.standard_minutes), each.now.never_events]
        for each in listed
    ]
    table = Table(
        "Ambulance hours lost", ["Hospital", "Hours lost", "Offloads over the standard", "Never events"], rows
    )
    lead = (
        "The time that crews waited beyond the standard, when they could not answer another call. A never event is an "
        f"offload of over {rules.never_event_minutes} minutes."
    )
    return Section(lead, table, Bars(table, [[Length(each.now.hours_lost)] for each in listed]))


def _hours(quarter: Quarter) -> Section:
    """Overloaded only where the county has a score, and a column for each status that it has."""
    scored, statuses = quarter.county.score is not None, status_labels(quarter.county, quarter.status.values())
    drawn = [*["Overloaded"] * scored, *statuses, "Closed"]
    hours = {
        name: [
            *[each.hours["overloaded"]] * scored,
            *(each.statuses.get(one, 0.0) for one in statuses),
            each.hours["closed"],
        ]
        for name, each in quarter.status.items()
        if sum(each.hours.values()) or each.statuses
    }
    names = sorted(hours, key=lambda name: -sum(hours[name]))
    rows = [
        [name, *(round(each, 1) for each in [*hours[name], *[quarter.status[name].hours["unknown"]] * scored])]
        for name in names
    ]
    title = "Hours overloaded and closed" if scored else "Hours on each status" if statuses else "Hours closed"
    headers = ["Hospital", *(f"Hours {each.lower()}" if each not in statuses else f"Hours: {each}" for each in drawn)]
    table = Table(title, headers + ["Hours with no score"] * scored, rows, empty="The portal was not in use.")
    tones = [*([LIGHT, DARK, 0, 2] * len(drawn))[: len(drawn) - 1], 4]
    # Statuses may overlap, so laid end to end they would overstate the time.
    lengths = [list(map(Length, hours[name], tones)) for name in names]
    bars = Bars(table, lengths, legend=list(zip(tones, drawn, strict=True)), side_by_side=bool(statuses))
    lead = "The hours for which the board showed each."
    if quarter.county.score:
        lead = (
            f"An emergency department is overloaded while it is open with a score over {quarter.county.score.full}. "
            "In the hours with no score, nobody can say whether it was."
        )
    return Section(lead, table, bars)


def _updates(quarter: Quarter) -> Section | None:
    if quarter.county.score is None:
        return None
    owing = {each.name for each in quarter.hospitals if quarter.county.reports(each.slug)}
    listed = [(name, each.on_time, len(each.scores)) for name, each in quarter.status.items() if name in owing]
    listed = sorted(listed, key=lambda each: each[1] / (each[2] or 1)) if any(each[2] for each in listed) else []
    rows = [[name, percent(on_time, made), made - on_time, made] for name, on_time, made in listed]
    table = Table("Updates on time", ["Hospital", "On time", "Late", "Updates"], rows, empty="None were made.")
    lengths = [
        [Length(on_time / made, LIGHT), Length(1 - on_time / made)] if made else [] for _, on_time, made in listed
    ]
    lead = f"A hospital's update is on time within {quarter.county.intervals.update_minutes} minutes of its last."
    return Section(lead, table, Bars(table, lengths, 1, legend=[(LIGHT, "On time"), (DARK, "Late")]))


def _departures(quarter: Quarter) -> Section:
    confirmed, departures = quarter.choices.confirmed, quarter.choices.departures
    names = sorted(confirmed, key=lambda name: (-departures[name], name))
    rows = [[name, departures[name], confirmed[name], percent(departures[name], confirmed[name])] for name in names]
    headers = ["Went to", "Departures", "Trips", "Share"]
    table = Table("Departures from the recommendation", headers, rows, empty="No crew asked for a destination.")
    lead = "Trips on which the crew chose another hospital than the one that was recommended or ordered."
    return Section(lead, table, Bars(table, [[Length(departures[name])] for name in names]))


def _reasons(quarter: Quarter) -> Section | None:
    reasons = quarter.choices.reasons
    rows = reasons.most_common(COMMONEST_REASONS)
    if others := reasons.total() - sum(count for _, count in rows):
        rows.append(("All other reasons", others))
    table = Table("The crews' reasons", ["Reason", "Departures"], rows)
    return Section("", table, Bars(table, [[Length(count)] for _, count in rows])) if rows else None


def _clocks(quarter: Quarter) -> Section:
    clocks, rules = quarter.clocks, quarter.county.offload
    groups: defaultdict[str, list[Pair]] = defaultdict(list)
    for pair in sorted(clocks.pairs, key=lambda each: each.hospital.position):
        for name in [pair.hospital.name] if quarter.hospital else [COUNTY, pair.hospital.name]:
            groups[name].append(pair)
    rows, lengths = [], []
    for name, pairs in groups.items():
        epcr = Times(rules, (each.epcr.seconds for each in pairs)).p90 or 0
        portal = Times(rules, (each.portal.seconds for each in pairs)).p90 or 0
        usual = round(median(abs(each.gap) for each in pairs))
        rows.append([name, *map(minutes_and_seconds, (epcr, portal, usual)), len(pairs)])
        lengths.append([Length(epcr), Length(portal, LIGHT)])
    headers = ["Hospital", "APOT-1 by ePCR", "By the portal", "Median gap", "Trips"]
    table = Table("The portal's clock beside the ePCR's", headers, rows, empty="No trip could be matched.")
    lead = (
        f"The portal timed {clocks.timed:,} offloads itself. {len(clocks.pairs):,} of them match an ePCR record by "
        f"hospital, unit and arrival within {SAME_ARRIVAL_MINUTES} minutes. Only the ePCR's figure is official."
    )
    legend = [(DARK, "ePCR"), (LIGHT, "Portal")]
    return Section(lead, table, Bars(table, lengths, legend=legend, side_by_side=True, has_total=not quarter.hospital))


def _disagreements(quarter: Quarter, most: int | None) -> Section | None:
    if not quarter.clocks.pairs:
        return None
    large = quarter.clocks.disagreements
    rows = [
        [
            *(stamp(each.epcr.arrived_at), each.hospital.name, each.portal.unit, each.epcr.number),
            *map(minutes_and_seconds, (each.epcr.seconds, each.portal.seconds, abs(each.gap))),
        ]
        for each in large[:most]
    ]
    headers = ["Arrived", "Hospital", "Unit", "Report", "ePCR", "Portal", "Gap"]
    lead = f"Trips on which the two clocks differ by {LARGE_MINUTES} minutes or more: {len(large):,}."
    if len(rows) < len(large):
        lead += f" The {len(rows)} largest are here; the export has all."
    return Section(lead, Table("Large disagreements", headers, rows))


def change(seconds: int | None) -> Duration:
    if not seconds:
        return Duration("" if seconds is None else "No change", seconds)
    return Duration(f"{'Up' if seconds > 0 else 'Down'} {minutes_and_seconds(abs(seconds))}", seconds)


def _verdict(times: Times) -> str:
    return "No records" if not times.count else "Met" if times.meets_standard else "Not met"
