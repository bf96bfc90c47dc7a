from datetime import UTC, datetime
from io import BytesIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from python_calamine import CalamineWorkbook

from destinations.records.models import Complaint, Policy
from edstatus.accounts.models import User
from edstatus.county import loader
from edstatus.county.services import load_version
from edstatus.hospitals.models import Hospital
from edstatus.hospitals.services import advisories, closures
from tests.support.cast import PASSWORD, api, browser, close, confirm, decide, report
from tests.support.epcr import export, workbook

STAFF = ("User name", "Name", "ROLE", "Employer", "E-mail", "Training date")


def shown(user, address, **query):
    tables = browser(user).get(address, query).context["tables"]
    return [[[cell.text for cell in row] for row in each.cells] for each in tables]


@pytest.fixture
def morning(cast, later, time_machine):
    """From 06:00 at Mercy: 2 hours at 15, 1 at 5, closed for 2, then 1 more at 5 and 2 unknown."""
    time_machine.move_to(began := datetime(2030, 2, 1, 14, tzinfo=UTC), tick=False)
    Hospital.objects.update(joined_at=began)
    report(cast.nurse, cast.mercy, 15)
    advisory = advisories.post_advisory(actor=cast.nurse, hospital=cast.mercy, text="CT down")
    later(120)
    report(cast.nurse, cast.mercy, 5)
    advisories.clear_advisory(actor=cast.nurse, advisory=advisory)
    later(60)
    closure = close(cast, cast.mercy)
    later(120)
    closures.lift_closure(actor=cast.on_call, closure=closure, reason="Out")
    later(180)
    report(cast.nurse, cast.mercy, 10)


def test_hours_closed_overloaded_and_unknown_and_updates_on_time(cast, morning):
    totals, hours, days, closed = shown(cast.nurse, "/history/")
    assert totals == [["Mercy Hospital", "3", "66.7%", "10.0", "15", "2.0", "2.0", "2.0"]]
    assert (days[-1][1:], len(days)) == (totals[0][1:], 7)
    assert [score for _, score in hours[-10:]] == ["", "15", "15", "5", "5", "5", "5", "", "", "10"]
    assert closed == [["2030-02-01 09:00:00 PST", "2030-02-01 11:00:00 PST", "Fire"]]
    assert totals[0] in shown(cast.admin, "/history/")[0]


def test_the_board_as_it_stood(cast, morning):
    def mercy(time):
        ((row,),) = shown(cast.nurse, "/history/board/", at=f"2030-02-01T{time}")
        return row[1], row[2], row[5]

    assert [mercy(each) for each in ("05:59", "07:00", "10:00", "12:01")] == [
        *(("Open", "", ""), ("Open", "15", "CT down"), ("CLOSED: Fire", "5", ""), ("Open", "", ""))
    ]
    assert len(shown(cast.admin, "/history/board/")[0]) == 10
    assert browser(cast.admin).get("/history/board/", {"at": "2031-01-01T00:00"}).status_code == 400


def test_the_board_as_it_stood_on_the_nights_that_the_clocks_change(later, cast, time_machine):
    time_machine.move_to(datetime(2027, 11, 7, 8, 20, tzinfo=UTC))  # the first 01:20
    report(cast.nurse, cast.mercy, 3)
    later(60)
    report(cast.nurse, cast.mercy, 8)
    later(15)
    asked = [{}, {"at": "2027-11-07T01:30", "at_fold": "0"}, {"at": "2027-11-07T01:30", "at_fold": "1"}]
    assert [shown(cast.nurse, "/history/board/", **each)[0][0][2] for each in asked] == ["8", "3", "8"]
    assert "no such time" in browser(cast.nurse).get("/history/board/", {"at": "2027-03-14T02:30"}).text


@pytest.mark.parametrize(
    "at", ["0001-01-01T00:00", "9999-12-31T23:59", "0001-01-01T00:00+14:00", "2027-02-30T01:00", "x"]
)
def test_the_board_at_an_impossible_time_is_refused(cast, at):
    assert browser(cast.nurse).get("/history/board/", {"at": at, "at_fold": "1"}).status_code == 400


def test_a_departure_replays_under_the_rules_of_its_day(cast):
    confirm(cast.crew, decide(cast.crew, requested="heart"), "mercy", reason="Road closed")
    load_version(actor=cast.admin, text=loader.KERN.read_text().replace("Bakersfield Heart", "Renamed"), replaces=1)
    (table,) = browser(cast.admin).get("/departures/").context["tables"]
    assert [each.text for each in table.cells[0][3:5]] == ["Mercy Hospital", "Road closed"]
    then, again = shown(cast.admin, table.cells[0][-1].link)[1]
    assert (then[1:], then[1]) == (again[1:], "Bakersfield Heart Hospital")
    assert shown(cast.other_nurse, "/departures/") == [[]]


def test_a_policy_is_a_whole_pdf_and_comes_back_unchanged(cast):
    nurse, pdf = browser(cast.nurse), b"%PDF-1.7\n\xff\0\n%%EOF\n"
    for content, status in [(b"<script>", 400), (pdf[:-7], 400), (pdf, 302), (pdf + b"\n", 302)]:
        assert nurse.post("/policies/new/", {"pdf": SimpleUploadedFile("a.pdf", content)}).status_code == status
    assert nurse.get(f"/policies/{Policy.objects.first().pk}.pdf").content == pdf
    assert [len(each) for each in shown(cast.nurse, "/policies/")] == [1, 1]


def test_a_complaint_is_read_by_its_writer_its_hospital_and_ems(cast):
    browser(cast.crew).post("/complaints/new/", {"hospital": "mercy", "day": "2026-02-01", "text": "Turned away"})
    address = f"/complaints/{Complaint.objects.get().pk}/"
    assert [browser(cast.admin).post(address, {"outcome": "Upheld"}).status_code for _ in range(2)] == [302, 409]
    readers = (cast.crew, cast.nurse, cast.on_call, cast.other_nurse, cast.supervisor)
    assert [[row[-1] for row in shown(each, "/complaints/")[0]] for each in readers] == [*[["Upheld"]] * 3, [], []]


def test_training_is_due_until_recorded_and_again_when_the_county_says(cast):
    def state():
        return shown(cast.nurse, "/training/")[0][0][3:]

    assert state() == ["Never", "", "DUE"]
    browser(cast.admin).post(f"/training/{cast.nurse.pk}/", {"day": "2024-02-29"})
    assert state() == ["2024-02-29", "", "Up to date"]
    load_version(actor=cast.admin, text="retrain_months = 12\n" + loader.KERN.read_text(), replaces=1)
    assert state() == ["2024-02-29", "2025-02-28", "DUE"]


def import_staff(cast, content):
    return browser(cast.admin).post(
        "/accounts/import/", {"file": SimpleUploadedFile("staff", content), "password": PASSWORD}
    )


def test_a_staff_list_makes_and_updates_accounts(cast):
    people = [
        ("Night1", "Night nurse", "ED Staff", "kern medical center", "", datetime.fromisoformat("2026-02-01")),
        ("crew", "Day crew", "crew", "Valley Ambulance", "", ""),
    ]
    ((_, _, password), _) = import_staff(cast, workbook([["Staff"], STAFF, *people])).context["table"].rows
    night, crew = (User.objects.get(username=name) for name in ("night1", "crew"))
    assert (night.check_password(password), night.must_change_password) == (True, True)
    assert (night.organization.slug, str(night.training)) == ("kern-medical", "2026-02-01")
    assert (crew.name, crew.email) == ("Day crew", "crew@example.org")


def test_a_staff_list_with_faults_changes_nothing_and_names_each_row(cast):
    people = [
        ("good", "Good", "crew", "valley", "", ""),
        ("a", "A", "pilot", "valley", "", ""),
        (),
        ("b", "B", "crew", "mercy", "", ""),
        ("GOOD", "Twice", "crew", "valley", "", ""),
        ("c", "C", "crew", "valley", "", "soon"),
    ]
    faults = import_staff(cast, export(people, STAFF, delimiter=";")).context["form"].non_field_errors()
    assert [each.split(":")[0] for each in faults] == ["Row 3", "Row 5", "Row 6", "Row 7"]
    assert not User.objects.filter(username="good").exists()


@pytest.mark.parametrize(
    ("name", "cause"),
    [("Ночная смена".encode("cp1251"), "encoding is unclear"), ("Équipe d'été".encode() + b"\xeb", "Row 2: It has a")],
)
def test_a_staff_list_never_garbles_a_name(cast, name, cause):
    header = b"username,name,role,organization\n"
    assert cause in import_staff(cast, header + b"night," + name + b",crew,valley\n").text
    assert not User.objects.filter(username="night").exists()
    import_staff(cast, header + "night,Équipe d'été,crew,valley\n".encode("cp1252"))
    assert User.objects.get(username="night").name == "Équipe d'été"


@pytest.mark.parametrize(
    "address",
    [
        "offload/records",
        "disputes",
        "review",
        "history",
        "history/board",
        "departures",
        "policies",
        "complaints",
        "training",
    ],
)
def test_every_report_exports(cast, address):
    admin = browser(cast.admin)
    title = admin.get(f"/{address}/").context["view"].title
    book = CalamineWorkbook.from_filelike(BytesIO(admin.get(f"/{address}/", {"format": "xlsx"}).content))
    assert book.get_sheet_by_index(0).to_python()[0][0] == title
    assert admin.get(f"/{address}/", {"format": "csv"}).text.startswith(f"\ufeff{title}")


def test_complaints_and_training_by_api(cast):
    filed = api(cast.crew).post(
        "/api/v1/complaints/", {"hospital": "mercy", "day": "2026-02-01", "text": "Turned away"}
    )
    api(cast.admin).post(f"/api/v1/complaints/{filed.json()['id']}/close/", {"outcome": "Upheld"})
    assert api(cast.nurse).get("/api/v1/complaints/").json()["results"] == [filed.json() | {"outcome": "Upheld"}]
    assert api(cast.admin).post(f"/api/v1/training/{cast.crew.pk}/", {"day": "2999-01-01"}).status_code == 400
