"""`edstatus apot`. None of these tests may use the database."""

import csv
import json
import tracemalloc
from contextlib import suppress
from datetime import datetime, timedelta
from io import BytesIO, StringIO
from zipfile import ZipFile, ZipInfo

import pytest
from django.core.management import CommandError, call_command
from hypothesis import given
from hypothesis import strategies as st
from xlsxwriter import Workbook

from destinations.offload.apot import Times
from destinations.offload.reading import Reading, files
from destinations.offload.reading.elements import code_for, element_named
from edstatus.county.schema import Offload
from edstatus.files.dates import read_moment
from tests.support.epcr import HEADER, export, nemsis, workbook, zipped
from tests.support.programs import public_files

NOON = datetime.fromisoformat("2026-02-01 11:50")
TRIPS = [("Mercy Hospital", 20 * 60), ("KERN MEDICAL CENTER", 20 * 60 + 1), ("Clínica Peña, East", 241 * 60)]
CLEAN = {"count": 3, "p90_seconds": 14460, "bands": [1, 1, 0, 0, 1], "never_events": 1}


def rows(write=str):
    return [(f"R{n}", name, write(NOON), write(NOON + timedelta(seconds=took))) for n, (name, took) in enumerate(TRIPS)]


@pytest.fixture
def apot(tmp_path):
    def run(*contents, options=()):
        for n, content in enumerate(contents):
            (tmp_path / f"file{n}").write_bytes(content)
        out, paths = StringIO(), [tmp_path / f"file{n}" for n in range(len(contents))]
        call_command("apot", *paths, "--format=json", *options, stdout=out, stderr=StringIO())
        return json.loads(out.getvalue())

    return run


def test_each_official_sample_gives_its_listed_values(kern):
    folder = public_files("nemsis")
    listed = list(csv.DictReader((folder / "expected.tsv").read_text().splitlines(), delimiter="\t"))
    for each in listed:
        with Reading(kern.time_zone, {}) as reading:
            (record,) = reading.read([(folder / each["file"], "sample")])
        read = [record.number, record.service, record.destination, record.destination_code, record.destination_type]
        elements = ("eRecord.01", "eResponse.05", "eDisposition.01", "eDisposition.02", "eDisposition.21")
        assert read == ["" if each[name].startswith("NV:") else each[name] for name in elements]
        assert str(record.seconds or "") == each["offload_seconds"]
    assert len(listed) > 10


def test_the_samples_together_keep_like_numbers_apart_and_one_uuid_once(apot):
    report = apot(*(each.read_bytes() for each in sorted(public_files("nemsis").rglob("*.xml"))))
    assert (report["overall"]["count"], report["overall"]["p90_seconds"]) == (6, 116)
    assert {"name": "Danbury Hospital", "count": 2}.items() <= report["hospitals"][1].items()


def test_every_official_label_is_its_code():
    listed = csv.DictReader((public_files("nemsis") / "codes.tsv").read_text().splitlines(), delimiter="\t")
    elements = {"eResponse.05": "service", "eDisposition.21": "destination_type"}
    labels = [
        (elements[each["element"]], each["label"], each["code"]) for each in listed if each["element"] in elements
    ]
    assert [code_for(element, label) for element, label, _ in labels] == [code for *_, code in labels] != []


def written(layout):
    return export(rows(lambda moment: moment.strftime(layout).upper()))


LONG = "Incident Patient Arrived At Destination Date Time (eTimes.11)"
SAVED = {
    "semicolons in cp1252": export(rows(), delimiter=";", encoding="cp1252"),
    "tabs in UTF-16": export(rows(), delimiter="\t", encoding="utf-16"),
    "UTF-16 with no mark": export(rows(), encoding="utf-16-le"),
    "pipes and old Mac lines": export(rows(), delimiter="|", lineterminator="\r", encoding="utf-8-sig"),
    "a title, gaps and a footer": export([(), *rows(), ("", ""), ("Total: 3",)], above=[("APOT, February",), ()]),
    "other headers": export(rows(), ("PCR Number", "DESTINATION NAME", LONG, "etimes_12")),
    "worded headers": export(
        rows(), ("x", "Destination Name", "Patient Arrived At Destination Time", "Patient Transfer Of Care Time")
    ),
    "US, 12-hour": written("%m/%d/%Y %I:%M:%S %p"),
    "US, short year": written("%m/%d/%y %H:%M:%S"),
    "SAS": written("%d%b%Y:%H:%M:%S"),
    "ISO with zone and fraction": written("%Y-%m-%dT%H:%M:%S.250-08:00"),
    "labels": export(
        [(*row, "911 Response (Scene)", "hospital-emergency department") for row in rows()],
        (*HEADER, "Type of Service Requested", "eDisposition_21"),
    ),
    "padded codes": export(
        [(*row, "02205001", "4221003.0") for row in rows()], (*HEADER, "eResponse.05", "eDisposition.21")
    ),
    "Excel": workbook([["Notes"]], [], [["February"], [], HEADER, *rows(lambda moment: moment)]),
    "zips in a zip": zipped(a_zip=zipped(b_csv=export(rows()[:1])), c_xlsx=workbook([HEADER, *rows()[1:]]), d_pdf="x"),
}


@pytest.mark.parametrize("how", SAVED)
def test_a_file_as_people_save_it_gives_the_clean_result(apot, how):
    report = apot(SAVED[how], SAVED[how])
    assert (report["overall"], report["excluded"]) == (CLEAN, {})
    assert [each["name"] for each in report["hospitals"]] == ["Clínica Peña, East", "Kern Medical", "Mercy Hospital"]
    assert ("already filtered" in report["method"][-1]) == (how not in ("labels", "padded codes"))


def far_corner():
    file = BytesIO()
    with Workbook(file) as book:
        book.add_worksheet().write_column("XFD1048575", ["a"])
    return file.getvalue()


BAD = {
    "it is empty": b"",
    "not a CSV or Excel": b"%PDF-1.4\n",
    "no column is recognised as transfer of care.*--column": export(rows(), (*HEADER[:3], "Done")),
    "line 2: a quotation mark": export([]) + b'R1,"Mercy\n',
    "line 2: this row has more fields": export([]) + b"R1,Mercy, East,2/1/26 1:00,2/1/26 1:10\n",
    "line 2: eDisposition.01 is over 255": export([("R1", "x" * 256, "", "")]),
    "day first": export([("R1", "Mercy", "13/02/2026 13:00", "13/02/2026 13:10")]),
    '"13:00" is not a date and time': export([("R1", "Mercy", "13:00", "13:10")]),
    "DOCTYPE": nemsis(("1", "&a;", ""), before='<!DOCTYPE EMSDataSet [<!ENTITY a "2026-02-01T13:00:00Z">]>'),
    "cut short": nemsis(("1", "", ""))[:-30],
    "not a NEMSIS": b"<html></html>",
    "[Dd]epth|not valid": nemsis(("1", "<a>" * 400 + "</a>" * 400, "")),
    "nested more than 3": zipped(a_zip=zipped(a_zip=zipped(a_zip=zipped(a_csv="")))),
    "damaged": zipped(a_csv=export(rows()))[:-30],
    "workbook is damaged": (whole := workbook([HEADER] * 50)).replace(
        whole[whole.index(b"sheet1.xml") + 20 :][:40], bytes(40)
    ),
    "rounded the report number": export([("2.02402E+11", "Mercy", "", "")]),
    "no header row": export(rows()[1:], rows()[0]),
    "holds no XML": zipped(a_pdf="x"),
    "10,000,000 cells": far_corner(),
}


@pytest.mark.parametrize("cause", BAD)
def test_a_bad_file_is_refused_with_its_cause(apot, cause):
    with pytest.raises(CommandError, match=f"file0.*({cause})"):
        apot(BAD[cause])


def test_a_zip_is_refused_by_what_it_declares(apot, monkeypatch):
    monkeypatch.setattr(files, "LARGEST_UNPACKED", 10_000)
    with pytest.raises(CommandError, match="unpacked"):
        apot(zipped(a_csv="\n" * 6000, b_csv="\n" * 6000))


def test_in_a_zip_the_newer_file_corrects_the_older_whatever_their_names(apot):
    with ZipFile(file := BytesIO(), "w") as archive:
        for name, day, transferred in (("feb.csv", 1, "13:50"), ("feb-corrected.csv", 9, "13:10")):
            row = ("R1", "Mercy Hospital", "2026-02-01 13:00", f"2026-02-01 {transferred}")
            archive.writestr(ZipInfo(name, (2026, 3, day, 0, 0, 0)), export([row]))
    assert apot(file.getvalue())["overall"]["p90_seconds"] == 600


def test_unknown_columns_can_be_named(apot):
    options = ["--column=arrived=In", "--column=transferred=out"]
    assert apot(export(rows(), (*HEADER[:2], "In", "Out")), options=options)["overall"] == CLEAN


@pytest.mark.parametrize(
    ("day", "arrived", "transferred", "outcome"),
    [
        ("2026-03-08", "01:50", "03:10", 1200),
        ("2026-03-08", "01:50", "02:10", "clock_change"),
        ("2026-11-01", "01:50", "01:10", 1200),
        ("2026-11-01", "00:50", "02:10", 8400),
        ("2026-11-01", "01:10", "01:30", "clock_change"),
        ("2026-11-01", "01:10 PDT", "01:30 PST", 4800),
        ("2026-02-01", "13:10", "13:09", "out_of_order"),
        ("2026-02-01", "12:00 AM", "12:00 PM", 43200),
    ],
)
def test_times_with_no_zone_are_county_time(apot, day, arrived, transferred, outcome):
    report = apot(export([("R1", "Mercy", f"{day} {arrived}", f"{day} {transferred}")]))
    assert (report["overall"]["p90_seconds"] or next(iter(report["excluded"]))) == outcome


def test_what_is_left_out_is_counted_by_reason(apot):
    at, codes = "2026-02-01 13:00", ("2205003", "4221003")
    table = [
        (at, at, *codes),
        (at, at, *codes),  # no identity, so it is another ambulance
        (at, "Not Recorded", *codes),
        (at, "soon", *codes),
        (at, at, "Standby", "4221003"),
        (at, at, "2205001", ""),
        (at, at, "Lights and sirens", "4221003"),
    ]
    report = apot(export(table, ("eTimes.11", "eTimes.12", "eResponse.05", "eDisposition.21")))
    reasons = ("missing_time", "unreadable_time", "not_emergency", "not_to_ed", "unknown_code")
    assert (report["overall"]["count"], report["excluded"]) == (2, dict.fromkeys(reasons, 1))


def test_memory_does_not_grow_with_the_file(kern, tmp_path):
    def peak(count):
        path = tmp_path / "many.xml"
        path.write_bytes(nemsis(*((n, "2026-02-01T13:00:00Z", "2026-02-01T13:10:00Z") for n in range(count))))
        tracemalloc.start()
        with Reading(kern.time_zone, {}) as reading:
            assert sum(1 for _ in reading.read([(path, "many")])) == count
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    assert peak(300) * 1.5 > peak(1500)


@given(st.lists(st.integers(0, 20_000), min_size=1, max_size=40))
def test_the_percentile_is_the_least_time_that_covers_nine_tenths(seconds):
    covering = [each for each in seconds if 10 * sum(other <= each for other in seconds) >= 9 * len(seconds)]
    assert Times(Offload(), seconds).p90 == min(covering)


def test_a_county_may_interpolate():
    assert Times(Offload(percentile="interpolated"), [100, 200, 300, 400]).p90 == 370


@given(st.text() | st.from_regex(r"[0-9]{1,4}[-/][0-9]{1,2}[-/][0-9]{1,4}[ T][0-9:apmz+-]{3,14}", fullmatch=True))
def test_any_text_is_read_or_refused(text):
    assert element_named(text) is None or text.strip()
    with suppress(ValueError):
        assert 1982 <= read_moment(text).year <= 2100


def test_midnight_in_a_workbook_is_a_time_but_a_column_of_dates_is_not(apot):
    midnight = datetime.fromisoformat("2026-02-02")
    late = ("R1", "Mercy", midnight - timedelta(minutes=5), midnight)
    report = apot(workbook([HEADER, late, ("R2", "Mercy", midnight, midnight)]))
    assert (report["overall"]["p90_seconds"], report["excluded"]) == (300, {"unreadable_time": 1})


def test_what_may_be_missed_or_doubled_is_said(kern, tmp_path):
    other = [("PCR", "In", "Out"), ("R9", "1", "2")]
    twice = [(*rows()[0], "x"), ("R0", "Mercy", "2026-02-02 11:50", "2026-02-02 12:00", "x")]
    (tmp_path / "a").write_bytes(workbook([(*HEADER, "Run type"), *twice], other))
    with Reading(kern.time_zone, {}) as reading:
        unused, sheet, doubled = reading.read([(tmp_path / "a", "a")]).notes
    assert ("Run type" in unused, "PCR, In, Out" in sheet, "twice" in doubled) == (True, True, True)
