"""Imports, the quarterly review and policies, as a program would use them."""

from django.core.files.uploadedfile import SimpleUploadedFile

from destinations.offload.models import Batch
from destinations.offload.services import imports
from edstatus.audit.models import Entry
from tests.support.cast import api
from tests.support.epcr import export, imported

ROW = ("R1", "Mercy Hospital", "2026-02-01 13:00", "2026-02-01 13:45")


def upload(user, *contents, **headers):
    files = [SimpleUploadedFile("export.csv", each) for each in contents]
    return api(user).post("/api/v1/imports/", {"files": files}, "multipart", headers=headers)


def counted(user):
    return api(user).get("/api/v1/apot/?period=2026-02&hospital=mercy").json()["overall"]["count"]


def test_an_import_counts_from_its_confirmation_until_it_is_undone(cast):
    admin, pk = api(cast.admin), upload(cast.admin, export([ROW, ("R2", "The Sisters", *ROW[2:])])).json()["id"]
    assert admin.post(f"/api/v1/imports/{pk}/confirm/").status_code == 409
    imports.read(pk)
    preview = admin.get(f"/api/v1/imports/{pk}/").json()
    assert (preview["state"], preview["figures"]["overall"]["count"], preview["novelty"]["new"]) == ("preview", 2, 2)
    assert counted(cast.admin) == 0
    [unknown] = preview["destinations"]
    match = admin.post("/api/v1/imports/destinations/", {"destination": unknown["id"], "hospital": "mercy"})
    assert match.json()["hospital"] == "mercy"
    assert admin.post(f"/api/v1/imports/{pk}/confirm/").json()["state"] == "imported"
    assert counted(cast.admin) == 2
    assert admin.post(f"/api/v1/imports/{pk}/undo/").json()["state"] == "undone"
    assert counted(cast.admin) == 0


def test_columns_are_chosen_from_the_files_own_headers(cast):
    admin, pk = api(cast.admin), upload(cast.admin, export([ROW], header=("A", "B", "C", "D"))).json()["id"]
    imports.read(pk)
    assert admin.get(f"/api/v1/imports/{pk}/").json()["headers"] == ["A", "B", "C", "D"]
    assert list(admin.post(f"/api/v1/imports/{pk}/columns/", {"arrived": "C", "transferred": "E"}).json()) == [
        "transferred"
    ]
    admin.post(f"/api/v1/imports/{pk}/columns/", {"arrived": "C", "transferred": "D"})
    imports.read(pk)
    assert admin.get(f"/api/v1/imports/{pk}/").json()["figures"]["overall"]["p90_seconds"] == 45 * 60


def test_a_repeated_upload_is_known_by_the_content_of_every_file(cast):
    key, last = {"Idempotency-Key": "march"}, export([ROW])
    assert upload(cast.admin, b"a,b", last, **key).json() == upload(cast.admin, b"a,b", last, **key).json()
    assert upload(cast.admin, b"c,d", last, **key).status_code == 409
    assert (Batch.objects.get().folder / "1").read_bytes() == last


def test_a_hospital_reads_its_own_events_and_their_findings(cast):
    imported(cast, export([ROW]))
    event = {"kind": 4, "hospital": "heart", "day": "2026-02-03", "text": "Kept waiting"}
    entered = api(cast.on_call).post("/api/v1/review/", event).json()
    for key in (entered["key"], "6-mercy"):
        assert api(cast.on_call).put(f"/api/v1/review/2026-Q1/{key}/", {"finding": f"Of {key}"}).json()["finding"]
    for nurse, key in ((cast.nurse, "6-mercy"), (cast.other_nurse, entered["key"])):
        events = api(nurse).get("/api/v1/review/?period=2026-Q1").json()["events"]
        assert [each["finding"] for each in events if each["finding"]] == [f"Of {key}"]


def test_a_policy_comes_back_as_it_was_filed_and_its_download_is_logged(cast):
    def file(content):
        body, key = {"pdf": SimpleUploadedFile("policy.pdf", content)}, {"Idempotency-Key": "policy"}
        return api(cast.nurse).post("/api/v1/hospitals/mercy/policies/", body, "multipart", headers=key)

    assert "pdf" in file(b"Not one").json()
    pk = file(pdf := b"%PDF-1.7\n" + b"\xff\0" * 2**21 + b"\n%%EOF\n").json()["id"]
    assert api(cast.admin).get(f"/api/v1/policies/{pk}/", headers={"Accept": "application/pdf"}).content == pdf
    assert api(cast.other_nurse).get(f"/api/v1/policies/{pk}/").status_code == 403
    assert Entry.objects.filter(action="export.downloaded").get().actor == cast.admin
