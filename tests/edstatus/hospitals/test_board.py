import re

from django.db import connection
from django.test.utils import CaptureQueriesContext
from lxml import html

from destinations.transports.services.delays import set_contacts
from edstatus.hospitals.board import board
from edstatus.hospitals.selectors import hospitals
from edstatus.hospitals.services.advisories import post_advisory
from edstatus.hospitals.services.county import mark_attended
from edstatus.hospitals.trend import trends
from tests.support.cast import browser, close, crewed, on_board, report, start


def test_the_trend_has_a_fixed_length_and_breaks_where_the_score_was_unknown(later, cast, kern):
    report(cast.nurse, cast.mercy, 4)
    later(600)
    for score in range(10):
        report(cast.nurse, cast.mercy, score)
    trend = trends(kern, board(kern))["mercy"]
    assert len(trend.scores) == 49
    assert (set(trend.known), trend.scores[-1], trend.path.count("M")) == ({4, 9}, 9, 2)
    assert trends(kern, board(kern))["heart"].path == ""


def test_a_closed_hospital_shows_what_to_do_and_no_score(cast):
    report(cast.nurse, cast.mercy, 1)
    close(cast, cast.mercy)
    row = next(each for each in browser(cast.crew).get("/board/").context["rows"] if 'hospital-mercy"' in each)
    assert ("Do not transport here" in row, "Has room" in row) == (True, False)


def test_a_hospital_is_unattended_soon_after_its_last_screen_goes(later, cast):
    assert not on_board(cast)["attended"]
    mark_attended({cast.mercy.pk})
    assert on_board(cast)["attended"]
    later(1)
    assert not on_board(cast)["attended"]


def test_pages_take_no_more_queries_as_rows_grow(cast):
    clients = [(browser(cast.on_call), each) for each in ("/board/", "/on-call/", "/hospitals/mercy/", "/audit/")]
    clients.append((browser(cast.crew), "/pages/"))

    def queries():
        for hospital in hospitals():
            report(cast.on_call, hospital, hospital.reports.count())
            post_advisory(actor=cast.on_call, hospital=hospital, text=f"Notice {hospital.advisories.count()}")
        with CaptureQueriesContext(connection) as captured:
            assert all(client.get(address).status_code == 200 for client, address in clients)
        return len(captured)

    queries()
    assert queries() == queries()


def part(user, element_id, address="/board/"):
    return " ".join(
        html.fromstring(browser(user).get(address).text).get_element_by_id(element_id).text_content().split()
    )


def test_a_hospitals_wall_lists_its_own_ambulances_and_nothing_of_their_patients(cast):
    start(cast, "heart")
    assert part(cast.wall, "own-ambulances") == "Waiting 0 None Inbound 0 None"
    trip = start(cast, "mercy", crew=crewed(cast))
    shown = part(cast.wall, "own-ambulances")
    assert f"Inbound 1 {trip.unit.name}" in shown
    assert "50 years" in trip.patient
    assert "years" not in shown


def test_the_sheet_has_each_eds_own_number_for_the_area_shown_and_no_managers(cast):
    numbers = {"ed_phone": "661-555-0151", "ed_manager": "661-555-0111", "house_supervisor": "661-555-0131"}
    set_contacts(actor=cast.nurse, hospital=cast.mercy, **numbers)
    listed = part(cast.crew, "numbers", "/board/?area=Bakersfield")
    assert re.findall(r"\d+-\d+-\d+", listed) == ["661-555-0100", "661-555-0151"]
    assert "Kern Medical no number on file" in listed
    assert "Ridgecrest" not in listed
