"""Ordinary exports that are easy to read wrongly. None of these tests may use the database."""

import tracemalloc
from datetime import date, datetime, time
from io import BytesIO, StringIO
from pathlib import Path

import pytest
from django.core.management import call_command
from xlsxwriter import Workbook

from destinations.offload.apot import tally_of
from destinations.offload.reading import ColumnsNeeded, Reading, files
from destinations.offload.reading.elements import element_named
from edstatus.files import progress
from edstatus.files.reading import FileError
from tests.support.epcr import CASES, HEADER, export, nemsis, workbook, zipped

TEN, HALF_PAST = "2026-02-03 10:00", "2026-02-03 10:30"
ROW = ("R1", "Mercy Hospital", TEN, HALF_PAST)


@pytest.fixture
def read(kern, tmp_path):
    def run(*contents, **chosen):
        paths = [each if isinstance(each, Path) else tmp_path / f"file{n}" for n, each in enumerate(contents)]
        for path, content in zip(paths, contents, strict=True):
            if path is not content:
                path.write_bytes(content)
        with Reading(kern.time_zone, chosen) as reading:
            reading.records = list(reading.read([(each, each.name) for each in paths]))
        reading.seconds = [each.seconds for each in reading.records]
        reading.arrivals = [f"{each.day} {each.hour}h" for each in reading.records]
        reading.said = " ".join(reading.notes)
        assert reading.ledger.used == len(reading.records)
        return reading

    return run


@pytest.mark.parametrize(
    ("name", "rows", "count", "p90", "said"),
    [
        ("first-column.csv", 1, 1, 4200, ""),
        ("date-only.xlsx", 2, 1, 600, 'line 2: "2026-02-03" is a date with no time'),
        ("total-row.csv", 2, 2, 4500, ""),
        ("agency.csv", 2, 2, 4500, ""),
        ("repeat.xlsx", 3, 2, 4200, "Repeats of a report"),
        ("utc-header.csv", 1, 1, 600, ""),
        ("no-chooser.csv", 1, 1, 3000, ""),
        ("tilde.txt", 1, 1, 1500, ""),
        ("attachment.zip", 1, 1, 750, "attachments of over 1 MB were passed over"),
        ("dem-in-zip.zip", 3, 3, 4500, "agency.xml: this XML describes an agency"),
    ],
)
def test_each_case_gives_its_right_value(read, kern, name, rows, count, p90, said):
    reading = read(CASES / name)
    times = tally_of(reading.records, kern).overall
    assert (reading.ledger.rows, times.count, times.p90, times.never_events) == (rows, count, p90, 0)
    assert said in reading.said if said else not reading.notes


@pytest.mark.parametrize(
    ("looser", "exact"),
    [
        ("Facility", "Destination Name (eDisposition.01)"),
        ("Destination Name", "Where to (eDisposition.01)"),
        ("Facility", "Destination"),
        ("Hospital", "Receiving Facility"),
        ("Destination (as dispatched)", "Destination"),
    ],
)
def test_the_most_exact_header_wins_on_either_side(read, looser, exact):
    for order in (1, -1):
        header, names = (looser, exact)[::order], ("Kern Medical", "Mercy Hospital")[::order]
        (record,) = read(export([(*names, TEN, HALF_PAST)], (*header, *HEADER[2:]))).records
        assert record.destination == "Mercy Hospital"


@pytest.mark.parametrize(
    ("header", "second"), [(("Hospital", "Facility"), "Facility"), (("Facility",) * 2, "Facility #2")]
)
def test_a_true_tie_asks_even_inside_a_zip(read, header, second):
    content = export([("Kern Medical", "Mercy Hospital", TEN, HALF_PAST)], (*header, *HEADER[2:]))
    with pytest.raises(ColumnsNeeded, match=f'and "{second}" could each be the destination name'):
        read(zipped(a_csv=export([ROW]), b_csv=content))
    assert read(content, destination=second).records[0].destination == "Mercy Hospital"
    assert read(content, destination="-").records[0].destination == ""


@pytest.mark.parametrize(
    ("computed", "value"),
    [("Minutes to eTimes.12", "30"), ("eTimes.12 - eTimes.11", "0:30"), ("Wall (eTimes.12)", "30.0")],
)
def test_a_column_worked_out_from_a_time_is_not_that_time(read, computed, value):
    header = (computed, "Arrived at Destination", "Transfer of Care")
    assert read(export([(value, TEN, HALF_PAST)], header)).seconds == [1800]


def test_a_header_that_counts_minutes_names_no_element():
    assert element_named("Transfer of Care (minutes)") is None


def test_only_a_cell_whose_format_shows_the_hour_is_a_midnight(read):
    with Workbook(file := BytesIO()) as book:
        book.add_worksheet("Cover").write("A1", "Printed at 10:30")
        sheet = book.add_worksheet()
        sheet.write_row("C3", HEADER)
        for n, layout in enumerate(["m/d/yy h:mm", 22, "m/d/yy", '"the" d mmm', "General"]):
            sheet.write_row(3 + n, 2, [f"R{n}", "Mercy", "", "2026-02-03 05:00"])
            sheet.write_number(3 + n, 4, 46056, book.add_format({"num_format": layout}))
    reading = read(file.getvalue())
    assert reading.seconds == [18000, 18000, None, None, None]
    assert (reading.said.count("a date with no time, or a midnight"), "exactly midnight" in reading.said) == (3, True)


def test_every_row_is_counted_or_listed(read):
    rows = [ROW, ("Totals Ambulance", *ROW[1:]), HEADER, ROW, ("Total", "2", TEN, HALF_PAST), ("Printed today",)]
    rows += [HEADER[::-1], (HALF_PAST, TEN, "Kern Medical", "R3")]
    reading = read(workbook([["Notes"], ["None"]], [["February"], HEADER, *rows]))
    assert (reading.seconds, reading.ledger.rows) == ([1800] * 3, 10)
    assert {each["reason"]: each["examples"][0].removeprefix("file0, sheet ") for each in reading.ledger.listed()} == {
        "On a sheet that lacks the columns needed": '"Sheet1"',
        "Stands above the header": '"Sheet2", line 1',
        "Repeats the header": '"Sheet2", line 5: eRecord.01',
        "Repeats a report, where the last copy stands": '"Sheet2", line 6',
        "A row of totals": '"Sheet2", line 7',
        "A remark, with no time": '"Sheet2", line 8',
    }


def test_one_number_with_no_agency_is_two_reports_if_they_are_plainly_two_trips(read):
    other = ("R1", "Kern Medical", "2026-02-03 16:00", "2026-02-03 16:15")
    assert read(export([ROW]), export([other]), export([other])).seconds == [1800, 900]
    assert read(export([ROW]), export([(*ROW[:3], "2026-02-03 10:05")])).seconds == [300]


@pytest.mark.parametrize("number", ["1,102", "1102.0", "1 102", "\uff11102"])
def test_a_report_number_is_the_same_once_a_spreadsheet_has_formatted_it(read, number):
    assert [each.number for each in read(export([("1102", *ROW[1:]), (number, *ROW[1:])])).records] == ["1102"]


def test_a_row_with_no_number_is_known_by_its_content(read):
    header, row = ("Unit", *HEADER[1:], "Age"), ("M1", *ROW[1:], 40)
    second_patient, later = (*row[:4], 7), (*row[:3], "2026-02-03 10:40", 40)
    assert read(export([row, row, second_patient], header)).seconds == [1800, 1800]
    assert read(workbook([header, row], [header[::-1], later[::-1], row[::-1]])).seconds == [2400, 1800]


@pytest.mark.parametrize(
    ("header", "arrival"),
    [
        ("{} (UTC)", "2026-02-28 19h"),
        ("{}_UTC", "2026-02-28 19h"),
        ("{} [GMT-5]", "2026-03-01 0h"),
        ("{} (Eastern Time)", "2026-03-01 0h"),
        ("{} (America/Denver)", "2026-03-01 2h"),
        ("{} (local)", "2026-03-01 3h"),
    ],
)
@pytest.mark.parametrize("names", [HEADER[2:], ("Arrived at Destination", "Transfer of Care")])
def test_a_zone_in_a_header_is_honoured(read, header, names, arrival):
    reading = read(export([("2026-03-01 03:00", "2026-03-01 03:10")], map(header.format, names)))
    assert (reading.arrivals, reading.seconds) == ([arrival], [600])


def test_each_column_has_its_own_zone_and_a_value_its_own_offset(read):
    rows = [("2026-02-03 18:00", HALF_PAST), ("2026-02-04 10:00-08:00", "2026-02-04 10:20")]
    reading = read(export(rows, ("eTimes.11 (UTC)", "eTimes.12")))
    assert (reading.seconds, "only one of the two" in reading.said) == ([1800, 1200], True)
    assert read(export([ROW], above=[["All times are UTC"]])).arrivals == ["2026-02-03 2h"]
    assert read(export([ROW], above=[["Report time 09:00 UTC"]])).arrivals == ["2026-02-03 10h"]
    assert read(export([(*ROW, "UTC")], (*HEADER, "Time zone"))).arrivals == ["2026-02-03 2h"]
    with pytest.raises(FileError, match="time zone CET is not known"):
        read(export([ROW[2:]], ("eTimes.11 (CET)", "eTimes.12 (CET)")))


def test_a_date_and_a_time_in_separate_cells_are_joined(read):
    header = ("eTimes.11 Time", "eTimes.11 Date", "Date of Transfer of Care", "Transfer of Care Time")
    day, next_day = date(2026, 2, 3), datetime.fromisoformat("2026-02-04")
    rows = [("11:50 PM", "2/3/2026", next_day, "0010"), (0.5, day, day, time(12, 25)), ("", day, day, "10:00")]
    assert read(workbook([header, *rows])).seconds == [1200, 1500, None]


def test_one_date_serves_both_times_and_passes_midnight_but_a_slip_is_no_day_long_wait(read):
    rows = [("2/3/2026", "23:50", "00:10"), ("2/3/2026", "13:10", "13:09"), ("2/5/2026 23:55", "00:20", "00:30")]
    reading = read(export(rows, ("Incident Date", *HEADER[2:])))
    assert (reading.seconds, reading.arrivals[2]) == ([1200, None, 600], "2026-02-06 0h")


@pytest.mark.parametrize("line", ["QUJD" * 19, "QUJD" * 19 + "\n", "QUJD" * 19 + "&#13;\n"])
def test_an_attachment_is_passed_over_in_flat_memory(read, tmp_path, line):
    report = nemsis(("a", "2026-02-03T10:00:00Z", "2026-02-03T10:10:00Z"))
    attached = f"<eOther><eOther.11>{line * 160_000}</eOther.11></eOther><ePatient>".encode()
    (tmp_path / "large").write_bytes(report.replace(b"<ePatient>", attached))
    tracemalloc.start()
    seconds, peak = read(tmp_path / "large").seconds, tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (seconds, peak < 5 * 2**20) == ([600], True)


def test_a_zip_may_hold_anything_else_but_reports_are_never_passed_over(read):
    others = {"state_xml": "<StateDataSet/>", "list_xml": "<files/>", "crew_csv": "Name,Level\nA,ALS", "log_txt": ""}
    reading = read(zipped(a_csv=export([ROW]), **others))
    assert (reading.seconds, reading.said.count("passed over")) == ([1800], 4)
    with pytest.raises(FileError, match="describes an agency or a state"):
        read(zipped(state_xml="<StateDataSet/>"))
    with pytest.raises(FileError, match="not a NEMSIS 3"):
        read(zipped(a_csv=export([ROW]), old_xml="<EMSDataSet><Record/></EMSDataSet>"))
    with pytest.raises(ColumnsNeeded):
        read(zipped(a_csv=export([ROW]), b_csv=export([ROW], ("No", "To", "In", "Out"))))


def test_too_many_records_are_refused_before_any_is_worked_on(read, monkeypatch):
    monkeypatch.setattr(files, "MOST_RECORDS", 5)
    rows = [(f"R{n}", *ROW[1:]) for n in range(6)]
    assert len(read(export([*rows[:5], (), (), ("Total", 5)], above=[["Title"]])).records) == 5
    monkeypatch.setattr(files, "record_from", None)
    xml = nemsis(*((n, "", "") for n in range(3)))
    for content in (export(rows), workbook([HEADER, *rows]), zipped(a_xml=xml, b_csv=export(rows[:3]))):
        with pytest.raises(FileError, match="at most 5 records"):
            read(content)


def test_the_command_shows_progress_columns_and_rows(tmp_path, monkeypatch):
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    (tmp_path / "a.xlsx").write_bytes(workbook([HEADER, ROW, ("R2", *ROW[1:]), ("Total", 2)]))
    call_command("apot", tmp_path / "a.xlsx", stdout=StringIO(), stderr=(said := StringIO()))
    for line in ("Reading: 50%", '(eTimes.11): "eTimes.11"', "Rows in all: 3. Counted: 2. Left out: 1."):
        assert line in said.getvalue()
