"""The board, the map and the history, in counties with statuses, another score or none."""

from datetime import timedelta

import pytest
from lxml import html

from edstatus.hospitals.services import statuses
from tests.support.boards import CROWDED
from tests.support.cast import WEDNESDAY_NOON, api, browser, close, report
from tests.support.counties import install


@pytest.fixture
def noon(time_machine, later):
    time_machine.move_to(WEDNESDAY_NOON, tick=False)


@pytest.fixture
def bay(db, noon):
    return install("bay")


def put_on(county, n, status="diversion"):
    statuses.set_status(actor=county.nurse[n], hospital=county.hospital[n], status=status)


def words(user, address, xpath="//main"):
    return [
        " ".join(" ".join(each.itertext()).split())
        for each in html.fromstring(browser(user).get(address).text).xpath(xpath)
    ]


def row(county, slug):
    return words(county.crew, "/board/", f"//tr[@id='hospital-{slug}']")[0]


def marks(county):
    return {each["id"]: each for each in api(county.on_call).get("/api/v1/map/").json()["hospitals"]}


def test_a_diverting_hospital_is_open_until_its_status_lapses_and_a_closed_one_shows_no_status(bay, later):
    put_on(bay, 2)
    put_on(bay, 3)
    close(bay, bay.hospital[3])
    assert "OPEN" in row(bay, "bay-2")
    assert "Diversion ends at 14:00 until 14:00" in row(bay, "bay-2")
    assert ("CLOSED" in row(bay, "bay-3"), "Diversion" in row(bay, "bay-3")) == (True, False)
    shown = [(each["state"], len(each["statuses"])) for each in marks(bay).values()]
    assert shown[:3] == [("open", 0), ("open", 1), ("closed", 0)]
    later(120)
    assert "Diversion" not in row(bay, "bay-2")
    assert marks(bay)["bay-2"]["statuses"] == []


def test_a_county_with_no_score_is_never_told_that_one_is_unknown(bay):
    (page,) = words(bay.dispatcher, "/board/")
    assert not any(each in page.lower() for each in ("score", "unknown", "overdue", "no report"))
    assert "It takes only" in row(bay, "bay-sober")
    ground = api(bay.crew).get("/api/v1/map/ground/").json()
    assert (ground["metro"], [look for look, _ in ground["key"]]) == (None, ["open", "avoid", "closed"])


def test_a_countys_own_score_is_shown_in_its_own_words(db, noon):
    basin = install("basin")
    api(basin.nurse[1]).post("/api/v1/hospitals/basin-1/census/", CROWDED)
    put_on(basin, 1, "ct_down")
    assert "OPEN Score 175 Severely overcrowded" in row(basin, "basin-1")
    assert "CT down since 12:00" in row(basin, "basin-1")
    assert marks(basin)["basin-1"]["band"] == "Severely overcrowded"


def test_history_has_the_hours_on_each_status_with_midnight_dividing_a_spell(bay, later):
    put_on(bay, 2)
    later(11 * 60 + 30)
    put_on(bay, 2)
    later(60)
    rows = words(bay.nurse[2], "/hospitals/bay-2/history/", "//*[@id='status-hours']//tbody/tr")
    assert rows[0] == "Diversion 0.5 h 3.0 h 3.0 h"
    assert rows[1].endswith("23:30 1 h Still on")
    assert rows[2].endswith("12:00 2 h Lapsed")


def test_the_board_as_it_stood_has_the_statuses_of_that_moment(bay, later):
    put_on(bay, 2)
    began = WEDNESDAY_NOON.astimezone(bay.county.time_zone)
    later(200)

    def after(minutes):
        address = f"/history/board/?at={began + timedelta(minutes=minutes):%Y-%m-%dT%H:%M}"
        return words(bay.nurse[2], address, "//main//tbody/tr")[0]

    assert [after(minutes).partition("Center ")[2] for minutes in (-1, 60, 121)] == ["Open", "Open, Diversion", "Open"]


def test_kerns_users_see_nothing_of_statuses(cast):
    report(cast.nurse, cast.mercy, 4)
    assert "status" not in words(cast.nurse, "/hospitals/mercy/history/")[0].lower()
    assert words(cast.crew, "/board/", "//*[contains(@class, 'avoid')]") == []
    key = api(cast.crew).get("/api/v1/map/ground/").json()["key"]
    assert [word for _, word in key] == ["Has room", "Full", "Overloaded", "Unknown", "Closed"]
