from datetime import date
from io import BytesIO, StringIO

import pytest
from django.apps import apps
from django.core import serializers
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.utils import timezone
from python_calamine import CalamineWorkbook

from destinations.offload import selectors
from destinations.offload.models import Batch, Dispute, Offload
from destinations.offload.sentinels import review_list
from destinations.offload.services import imports
from edstatus.audit.models import Entry
from edstatus.core.errors import Conflict
from edstatus.core.models import Installation
from edstatus.core.periods import Period
from edstatus.county import loader
from edstatus.county.services import load_version
from tests.support.cast import act, api, browser, pages, start
from tests.support.epcr import HEADER, export, imported, nemsis, uploaded

FEBRUARY = {"period": "2026-02"}


def trip(number, minutes, where="Mercy Hospital", day="2026-02-02"):
    return number, where, f"{day} 10:00", f"{day} {10 + minutes // 60}:{minutes % 60:02}"


def figures(user, **query):
    return api(user).get("/api/v1/apot/", query or FEBRUARY).json()


def minutes(cast):
    return sorted(each.seconds // 60 for each in Offload.objects.filter(current=True))


def tables(user, address, **query):
    return {each.title: each for each in browser(user).get(address, query).context["tables"]}


def test_nothing_counts_until_confirmed_and_nothing_of_the_patient_is_kept(cast):
    batch = uploaded(cast, nemsis(("a", "2026-02-02T10:00:00-08:00", "2026-02-02T10:25:00.9-08:00"), ("b", "", "")))
    preview = browser(cast.admin).get(f"/imports/{batch.pk}/").text
    assert [each in preview for each in ("<b>1</b> left out", "A time is missing", "25 min 00 s")] == [True] * 3
    assert (figures(cast.admin)["overall"]["count"], batch.folder.exists()) == (0, False)
    browser(cast.admin).post(f"/imports/{batch.pk}/")
    assert figures(cast.admin)["overall"]["p90_seconds"] == 1500
    everything = [row for model in apps.get_app_config("offload").get_models() for row in model.objects.all()]
    assert "Privatename" not in serializers.serialize("json", everything)
    with pytest.raises(Conflict):
        imports.confirm(actor=cast.admin, batch=batch)


def test_a_correction_replaces_and_imports_can_be_undone_in_any_order(cast):
    original = export([trip("R1", 10), trip("R2", 20)])
    first = imported(cast, original)
    second = uploaded(cast, export([trip("R1", 10), trip("R2", 25), trip("R2", 30, day="2026-02-03")]))
    assert selectors.novelty(second) == {"new": 1, "corrected": 1, "already held": 1}
    imports.confirm(actor=cast.admin, batch=second)
    assert (uploaded(cast, original).notes, minutes(cast)) == (
        [f"This is already in, as import {first.pk}. Nothing was changed."],
        [10, 25, 30],
    )
    imports.undo(actor=cast.admin, batch=second)
    assert minutes(cast) == [10, 20]
    imported(cast, export([trip("R1", 10)]))
    imports.undo(actor=cast.admin, batch=first)
    assert minutes(cast) == [10]


def test_one_bad_file_refuses_them_all(cast):
    files = [SimpleUploadedFile("good.csv", export([trip("R1", 10)])), SimpleUploadedFile("bad.xml", b"<a")]
    browser(cast.admin).post("/imports/", {"uploads": files})
    imports.read(Batch.objects.get().pk)
    batch = Batch.objects.get()
    assert (batch.state, Offload.objects.count(), batch.folder.exists()) == ("refused", 0, False)
    assert batch.notes[0].startswith("bad.xml")


def test_columns_are_chosen_and_a_destination_is_matched_for_good(cast):
    batch = uploaded(cast, export([trip("R1", 10, "MERCY DOWNTOWN")], (*HEADER[:2], "In", "Out")))
    admin, address = browser(cast.admin), f"/imports/{batch.pk}/"
    assert admin.post(address, {"arrived": "In"}).status_code == 400
    admin.post(address, {"arrived": "In", "transferred": "Out"})
    imports.read(batch.pk)
    (field,) = admin.get(address).context["form"].fields
    admin.post(address, {field: cast.mercy.pk})
    later = imported(cast, export([trip("R2", 10, "Mercy Downtown")]))
    assert selectors.unknown_destinations(selectors.Places(), later) == []
    assert [(each["name"], each["count"]) for each in figures(cast.nurse)["hospitals"]] == [("Mercy Hospital", 2)]


def test_a_reader_that_died_is_replaced_and_a_forgotten_upload_is_deleted(cast, later):
    batch = imports.upload(actor=cast.admin, files=[SimpleUploadedFile("a.csv", b"In,Out\n1,2\n")])
    Batch.objects.update(heard_at=timezone.now())
    states = []
    for wait in (1, 2, 24 * 60):
        later(wait)
        imports.read(batch.pk)
        states.append((Batch.objects.get().state, batch.folder.exists()))
    assert states == [("reading", True), ("needs_columns", True), ("discarded", False)]


def test_the_command_previews_imports_and_undoes(cast, tmp_path):
    Installation.objects.create(demo=False)
    (path := tmp_path / "february.csv").write_bytes(export([trip("R1", 10, "Elsewhere")]))
    call_command("import_offloads", path, stdout=(out := StringIO()))
    assert (minutes(cast), "to match in the portal: Elsewhere" in out.getvalue()) == ([], True)
    call_command("import_offloads", path, "--yes", stdout=out)
    assert (minutes(cast), path.exists()) == ([10], True)
    call_command("import_offloads", "--undo", out.getvalue().split()[-1], stdout=out)
    assert minutes(cast) == []


def test_a_period_is_in_county_days_and_a_hospital_sees_its_own(cast):
    late = ("R3", "Mercy Hospital", "2026-03-01T07:50:00Z", "2026-03-01T08:20:00Z")
    imported(cast, export([trip("R1", 10, "Bakersfield Heart Hospital"), trip("R2", 80, day="2026-03-01"), late]))
    queries = [FEBRUARY, {"period": "2026-Q1"}, {"first": "2026-02-28", "last": "2026-02-28"}]
    assert [figures(cast.admin, **each)["overall"]["count"] for each in queries] == [2, 3, 1]
    assert [each["name"] for each in figures(cast.other_nurse)["hospitals"]] == ["Bakersfield Heart Hospital"]
    assert browser(cast.other_nurse).get("/offload/", {"hospital": "mercy"}).status_code == 403
    assert "period" in figures(cast.admin, period="2026-13")
    report = tables(cast.nurse, "/offload/", period="2026-Q1")
    assert [each.text for each in report["APOT-1 by hospital"].cells[0][:5]] == [
        *("Mercy Hospital", "2", "80 min 00 s", "Not met", "1.2")
    ]
    assert report["Hour of day by weekday"].cells[5][1 + 23].value == 30


def test_the_portals_clocks_stand_beside_and_are_never_added(cast, later):
    transport = start(cast)
    act(cast.crew, transport, "arrive")
    later(7)
    act(cast.nurse, transport, "transfer", receiver_name="Charge nurse", receiver_role="rn")
    row = tables(cast.nurse, "/offload/")["APOT-1 by hospital"].cells[0]
    assert [row[n].text for n in (1, 2, -2, -1)] == ["0", "", "1", "7 min 00 s"]


def test_the_countys_settings_decide_and_are_printed(cast):
    imported(cast, export([(*trip("R1", 25), "2205005")], (*HEADER, "eResponse.05")))
    assert figures(cast.admin)["excluded"] == {"not_emergency": 1}
    text = (
        loader.KERN.read_text()
        .replace('"2205009"]', '"2205005"]')
        .replace("standard_minutes = 20", "standard_minutes = 30")
    )
    load_version(actor=cast.admin, text=text, replaces=1)
    page = browser(cast.admin).get("/offload/", FEBRUARY)
    assert ("The standard is 30 minutes" in page.text, "or 2205005" in page.text) == (True, True)
    assert page.context["tables"][1].rows[0][3] == "Met"


def test_an_upheld_dispute_leaves_the_record_out_until_it_is_corrected(cast):
    offload = imported(cast, export([trip("R1", 90)])).offloads.get()
    assert browser(cast.nurse).post(f"/offload/{offload.pk}/dispute/", {"reason": "It was 9"}).status_code == 302
    assert browser(cast.nurse).post(f"/offload/{offload.pk}/dispute/", {"reason": "Again"}).status_code == 409
    browser(cast.admin).post(f"/disputes/{Dispute.objects.get().pk}/", {"state": "upheld", "outcome": "Wrong stamp"})
    assert (figures(cast.nurse)["excluded"], len(pages(cast.nurse, "dispute"))) == ({"dispute_upheld": 1}, 1)
    assert ["Wrong stamp" in browser(each).get("/disputes/").text for each in (cast.nurse, cast.other_nurse)] == [
        True,
        False,
    ]
    imported(cast, export([trip("R1", 9)]))
    assert figures(cast.nurse)["overall"]["p90_seconds"] == 540


def test_the_review_lists_computed_and_entered_events_with_findings(cast):
    batch = imported(cast, export([trip("R1", 241), trip("R2", 240), trip("R3", 20, "Bakersfield Heart Hospital")]))
    admin, quarter = browser(cast.admin), Period.quarter_of(date(2026, 2, 1))
    admin.post("/review/new/", {"kind": 3, "hospital": cast.heart.pk, "day": "2026-03-31", "text": "Got worse"})
    events = review_list(quarter, None)
    assert [(each.kind, each.hospital) for each in events] == [
        *((1, cast.mercy), (2, cast.mercy), (3, cast.heart), (6, None), (6, cast.mercy))
    ]
    admin.post(f"/review/2026-Q1/{events[0].key}/", {"finding": "No gurneys"})
    seen = [browser(each).get("/review/", {"period": "2026-Q1"}).text for each in (cast.nurse, cast.other_nurse)]
    assert [("No gurneys" in each, "Got worse" in each) for each in seen] == [(True, False), (False, True)]
    imports.undo(actor=cast.admin, batch=batch)
    assert [each.finding for each in review_list(quarter, cast.mercy)] == ["No gurneys"]


def test_text_never_becomes_a_formula_or_markup_and_exports_are_logged(cast):
    name = "=HYPERLINK(1)<b>"
    imported(cast, export([trip("R1", 10, name)]))
    admin = browser(cast.admin)
    assert name not in admin.get("/offload/", FEBRUARY).text
    assert f"'{name},1,10 min 00 s" in admin.get("/offload/", FEBRUARY | {"format": "csv"}).text
    book = CalamineWorkbook.from_filelike(BytesIO(admin.get("/offload/", FEBRUARY | {"format": "xlsx"}).content))
    assert [name, 1, "10 min 00 s"] in [row[:3] for row in book.get_sheet_by_name("APOT-1 by hospital").to_python()]
    assert Entry.objects.filter(action="export.downloaded", actor=cast.admin).count() == 2


def test_one_name_with_two_facility_numbers_is_two_hospitals(cast, kern):
    slugs = ("delano", "san-joaquin")
    for slug in slugs:
        row = (*trip(slug, 10, "Adventist Health"), kern.by_slug[slug].state_facility_id)
        imported(cast, export([row], (*HEADER, "eDisposition.02")))
    assert [each["name"] for each in figures(cast.admin)["hospitals"]] == [kern.by_slug[each].name for each in slugs]


def test_one_report_is_one_offload_whichever_column_names_its_agency_or_if_none_does(cast):
    for header, agency in (("Agency", "Hill Ambulance"), ("Agency Name", "Hill Ambulance"), ("Notes", "None")):
        imported(cast, export([(*trip("501", 75), agency)], (*HEADER, header)))
        assert figures(cast.admin)["overall"]["count"] == 1
    imported(cast, export([trip("501", 75, "Kern Medical")]))
    imported(cast, export([(*trip("502", 75), name) for name in ("Hill", "Lake")], (*HEADER, "Agency")))
    assert figures(cast.admin)["overall"]["count"] == 4


def test_a_later_copy_neither_wipes_the_destination_nor_doubles_unsaid(cast):
    imported(cast, export([trip("R1", 10)]))
    imported(cast, export([trip("R1", 10, "")]))
    assert figures(cast.nurse)["overall"]["count"] == 1
    assert "counted twice" in uploaded(cast, export([trip("R1", 10, day="2026-02-03")])).notes[0]
    assert uploaded(cast, export([(*trip("R2", 10), "IFT")], (*HEADER, "Run type"))).state == "needs_columns"


def test_a_dispute_by_api(cast):
    imported(cast, export([trip("R1", 90)]))
    (offload,) = api(cast.nurse).get("/api/v1/offload/", FEBRUARY).json()["results"]
    pk = api(cast.nurse).post(f"/api/v1/offload/{offload['id']}/dispute/", {"reason": "It was 9"}).json()["id"]
    api(cast.admin).post(f"/api/v1/disputes/{pk}/decide/", {"state": "rejected", "outcome": "Signed at 11:30"})
    listed = [api(each).get("/api/v1/disputes/").json()["results"] for each in (cast.nurse, cast.other_nurse)]
    assert [[each["state"] for each in found] for found in listed] == [["rejected"], []]
