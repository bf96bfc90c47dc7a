import re

from playwright.sync_api import expect

from tests.support.epcr import export
from tests.support.portal import next_event
from tests.support.steps import press


def test_an_export_is_mapped_matched_imported_and_disputed(portal, visit, accessible):
    admin, nurse = visit("admin"), visit("nurse-mercy", "phone")
    rows = [(f"R{n}", "MERCY DT", "2/1/2026 1:00 PM", f"2/1/2026 1:{n}0 PM") for n in range(1, 6)]
    content = export(rows, ("PCR number", "Destination", "In", "Out"))
    admin.goto("/imports/")
    admin.get_by_label("ePCR files").set_input_files({"name": "feb.csv", "mimeType": "text/csv", "buffer": content})
    press(admin, "Upload and preview")
    admin.get_by_label("Arrived at destination").select_option("In")
    admin.get_by_label("Transfer of care").select_option("Out")
    press(admin, "Read it with these")
    admin.get_by_label("MERCY DT").select_option("Mercy Hospital")
    accessible(admin)
    press(admin, "Import these records")
    press(admin, "See the report")
    expect(admin.locator(".figures")).to_contain_text("50 min 00 s at the 90th percentile")
    accessible(admin)
    with admin.expect_download() as download:
        admin.get_by_role("link", name="CSV of APOT-1 by hospital").click()
    assert "Mercy Hospital,5,3000,Not met" in download.value.path().read_text()
    assert list((portal.data / "uploads").iterdir()) == []

    nurse.goto("/offload/records/?period=2026-02")
    accessible(nurse)
    nurse.get_by_role("row", name="R5").get_by_role("link").click()
    nurse.get_by_label("What is wrong").fill("Care was taken at 13:15")
    press(nurse, "Send to the EMS agency")
    expect(nurse.get_by_role("row", name="R5")).to_contain_text("Open")
    for address in ("/reports/", "/offload/?period=2026-02", "/review/?period=2026-Q1", "/history/", "/policies/new/"):
        nurse.goto(address)
        accessible(nurse)


def test_a_file_that_is_read_while_its_page_is_being_drawn_still_leads_on_to_its_result(portal, visit):
    admin = visit("admin", service_workers="block")
    admin.goto("/imports/")
    admin.get_by_label("ePCR files").set_input_files({"name": "odd.xml", "mimeType": "text/xml", "buffer": b"<a"})
    press(admin, "Upload and preview")
    expect(admin.locator("h1")).to_contain_text("refused")
    pk = admin.url.split("/")[-2]
    with portal.stream("admin", f"?screen&live=import-progress%3Fpk%3D{pk}") as events:
        finished = next_event(events, "region")["html"]

    def as_if_begun_too_early(route):
        """The page has the import as still being read. Its region, drawn a moment later, has it as done."""
        answer = route.fetch()
        early = re.sub(r"<h1>.*</h1>", lambda _: f"<h1>Reading</h1>{finished}", answer.text())
        route.fulfill(response=answer, body=early)

    admin.route(admin.url, as_if_begun_too_early, times=1)
    admin.reload(wait_until="commit")
    expect(admin.locator("h1")).to_contain_text("refused")
