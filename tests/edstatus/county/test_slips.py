from io import StringIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command

from edstatus.county import loader, services
from edstatus.county.changes import Change, changes
from edstatus.county.models import CountyVersion
from edstatus.county.selectors import current_county
from edstatus.files.reading import FileError
from tests.support.cast import DATA, api, browser
from tests.support.large_county import large_county

KERN = loader.KERN.read_text()
IN_CHINA = KERN.replace("longitude = -119.238822", "longitude = 119.238822")
CANYON = 'name = "Route 178, Kern River canyon"\nkmh = 50'


def road(points, kmh=60, name="Lost Lane"):
    return f'\n[[roads]]\nname = "{name}"\nkmh = {kmh}\npoints = {points}\n'


STRANDED = KERN + road([[35.1, -118.8], [35.1, -118.7]])


def line_of(text, name):
    """Of the table that has this name."""
    return text.count("\n", 0, text.rindex("\n[[", 0, text.index(f'name = "{name}"'))) + 2


def upload(cast, text):
    return browser(cast.admin).post("/county/", {"text": SimpleUploadedFile("next.toml", text.encode())})


@pytest.mark.parametrize("path", [loader.KERN, DATA / "island.toml"])
def test_the_shipped_files_draw_no_warning(path):
    assert loader.warnings(path.read_text()) == ()


@pytest.mark.parametrize(
    ("text", "name", "meant"),
    [
        (IN_CHINA, "Delano Regional Medical Center", "35.762264, -119.238822"),
        (KERN.replace("latitude = 34.8935", "latitude = -34.8935"), "Barstow Community Hospital", "34.8935, -117.0169"),
        (KERN.replace("longitude = -119.341", "longitude = 119.341"), "Wasco", "35.594, -119.341"),
        (KERN + road([[35.1, 118.8], [35.1, 118.7]]), "Lost Lane", "35.1, -118.7"),
    ],
    ids=["hospital", "neighbour", "place", "road"],
)
def test_something_in_another_part_of_the_world_is_refused_by_name_and_line(text, name, meant):
    with pytest.raises(FileError, match=rf"^next, line {line_of(text, name)}: {name}, .* Did you mean \[{meant}\]\?$"):
        loader.parse_new(text, "next")


@pytest.mark.parametrize(
    ("added", "cause"),
    [
        (road([[35.1, -118.8], [35.1, 118.7]]), r"Lost Lane jumps [\d,]+ km from \[35.1, -118.8\] to \[35.1, 118.7\]"),
        (road([[35.1, -118.8], [35.1, -118.7]], [50, 60]), "Lost Lane has 2 points and 2 speeds"),
        (road([[35.1, -118.8], [35.1, -118.7]], []), "Lost Lane has 2 points and 0 speeds"),
        (road([[35.1, -118.8], [35.1, -118.7]], 0), "roads.kmh: .*greater than or equal to 5"),
        (road([[35.1, -118.8]]), "roads.points: .*at least 2"),
        (road([[-118.8, 35.1], [-118.7, 35.1]]), "roads.points: .*greater than or equal to -90"),
        (road([[35.1, -118.8], [35.1, -118.7]], name="Route 33"), '"Route 33" is used twice'),
        (road([[35, -118], [35.8, -118]] * 120), "The roads come to .* km, and the most is 20,000"),
        (road([[35 + n / 10_000, -118] for n in range(600)] * 2), "junctions, and the most is 600"),
    ],
    ids=lambda each: "" if "\n" in each else each,
)
def test_a_senseless_road_is_refused(added, cause):
    with pytest.raises(FileError, match=rf"line \d+: .*{cause}"):
        loader.parse(KERN + added)


@pytest.mark.parametrize(
    ("text", "name", "cause"),
    [
        (STRANDED, "Lost Lane", "is joined to no other road"),
        (STRANDED + road([[35.1, -118.7], [35.05, -118.7]], name="Spur"), "Spur", "is cut off from the main network"),
        (KERN + road([[35.209, -118.914], [35.06, -119.2]]), "Lost Lane", "ends beside Route 166 without joining it"),
        (
            KERN.replace("latitude = 35.762264", "latitude = 37.762264"),
            "Delano Regional Medical Center",
            "km from any other",
        ),
        (KERN + road([[35.79, -119.8], [36.4, -120.2], [37, -120.6]]), "Lost Lane", "from any other hospital or place"),
        (KERN.replace("latitude = 34.823", "latitude = 34.623"), "Frazier Park", "over 10 km from every road"),
    ],
    ids=lambda each: "" if "\n" in each else each,
)
def test_a_likely_slip_is_warned_of_by_name_and_line(text, name, cause):
    assert loader.parse_new(text).name == "Kern County"
    start = f"next, line {line_of(text, name)}: {name}"
    assert [each for each in loader.warnings(text, "next") if each.startswith(start) and cause in each]


def test_a_long_list_of_warnings_is_cut_short_and_says_so():
    *shown, last = loader.warnings(large_county())
    assert (len(shown), last.endswith(" more.")) == (loader.MOST_WARNINGS, True)


def test_check_county_passes_a_file_with_warnings_and_prints_them(tmp_path):
    (path := tmp_path / "next.toml").write_text(STRANDED)
    call_command("check_county", path, stdout=StringIO(), stderr=(said := StringIO()))
    assert "Lost Lane is joined to no other road" in said.getvalue()


@pytest.mark.parametrize("command", [["check_county"], ["setup", "--county"]])
def test_the_commands_refuse_a_hospital_in_another_part_of_the_world(tmp_path, command):
    (path := tmp_path / "next.toml").write_text(IN_CHINA)
    with pytest.raises(CommandError, match=r"next\.toml, line \d+: Delano Regional Medical Center"):
        call_command(*command, path)


def test_the_page_and_the_api_refuse_it_too(cast):
    page = upload(cast, IN_CHINA)
    assert (page.status_code, "Did you mean [35.762264, -119.238822]?" in page.text) == (400, True)
    assert api(cast.admin).post("/api/v1/county/versions/", {"text": IN_CHINA, "replaces": 1}).status_code == 400
    assert CountyVersion.objects.count() == 1


def test_a_warning_is_shown_before_and_after_loading_and_stops_nothing(cast):
    assert "Lost Lane is joined to no other road" in upload(cast, STRANDED).text
    for route, sent in (("preview", {}), ("versions", {"replaces": 1})):
        answer = api(cast.admin).post(f"/api/v1/county/{route}/", {"text": STRANDED} | sent).json()
        assert "Lost Lane is joined to no other road" in answer["warnings"][0]
    assert "Lost Lane is joined to no other road" in browser(cast.admin).get("/county/").text


def test_a_stored_version_with_such_a_slip_still_opens_and_its_page_names_it(cast):
    CountyVersion.objects.create(number=2, text=IN_CHINA[: IN_CHINA.index("\n[[roads]]")], digest="stored earlier")
    assert current_county().by_slug["delano"].longitude == 119.238822
    page = browser(cast.admin).get("/county/").text
    assert ("Did you mean [35.762264, -119.238822]?" in page, "lists no roads" in page) == (True, True)
    assert services.load_version(actor=cast.admin, text=KERN, replaces=2).warnings == ()


def test_a_preview_gives_a_changed_speed_with_its_effect(kern):
    [change] = changes(kern, loader.parse(KERN.replace(CANYON, CANYON.replace("50", "25"))))
    assert change == Change(
        "roads / Route 178, Kern River canyon / speed",
        "50 km/h",
        "25 km/h",
        "End to end, 16 km in 20 min becomes 16 km in 39 min.",
    )


def test_a_preview_gives_only_the_points_that_moved(kern):
    [change] = changes(kern, loader.parse(KERN.replace("[35.480, -118.715]", "[35.481, -118.716]")))
    assert (change.before, change.after) == ("[35.48, -118.715]", "[35.481, -118.716]")


def test_a_preview_sums_up_a_road_that_is_added_or_removed(kern):
    summary = "9 km in 9 min, at 60 km/h"
    assert changes(kern, loader.parse(STRANDED)) == [Change("roads / Lost Lane", "", summary, "Added")]
    assert changes(loader.parse(STRANDED), kern) == [Change("roads / Lost Lane", summary, "", "Removed")]
