"""An import's columns, and its records beside those that version 0.1 stored."""

from datetime import UTC, date, datetime

import pytest

from destinations.offload import selectors
from destinations.offload.models import Batch, Offload
from destinations.offload.reading.records import Record, digest
from destinations.offload.services import imports, review
from tests.support.cast import api, browser
from tests.support.epcr import CASES, HEADER, export, imported, uploaded, zipped

TIMES = ("2026-02-03 10:00", "2026-02-03 10:30")


def standing():
    return sorted(Offload.objects.filter(current=True).values_list("destination__name", "seconds"))


def read_again(batch):
    imports.read(batch.pk)
    batch.refresh_from_db()
    return batch


def test_the_preview_shows_its_columns_and_a_change_is_remembered_for_the_next_file(cast):
    header = ("PCR Number", "Facility", "Destination", *HEADER[2:])
    batch = uploaded(cast, export([("1", "Mercy Hospital", "ED", *TIMES), ("Total", 1)], header))
    admin, address = browser(cast.admin), f"/imports/{batch.pk}/"
    page = admin.get(address).text
    assert "(eDisposition.01)</th><td>Destination</td>" in page
    assert [each in page for each in ("<b>2</b> in the file", "<b>1</b> left out", "export, line 3")] == [True] * 3
    form = admin.get(address, {"columns": 0}).context["form"]
    admin.post(f"{address}?columns=0", {each.name: each.initial for each in form} | {"destination": "Facility"})
    imports.confirm(actor=cast.admin, batch=read_again(batch))
    assert (standing(), batch.folder.exists()) == ([("Mercy Hospital", 1800)], False)
    assert admin.post(f"{address}?columns=0").status_code == 404

    next_month = export([("2", "Kern Medical", "ED", *TIMES, "M1")], (*header, "Unit"))
    assert imported(cast, next_month).offloads.values_list("destination__name", "unit").get() == ("Kern Medical", "M1")
    another_agency = export([("Home", "Kern Medical", *TIMES, "", "", "")], (*header[1:], "Crew", "Zone", "Shift"))
    assert uploaded(cast, another_agency).read_as[0].columns["destination"] == "Destination"


def test_each_table_of_a_zip_is_asked_about_by_api(cast):
    tied = export([("Home", "Mercy Hospital", *TIMES)], ("Hospital", "Facility", *HEADER[2:]))
    batch = uploaded(cast, zipped(a_csv=tied, b_csv=export([TIMES], ("Shift began", "Shift ended"))))
    admin, address = api(cast.admin), f"/api/v1/imports/{batch.pk}/"
    times = dict(zip(("arrived", "transferred"), HEADER[2:], strict=True))
    assert admin.get(address).json()["layouts"][0]["ties"] == {"destination": ["Hospital", "Facility"]}
    assert admin.post(f"{address}columns/", times).json() == {"destination": ["Choose its column."]}
    admin.post(f"{address}columns/", times | {"destination": "Facility"})
    assert read_again(batch).headers == ["Shift began", "Shift ended"]
    admin.post(f"{address}columns/", dict.fromkeys(times, "-"))
    read_again(batch)
    said = admin.get(address).json()
    assert (said["state"], said["rows"], said["figures"]["overall"]["count"]) == ("preview", 2, 1)
    assert [each["rows"] for each in said["left_out"]] == [1]


def test_one_number_from_two_agencies_that_do_not_name_themselves_stays_two_in_any_order(cast):
    hill, lake = ("101", "Mercy Hospital", *TIMES), ("101", "Kern Medical", "2026-02-03 16:00", "2026-02-03 16:15")
    for rows in ([hill], [lake], [lake, hill], [hill, lake]):
        imported(cast, export(rows))
    assert standing() == [("Kern Medical", 900), ("Mercy Hospital", 1800)]


def stored_by_the_release(cast, key, number, unit, where, arrived, seconds):
    at = datetime.fromisoformat(arrived).astimezone(UTC)
    batch = Batch.objects.create(names=["earlier"])
    imports.stage(batch, [Record(key, number, unit, where, "", "any", "any", at, at.date(), at.hour, seconds, "")])
    Batch.objects.filter(pk=batch.pk).update(state="preview")
    imports.confirm(actor=cast.admin, batch=batch)
    return batch.offloads.get()


FEBRUARY_3, MERCY = date(2026, 2, 3), "Mercy Hospital"
UNNUMBERED = digest(digest("kern medical", "", "", "2026-02-03 18:00:00+00:00"), 1)
# The keys are those that the release made. It ignored an agency's name and a header's zone, and read leftmost columns.
RELEASED = {
    "agency": (
        (digest("", "101", FEBRUARY_3), "101", "L2", "Kern Medical", "2026-02-03T16:00-08:00", 900),
        (CASES / "agency.csv").read_bytes(),
        [("Kern Medical", 900), (MERCY, 4500)],
    ),
    "zone": (
        (digest("", "1", date(2026, 3, 1)), "1", "", MERCY, "2026-03-01T03:00-08:00", 600),
        (CASES / "utc-header.csv").read_bytes(),
        [(MERCY, 600)],
    ),
    "leftmost destination": (
        (UNNUMBERED, "", "", "Kern Medical", "2026-02-03T10:00-08:00", 1800),
        export([("Kern Medical", MERCY, *TIMES)], ("Facility", *HEADER[1:])),
        [(MERCY, 1800)],
    ),
    "leftmost number": (
        (digest("", "9", FEBRUARY_3), "9", "", MERCY, "2026-02-03T10:00-08:00", 1800),
        export([("9", "R1", MERCY, *TIMES)], ("Report ID", *HEADER)),
        [(MERCY, 1800)],
    ),
}


@pytest.mark.parametrize("how", RELEASED)
def test_a_file_that_the_release_imported_does_not_count_twice(cast, how):
    stored, content, right = RELEASED[how]
    stored_by_the_release(cast, *stored)
    for spare_lines in (1, 2):
        imported(cast, content + b"\n" * spare_lines)
        assert standing() == right


def test_a_dispute_outlives_the_upgrade_and_another_agency_replaces_nothing(cast):
    stored, content, right = RELEASED["agency"]
    raised = review.dispute(actor=cast.admin, offload=stored_by_the_release(cast, *stored), reason="Wrong")
    review.rule_on(actor=cast.admin, dispute=raised, state="upheld", outcome="So it is")
    imported(cast, b"".join(content.splitlines(keepends=True)[:2]))
    assert standing() == right
    assert imported(cast, content).notes == []
    assert selectors.tally(Offload.objects.filter(current=True), selectors.Places()).excluded == {"dispute_upheld": 1}
