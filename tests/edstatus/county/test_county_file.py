import csv
from datetime import datetime

import pytest

from edstatus.county import loader
from edstatus.files.reading import FileError
from tests.support.cast import DATA

KERN = loader.KERN.read_text()


def test_kern_has_the_ten_hospitals_in_the_countys_order(kern):
    rows = list(csv.DictReader((DATA / "kern-hospitals.csv").read_text().splitlines()))
    assert list(kern.by_slug) == [row["slug"] for row in rows]
    for row, hospital in zip(rows, kern.by_slug.values(), strict=True):
        assert (hospital.name, hospital.state_facility_id) == (row["name"], row["state_facility_id"])
        assert (hospital.latitude, hospital.longitude) == (float(row["latitude"]), float(row["longitude"]))
        assert (hospital.metro, hospital.helipad) == (row["metro"] == "yes", row["helipad"] == "yes")
        assert row["also_known_as"] in (hospital.name, *hospital.aliases)


def test_the_boundary_holds_bakersfield_and_not_the_outlying_towns(kern):
    inside = {place.name.split(",")[0] for place in kern.places if place.within(kern.metro.boundary)}
    assert inside == {"Bakersfield", "Lamont", "Oildale"}


@pytest.mark.parametrize(
    ("right", "wrong", "cause"),
    [
        ('time_zone = "America/Los_Angeles"', 'time_zone = "Pacific"', "time_zone: invalid timezone"),
        ("full = 10", "full = ten", "not valid TOML"),
        ("esi_2 = 4", "esi_2 = -4", "score.weights.esi_2: .*greater than or equal to 0"),
        ("unknown_after_minutes = 240", "unknown_after_minutes = 60", "cannot be less than update_minutes"),
        ('slug = "delano"', 'slug = "mercy"', '"mercy" is used twice'),
        ('hospitals = ["san-joaquin"]', 'hospitals = ["san-jaoquin"]', 'no hospital "san-jaoquin"'),
        ("children_only = true", "child_only = true", "categories.child_only: No such field"),
        ("metro = false\nlatitude = 35.762264", "metro = true\nlatitude = 35.762264", "outside metro.boundary"),
        (
            "second_factor_roles = []",
            'second_factor_roles = ["wall"]',
            "second_factor_roles: A wall display has nobody",
        ),
        ("second_factor_roles = []", 'second_factor_roles = ["nurse"]', "second_factor_roles: .*'ed_staff', 'crew'"),
        ("second_factor_roles = []", 'second_factor_roles = "crew"', "second_factor_roles: This should be a list"),
        ('closes = "17:00"', 'closes = "07:00"', "later than opens"),
    ],
)
def test_a_fault_is_named_with_its_line(right, wrong, cause):
    line = KERN[: KERN.index(right)].count("\n") + 1
    with pytest.raises(FileError, match=f"kern.toml, line {line}: .*{cause}"):
        loader.parse(KERN.replace(right, wrong, 1), "kern.toml")


def test_a_legacy_code_page_is_refused_and_never_guessed(tmp_path):
    (path := tmp_path / "island.toml").write_bytes((DATA / "island.toml").read_text().encode("cp1252"))
    with pytest.raises(FileError, match=r"island\.toml, line \d+: this is not UTF-8"):
        loader.load(path)


@pytest.mark.parametrize(
    ("asked", "opens"),
    [
        ("2026-03-04 10:30", "2026-03-04 10:30"),
        ("2026-03-04 03:00", "2026-03-04 08:00"),
        ("2026-03-04 17:00", "2026-03-05 08:00"),
        ("2026-03-06 22:00", "2026-03-09 08:00"),  # over a weekend with a clock change
        ("2026-12-24 18:00", "2026-12-28 08:00"),  # over a holiday
    ],
)
def test_business_hours_next_open(asked, opens):
    county = loader.parse(KERN.replace("holidays = []", "holidays = [2026-12-25]"))
    asked, opens = (datetime.fromisoformat(each).replace(tzinfo=county.time_zone) for each in (asked, opens))
    assert county.business_hours.next_open(asked) == opens
