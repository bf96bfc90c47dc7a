"""Importing the county's address points, and finding them."""

import json
import tracemalloc
from io import BytesIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from hypothesis import given
from hypothesis import strategies as st
from xlsxwriter import Workbook

from destinations.calls.addresses import finding, geojson
from destinations.calls.addresses.reading import Address, Bounds, Reading
from destinations.calls.models import AddressFile, AddressPoint
from destinations.calls.services import addresses
from edstatus.core.errors import Conflict
from edstatus.county.geography import Point
from edstatus.files.reading import FileError
from edstatus.files.rows import PASSED_OVER
from tests.support.cast import api, at_once, browser
from tests.support.portal import Portal

KERN = Bounds([Point(latitude=35.3, longitude=-119.0)])
MAIN = Address("100 N Main St", "Taft", 35.142, -119.456)
FEATURE = {
    "type": "Feature",
    "properties": {"number": 100.0, "street": "N Main St", "city": "Taft", "unit": None},
    "geometry": {"type": "Point", "coordinates": [-119.456, 35.142, 290]},
}
COLLECTION = {"type": "FeatureCollection", "bbox": [1, 2, 3, 4], "features": [FEATURE], "name": "Points"}


def read(content, **chosen):
    reading = Reading("points", KERN, chosen)
    return list(reading.addresses(BytesIO(content.encode() if isinstance(content, str) else content))), reading


def many(count):
    return "".join(["Address,Lat,Lon\n", *(f"{n} Long Rd,35.1,-119.4\n" for n in range(1, count + 1))]).encode()


def found(typed, near=None):
    return [str(each) for each in finding.suggestions(typed, near)]


@pytest.mark.parametrize(
    "content",
    [
        "LON,LAT,NUMBER,STREET,UNIT,CITY\n-119.456,35.142,100,N Main St,,Taft",
        "Add_Number|St_PreDir|St_Name|St_PosTyp|St_PosDir|Post_Comm|Long|Lat\n100|N|Main|St|<Null>|Taft|-119.456|35.142",
        "Add_Number,St_PreDir,St_Name,StNam_Full,Post_City,Y,X\n100,N,Main,N Main St,Taft,35.142,-119.456",
        'Kern points\n\nAddress,Latitude (WGS84),Longitude (WGS84)\n"100 N Main St, Taft, CA 93268",35.142,-119.456',
        "Number,Address,Town,Lat,Lon\n100,N Main St,Taft,35.142,-119.456",
        "X;Y;Address;Full Address;City;Latitude;Longitude\n6e6;2e6;Box 9;100 N Main St;Taft;35,142;-119,456".encode(
            "utf-16"
        ),
        "Address,City,Lat,Lon\n100 N Main St,Taft,35.142,(119.456)",
        json.dumps(COLLECTION),
        json.dumps(COLLECTION, indent=2).encode("utf-16"),
        json.dumps([FEATURE]).encode("utf-8-sig"),
        f"\x1e{json.dumps(FEATURE)}\n",
    ],
)
def test_the_usual_exports_are_read_by_their_most_exact_headers(content):
    assert read(content)[0] == [MAIN]


@pytest.mark.parametrize("number", ["1200.0", "1,200", "1 200", "\uff11\uff12\uff10\uff10"])
def test_a_house_number_is_read_as_a_spreadsheet_writes_it(number):
    assert read(f"Number;Street;Lat;Lon\n{number};Oak Ln;35.1;-119.4")[0][0].street == "1200 Oak Ln"


def test_a_true_tie_asks_and_the_answer_is_followed():
    content = "Address,City,Town,Lat,Lon\n100 N Main St,Unincorporated,Taft,35.142,-119.456"
    with pytest.raises(FileError, match='"City" and "Town" could each be the town'):
        read(content)
    assert read(content, town="Town")[0] == [MAIN]
    assert read(content, town="-")[0] == [MAIN._replace(town="")]


def test_every_sheet_is_read_and_a_cover_sheet_is_counted():
    content, row = BytesIO(), ["100 N Main St", "Taft", 35.142, -119.456]
    with Workbook(content) as book:
        header = ["Address", "City", "Lat", "Lon"]
        for rows in ([["Notes"], ["Exported in May"]], [header, row], [header[::-1], row[::-1]]):
            sheet = book.add_worksheet()
            for n, cells in enumerate(rows):
                sheet.write_row(n, 0, cells)
    got, reading = read(content.getvalue())
    assert (got, reading.ledger.rows, dict(reading.ledger.left_out)) == ([MAIN] * 2, 3, {PASSED_OVER: 1})


def test_every_row_is_used_or_listed_with_its_reason(cast):
    rows = {
        "1 Total Rd,35.1,-119.4": None,
        "1 TOTAL ROAD,35.1,-119.4": "Repeats an address",
        "1 Total Rd,35.7,-119.2": None,
        "2 A St,,": "Has no point",
        "3 A St,north,-119.4": "not a decimal number",
        "4 A St,-119.4,35.1": "wrong way round",
        "5 A St,35.1,119.4": "wrong sign",
        "6 A St,2300000,6200000": "not in degrees",
        "7 A St,0,0": "far outside",
        "8,35.1,-119.4": "Has no street",
        "9 A St, rear,35.1,-119.4": "more cells",
        "Address,Lat,Lon": "Repeats the header",
    }
    file = addresses.read(actor=cast.admin, file=BytesIO("\n".join(["Address,Lat,Lon", *rows]).encode()), name="a.csv")
    assert (file.rows, file.count, sum(each["rows"] for each in file.left_out)) == (12, 2, 10)
    for line, (row, reason) in enumerate(rows.items(), 2):
        for each in (each for each in file.left_out if reason and reason in each["reason"] and each["examples"]):
            assert each["examples"][0].startswith(f"Line {line}: {row.split(',')[0]}")
        assert not reason or any(reason in each["reason"] for each in file.left_out)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "it is empty"),
        (b"Address,Town\n1 A St,Taft", "no column was found for the latitude or the longitude"),
        (b"Address,Lat,Lon\n1 A St,0,0", "no row holds an address"),
        (many(2500) + b'"1 A St,35.1,-119.4', "line 2502: a quotation mark is unmatched"),
        (json.dumps(COLLECTION | {"features": [FEATURE] * 2500}).encode()[:-40], "ends too soon"),
        (b"%PDF-1.4", "not a CSV or Excel file"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_file_that_fails_anywhere_changes_nothing(listed, cast, content, cause):
    before = list(AddressPoint.objects.values())
    file = addresses.read(actor=cast.admin, file=BytesIO(content), name="b.csv")
    assert cause in file.refusal
    with pytest.raises(Conflict):
        addresses.use(actor=cast.admin, file=file)
    assert list(AddressPoint.objects.values()) == before


@given(st.binary() | st.tuples(st.integers(0, 300), st.text('{}[]",:1e \n', max_size=3)))
def test_damaged_input_is_read_or_refused_by_name(damage):
    whole = json.dumps(COLLECTION)
    try:
        got, reading = read(
            damage if isinstance(damage, bytes) else whole[: damage[0]] + damage[1] + whole[damage[0] + 1 :]
        )
    except FileError as error:
        refusal = str(error)
    else:
        refusal = "points"
        assert len(got) + reading.ledger.left_out.total() == reading.ledger.rows
    assert refusal.startswith("points")


def test_a_feature_may_straddle_two_reads(monkeypatch):
    monkeypatch.setattr(geojson, "CHUNK", 7)
    assert read(json.dumps(COLLECTION | {"features": [FEATURE] * 9}, indent=1))[0] == [MAIN] * 9


def test_memory_does_not_grow_with_a_geojson_file_on_one_line(monkeypatch):
    monkeypatch.setattr(geojson, "CHUNK", 2**14)

    def peak(count):
        file = BytesIO(json.dumps(COLLECTION | {"features": [FEATURE] * count}).encode())
        monkeypatch.setattr("edstatus.files.charsets.CHUNK", 2**14)
        tracemalloc.start()
        assert sum(1 for _ in Reading("points", KERN, {}).addresses(file)) == count
        held = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return held

    assert peak(8000) < 1.2 * peak(2000)


def test_an_administrator_sees_how_a_file_was_read_before_it_replaces_the_last(listed, cast):
    admin, upload = browser(cast.admin), SimpleUploadedFile("new.csv", many(3))
    page = admin.post("/calls/addresses/", {"file": upload}, follow=True)
    assert "<code>Lat</code> is the latitude" in page.text
    assert (found("2 long"), found("7 oak")) == ([], ["7 Oak Lane, Wasco"])
    admin.post("/calls/addresses/use/", {"file": page.context["draft"].pk})
    addresses.sweep()
    assert (found("2 long"), found("7 oak"), AddressPoint.objects.count()) == (["2 Long Rd"], [], 3)
    admin.post("/calls/addresses/remove/", {"file": page.context["draft"].pk})
    assert found("2 long") == []


def test_an_import_by_api_places_a_call(desk, cast):
    desk.under("pinellas")
    admin, dispatcher = api(cast.admin), api(cast.dispatcher)
    body = {"file": SimpleUploadedFile("a.csv", b"Where,Lat,Lon\n100 Main St,35.142,-119.456"), "address": "Where"}
    file = admin.put("/api/v1/calls/addresses/files/", body, "multipart").json()
    admin.post("/api/v1/calls/addresses/use/", {"file": file["id"]})
    (offered,) = dispatcher.get("/api/v1/calls/addresses/", {"q": "100 m"}).json()["results"]
    assert offered.pop("whereabouts") == "at Taft"
    assert dispatcher.post("/api/v1/calls/", offered).json()["located_by"] == "address"


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("100 mai", ["100 Main St, Delano", "100 Main St, Taft", "100 Maine Ave, Bakersfield"]),
        ("100 Main Stre", ["100 Main St, Delano", "100 Main St, Taft"]),
        ("100 main st, ta", ["100 Main St, Taft"]),
        ("100 ches", ["100 S Chester Ave, Bakersfield"]),
        ("100 South Chester Avenue", ["100 S Chester Ave, Bakersfield"]),
        ("100", []),
        ("100 %", []),
        ("10 main", []),
    ],
)
def test_an_address_is_found_as_it_is_typed(listed, typed, offered):
    assert found(typed) == offered


def test_the_nearest_comes_first(listed):
    assert found("100 main st", Point(latitude=35.1, longitude=-119.4))[0] == "100 Main St, Taft"


def test_calls_are_taken_while_a_file_is_read_and_a_newer_import_stops_it(real_commits, listed, cast, monkeypatch):
    monkeypatch.setattr(addresses, "PROGRESS_EVERY", 1)
    seen = []

    def meanwhile(rows):
        assert not connection.in_atomic_block
        seen.extend(at_once(lambda: listed.take(address="7 Oak Lane", place="").call.located_by))
        at_once(lambda: addresses.read(actor=cast.admin, file=BytesIO(many(1)), name="newer.csv"))

    with pytest.raises(Conflict, match="Someone else has begun"):
        addresses.read(actor=cast.admin, file=BytesIO(many(2500)), name="older.csv", progress=meanwhile)
    assert seen == ["address"]
    assert sorted((each.name, each.points.count()) for each in AddressFile.objects.all()) == [
        ("a.csv", 6),
        ("newer.csv", 1),
    ]


def test_addresses_imported_by_command_survive_a_backup(portal, tmp_path):
    (tmp_path / "points.csv").write_bytes(many(2500))
    assert "Nothing was imported" in portal.run("import_addresses", tmp_path / "points.csv").stdout
    assert "2,500 rows, 2,500 addresses" in portal.run("import_addresses", tmp_path / "points.csv", "--yes").stdout
    portal.run("backup", tmp_path / "backup.zip").check_returncode()
    with Portal(tmp_path) as restored:
        restored.run("restore", tmp_path / "backup.zip").check_returncode()
        search = "from destinations.calls.addresses.finding import suggestions; print(*suggestions('2500 lo'))"
        assert restored.run("shell", "-c", search).stdout.endswith("2500 Long Rd\n")
