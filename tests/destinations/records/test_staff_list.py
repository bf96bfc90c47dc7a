from io import BytesIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from xlsxwriter import Workbook

from destinations.records.staff_list import StaffList
from edstatus.accounts.models import User
from tests.support.cast import PASSWORD, browser
from tests.support.epcr import CASES, export, workbook

HEADER, ROW = ("Username", "Name", "Role", "Organization"), ("u1", "User One", "ED staff", "Mercy Hospital")


def names(listed):
    return {each.account.username: each.account.name for each in listed.people}


@pytest.mark.parametrize(
    ("name", "people"),
    [
        ("staff-sheet.xlsx", {"u1": "User One", "u2": "User Two"}),
        ("staff-column.csv", {"u4": "User Four"}),
        ("staff-codepage.csv", {"u6": "Niño Test"}),
    ],
)
def test_each_case_gives_its_people(cast, name, people):
    listed = StaffList(BytesIO((CASES / name).read_bytes()), name)
    assert (names(listed), listed.faults) == (people, [])


def test_a_cover_a_copy_a_total_and_a_hidden_sheet_are_each_accounted_for(cast):
    sheets = [[["Staff"], ["Printed 10:30"]], [HEADER, ROW, ["Total", 1]], [HEADER, ROW], [HEADER, ("gone", *ROW[1:])]]
    with Workbook(file := BytesIO()) as book:
        for rows in sheets:
            sheet = book.add_worksheet()
            for n, row in enumerate(rows):
                sheet.write_row(n, 0, row)
        sheet.hide()
    listed = StaffList(file, "staff")
    assert (names(listed), listed.faults, len(listed.notes)) == ({"u1": "User One"}, [], 2)
    assert (listed.ledger.rows, [each["rows"] for each in listed.ledger.listed()]) == (5, [1, 1, 1, 1])


def test_a_sheet_of_people_that_lacks_a_column_is_a_fault(cast):
    listed = StaffList(BytesIO(workbook([HEADER, ROW], [HEADER[:3], ("u2", *ROW[1:3])])), "staff")
    assert listed.faults == ['staff, sheet "Sheet2": no column was found for the organization']


def test_the_preview_asks_about_a_tie_and_imports_only_what_it_showed(cast):
    content = export([(*ROW[:3], "Valley Ambulance", "Mercy Hospital")], (*HEADER[:3], "Agency", "Hospital"))
    admin, address = browser(cast.admin), "/accounts/import/"

    def answer(page, **values):
        carried = {"carried": page.context["carried"], "seen": page.context["view"].seen, "password": PASSWORD}
        return admin.post(address, carried | {"column-organization": "Hospital"} | values)

    asking = admin.post(address, {"file": SimpleUploadedFile("staff.csv", content), "preview": ""})
    assert "could each be the organization" in asking.text
    preview = answer(asking)
    assert preview.context["table"].rows == [[*ROW, "", "", "", "New"]]
    assert answer(preview, password="wrong").status_code == 400
    assert not User.objects.filter(username="u1").exists()
    answer(preview)
    assert User.objects.get(username="u1").organization.slug == "mercy"
