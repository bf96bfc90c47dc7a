import csv
from datetime import datetime, timedelta
from io import BytesIO

import pytest
from django.utils import timezone
from python_calamine import CalamineWorkbook

from destinations.offload.clocks import same_unit
from edstatus.county.selectors import current_county
from edstatus.hospitals.models import Hospital, Spell
from tests.support.cast import act, api, browser, close, confirm, decide, report, start
from tests.support.counties import install
from tests.support.epcr import HEADER, export, imported

FIRST, MERCY, HEART = {"period": "2026-Q1"}, "Mercy Hospital", "Bakersfield Heart Hospital"


def figures(user, **query):
    answer = api(user).get("/api/v1/review/report/", query).json()
    return " ".join(answer["summary"]), {each["title"]: each["rows"] for each in answer["tables"]}


@pytest.fixture
def two_quarters(cast):
    trips = [(MERCY, "2025-12-31", 80), (MERCY, "2026-01-01", 50), (MERCY, "2026-03-31", 10), (HEART, "2026-02-02", 20)]
    trips += [("A clinic", "2026-02-02", 32), (MERCY, "2026-04-01", 99)]
    rows = [
        (n, to, f"{day} 10:00", f"{day} {10 + took // 60}:{took % 60:02}") for n, (to, day, took) in enumerate(trips)
    ]
    imported(cast, export(rows))


def test_each_hospital_stands_against_the_standard_and_the_quarters_before(cast, two_quarters):
    said, tables = figures(cast.admin, **FIRST)
    county, mercy, heart, absent, *_, elsewhere = tables["Offload time against the standard"]
    assert (county, mercy) == (["The whole county", 3000, "Not met", -1800, 4], [MERCY, 3000, "Not met", -1800, 2])
    assert (heart, absent[1:]) == ([HEART, 1200, "Met", None, 1], [None, "No records", None, 0])
    assert elsewhere == ["Other destinations", 1920, "Not met", None, 1]
    assert tables["Offload time by quarter"][1] == [MERCY, None, None, None, 4800, 3000]
    assert tables["How long offloads took"][0] == ["The whole county", 50, 50, 0, 0, 0]
    assert tables["Ambulance hours lost"][:2] == [[MERCY, 0.5, 1, 0], ["Other destinations", 0.2, 1, 0]]
    for words in (
        "did not meet the 20-minute",
        "30 min 00 s shorter than the quarter before (which had only 1 record)",
        "1 of 2 hospitals met",
        "87 of the quarter's 90",
    ):
        assert words in said


def test_a_hospital_reads_only_of_itself(cast, two_quarters):
    page = browser(cast.other_nurse).get("/review/", FIRST).text
    assert (f"{HEART} met the 20-minute standard" in page, MERCY in page, "A clinic" in page) == (True, False, False)
    assert api(cast.other_nurse).get("/api/v1/review/report/", {"hospital": "mercy"}).status_code == 403


def test_a_quarter_with_no_records_is_not_said_to_meet_the_standard(cast):
    said, tables = figures(cast.admin, **FIRST)
    assert said == "No ePCR records count in this quarter, so it has no offload figures."
    assert not any(tables.values())


def test_an_export_is_one_table_of_numbers_and_the_released_one_is_as_it_was(cast, two_quarters):
    def download(**query):
        return browser(cast.admin).get("/review/", FIRST | query)

    text = download(format="csv", table="offload-time-against-the-standard").content.decode("utf-8-sig")
    header, county, *rest = csv.reader(text.splitlines())
    assert header == ["Hospital", "APOT-1 (seconds)", "Standard", "Since last quarter (seconds)", "Offloads"]
    assert (county, {len(each) for each in rest}) == (["The whole county", "3000", "Not met", "-1800", "4"], {5})
    book = CalamineWorkbook.from_filelike(BytesIO(download(format="xlsx", table="all").content))
    header, county, *_ = book.get_sheet_by_name("How long offloads took").to_python()
    assert (header[1], county[1], book.sheet_names[-2:]) == ("Up to 20 min (%)", 50, ["Sentinel events", "About"])
    assert "6. Standard not met\r\nHospital,Event,Finding,\r\nThe county," in download(format="csv").text
    assert download(format="csv", table="all").status_code == 404


def test_hours_updates_and_departures(cast, later):
    report(cast.nurse, cast.mercy, staffed_beds=1)
    confirm(cast.crew, decide(cast.crew, requested="heart"), "mercy", reason="Traffic")
    later(180)
    report(cast.nurse, cast.mercy, staffed_beds=1)
    close(cast, cast.mercy)
    later(30)
    said, tables = figures(cast.admin)
    assert tables["Hours overloaded and closed"][0] == [MERCY, 3, 0.5, 0]
    assert [MERCY, 50, 1, 2] in tables["Updates on time"]
    assert (tables["Departures from the recommendation"], tables["The crews' reasons"]) == (
        [[MERCY, 1, 1, 100]],
        [["Traffic", 1]],
    )
    assert "The quarter is not over" in said


def test_the_two_clocks_are_matched_by_unit_and_arrival(cast, later):
    rows = []
    for unit, off_by, epcr_minutes in [("M1", 2, 8), ("medic 01", -5, 25), ("Engine 1", 0, 7), ("M1", 50, 7)]:
        trip = start(cast)
        act(cast.crew, trip, "arrive")
        arrived = timezone.now() + timedelta(minutes=off_by)
        times = (each.isoformat() for each in (arrived, arrived + timedelta(minutes=epcr_minutes)))
        rows.append((f"R{len(rows)}", trip.destination, *times, unit))
        later(7)
        act(cast.crew, trip, "transfer", receiver_name="Charge nurse", receiver_role="rn")
        later(100)
    imported(cast, export(rows, (*HEADER, "Unit")))
    _, tables = figures(cast.admin)
    assert tables["The portal's clock beside the ePCR's"][0] == ["The whole county", 1500, 420, 570, 2]
    assert [each[2:] for each in tables["Large disagreements"]] == [["Medic 1", "R1", 1500, 420, 1080]]
    assert "timed 4 offloads itself. 2 of them match" in browser(cast.admin).get("/review/").text


@pytest.mark.parametrize(("written", "same"), [("12", True), ("MEDIC-012", True), ("M112", False), ("Medic", False)])
def test_a_unit_is_known_by_its_number(written, same):
    assert same_unit("Medic 12", written) == same


def test_a_county_with_statuses_and_no_score_has_hours_on_each(db):
    cast = install("bay")
    county = current_county()
    began = datetime(2026, 3, 31, 22, tzinfo=county.time_zone)
    hospital, kind = Hospital.objects.get(slug=county.hospitals[0].slug), county.statuses[0]
    times = {"began_at": began, "ended_at": began + timedelta(hours=5), "ending": "cleared"}
    Spell.objects.create(hospital=hospital, status=kind.key, label=kind.label, asked_by=cast.admin, **times)
    _, tables = figures(cast.admin, **FIRST)
    assert (tables["Hours on each status"][0][:2], "Updates on time" in tables) == ([hospital.name, 2], False)
    history = (
        browser(cast.admin).get("/history/", {"period": "2026-Q2", "hospital": hospital.slug}).context["tables"][0]
    )
    assert dict(zip(*history.data(), strict=True))[f"Hours: {kind.label}"] == 3
    assert "overloaded" not in browser(cast.admin).get("/review/", FIRST).text.partition("<main")[2].lower()
