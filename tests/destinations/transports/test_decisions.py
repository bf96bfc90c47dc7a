import pytest
from django.db import OperationalError

from destinations.transports import patience
from destinations.transports.models import Decision
from edstatus.accounts.roles import Role
from edstatus.core.once import once
from edstatus.county import loader
from edstatus.county.services import load_version
from edstatus.hospitals.services.advisories import post_advisory
from tests.support.cast import ADULT, api, browser, close, make_user, report

FORM = {"level": "als", "age": "50", "age_unit": "years", "place": "Bakersfield, downtown"}
DELANO = {"latitude": 35.769, "longitude": -119.247}


def ask(cast, **more):
    return api(cast.crew).post("/api/v1/decisions/", ADULT | more)


@pytest.fixture
def scored(cast):
    report(cast.nurse, cast.mercy, 9)
    report(cast.other_nurse, cast.heart, 2)


def test_the_live_board_decides(cast, scored):
    answer = ask(cast)
    assert (answer.status_code, answer.json()["destination"]) == (201, "heart")
    assert answer.json()["reasons"] == ["Lowest score, 2, of 6 suitable hospitals (IV.B.1.d.iii)"]
    assert ask(cast, requested="mercy").json()["advise"] == "heart"
    close(cast, cast.heart)
    assert ask(cast).json()["destination"] == "mercy"


@pytest.mark.parametrize("mode", ["normal", "centralized"])
def test_a_new_answer_is_the_same_when_read_again(cast, scored, mode):
    api(cast.on_call).put("/api/v1/routing/", {"mode": mode, "reason": "Overload"})
    answer = ask(cast, requested="mercy").json()
    assert answer["needs_order"] == (mode == "centralized")
    assert answer == api(cast.crew).get(f"/api/v1/decisions/{answer['id']}/").json()


def test_a_silent_hospital_stops_drawing_ambulances(cast, scored, later):
    later(200)
    report(cast.nurse, cast.mercy, 9)
    assert ask(cast).json()["destination"] == "heart"
    later(41)
    assert ask(cast).json()["destination"] == "mercy"


def test_the_boundary_places_the_scene_and_the_crew_can_correct_it(cast, scored):
    assert ask(cast, location=DELANO).json()["destination"] == "delano"
    assert ask(cast, location=DELANO, in_metro=True).json()["destination"] == "heart"


def test_an_advisory_is_shown_and_changes_nothing(cast, scored):
    post_advisory(actor=cast.other_nurse, hospital=cast.heart, text="CT scanner down")
    best = ask(cast).json()["options"][0]
    assert (best["hospital"], best["advisories"]) == ("heart", ["CT scanner down"])


def test_with_no_worker_the_web_process_answers(cast, scored, monkeypatch):
    monkeypatch.setattr(patience.WORKER, "silent_at", float("-inf"))
    answer = ask(cast).json()
    assert (answer["destination"], answer["computed_by"]) == ("heart", "web")


def test_a_decision_replays_under_the_county_file_of_its_day(cast, scored):
    decision = Decision.objects.get(pk=ask(cast, categories=["stemi"]).json()["id"])
    without_heart = loader.KERN.read_text().replace('["san-joaquin", "memorial", "heart"]', '["memorial"]')
    load_version(actor=cast.admin, text=without_heart, replaces=1)
    close(cast, cast.heart)
    assert decision.replay() == decision.recommendation
    assert (decision.county_version_id, decision.replay().destination) == (1, "heart")
    assert ask(cast, categories=["stemi"]).json()["destination"] == "memorial"


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"age": {"value": 0, "unit": "years"}}, "age"),
        ({"age": "old"}, "age"),
        ({"level": "paramedic"}, "level"),
        ({"location": {"latitude": 135, "longitude": 0}}, "location"),
        ({"location": None}, "location"),
        ({"categories": ["pediatric_emergent"]}, "categories"),
        ({"requested": "nowhere"}, "requested"),
        ({"air": "maybe"}, "air"),
    ],
)
def test_bad_input_names_its_field_and_stores_nothing(cast, change, field):
    answer = ask(cast, **change)
    assert (answer.status_code, list(answer.json())) == (400, [field])
    assert not Decision.objects.exists()


def test_the_page_and_the_api_agree(cast, scored):
    page = browser(cast.crew).post("/destination/", FORM | {"categories": "stroke"}, follow=True)
    assert page.context["best"].hospital == ask(cast, categories=["stroke"]).json()["destination"] == "mercy"
    assert "estimate)" in page.text


def test_the_page_asks_for_a_place_when_there_is_no_fix(cast):
    page = browser(cast.crew).post("/destination/", FORM | {"place": ""})
    assert page.status_code == 400
    assert "There is no GPS fix yet. Choose the nearest place." in page.text
    assert 'value="50"' in page.text


def test_an_answer_says_when_its_hospital_has_since_closed(cast, scored):
    client, address = browser(cast.crew), f"/decisions/{ask(cast).json()['id']}/"
    close(cast, cast.heart)
    assert "Now closed. Do not go to" in client.get(address).text
    assert client.post(f"{address}again/", follow=True).context["best"].hospital == "mercy"


def test_changing_an_answer_starts_from_what_was_asked(cast):
    earlier = ask(cast, categories=["stroke"], in_metro=False, air=True).json()["id"]
    form = browser(cast.crew).get(f"/destination/?from={earlier}").context["form"]
    names = ("age", "place", "categories", "in_metro", "air")
    assert [form[name].value() for name in names] == [50, "Bakersfield, downtown", ["stroke"], False, True]


def test_a_crew_cannot_read_another_crews_decision(cast):
    other = make_user("other-crew", Role.CREW, cast.provider)
    assert api(other).get(f"/api/v1/decisions/{ask(cast).json()['id']}/").status_code == 404


def test_an_open_answer_shows_new_scores_and_advisories_and_says_when_they_matter(cast, scored):
    client, address = browser(cast.crew), f"/decisions/{ask(cast).json()['id']}/"
    post_advisory(actor=cast.other_nurse, hospital=cast.heart, text="CT scanner down")
    report(cast.other_nurse, cast.heart, 3)
    page = client.get(address)
    assert (page.context["best"].score, "CT scanner down" in page.text, "New scores" in page.text) == (3, True, False)
    report(cast.other_nurse, cast.heart, 30)
    assert "New scores would change this answer" in client.get(address).text


def test_changing_an_answer_keeps_a_scene_that_is_a_hospital(cast):
    client = browser(cast.crew)
    earlier = client.post("/destination/", FORM | {"place": "Kern Medical"}, follow=True).context["decision"]
    assert client.get(f"/destination/?from={earlier.pk}").context["form"]["place"].value() == "Kern Medical"


def test_a_commit_whose_reply_is_lost_does_not_store_the_decision_twice(cast, monkeypatch):
    def reply_lost(**arguments):
        once(**arguments)
        raise OperationalError("server closed the connection unexpectedly")

    def ask():
        return api(cast.crew).post("/api/v1/decisions/", ADULT, headers={"Idempotency-Key": "one"}).json()

    with monkeypatch.context() as broken:
        broken.setattr("edstatus.web.api.once", reply_lost)
        broken.setattr("edstatus.core.storage.note_failure", lambda: None)  # or later tests would find the disk full
        first = ask()
    assert (first["recorded"], bool(first["destination"])) == (False, True)
    assert ask()["id"] == Decision.objects.get().pk
