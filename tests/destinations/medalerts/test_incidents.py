import csv
from io import StringIO

import pytest

from destinations.medalerts.models import Incident
from edstatus.attention.selectors import on_call_queue
from tests.support.attention import polls_at
from tests.support.cast import alarms, api, browser, close, decide, pages

FORM = {"title": "Two cars", "minor": "3", "area": "reach", "place": "Ridgecrest"}


def sounding(hospital):
    """The polls that sound on its screens."""
    return len(polls_at(hospital))


def routing(cast):
    return api(cast.crew).get("/api/v1/routing/").json()["mode"]


def test_declaring_pages_and_polls_every_open_hospital(cast, declare):
    close(cast, cast.heart)
    crash = declare(cast.crew)
    assert (crash.declared.status_code, crash.get()["scene_lead"], crash.declared.json()["warnings"]) == (
        201,
        "crew",
        [],
    )
    assert (len(crash.get()["capacity"]), set(crash.get()["capacity"].values())) == (9, {None})
    assert pages(cast.nurse, "med_alert")[0].startswith(
        "MED-ALERT, Bus crash: Patients: 2 immediate, 3 delayed, 4 minor."
    )
    assert (sounding(cast.mercy), pages(cast.other_nurse, "med_alert")) == (1, [])
    assert "med_alert" in alarms(cast.dispatcher)
    assert "Bus crash" in browser(cast.wall).get("/board/").text


def test_too_few_patients_warns_and_goes_on(cast, declare):
    assert "5 or more" in declare(patients={"minor": 4}).declared.json()["warnings"][0]
    assert (
        declare(title="Gas leak", patients={"minor": 1}, hazmat=True, location=None).declared.json()["warnings"] == []
    )
    client = browser(cast.dispatcher)
    assert ("Declare it anyway?" in client.post("/med-alerts/new/", FORM).text, Incident.objects.count()) == (True, 2)
    page = client.post("/med-alerts/new/", FORM | {"confirmed": "on"}, follow=True)
    assert [row.hospital.slug for row in page.context["table"].rows] == ["ridgecrest"]


@pytest.mark.parametrize(
    ("body", "field"),
    [({"title": " "}, "title"), ({"patients": {"minor": -1}}, "patients"), ({"patients": {"red": 5}}, "patients")],
)
def test_a_bad_declaration_is_refused(declare, body, field):
    assert list(declare(**body).declared.json()) == [field]


def test_a_second_declaration_at_the_same_scene_is_queried(cast, crash, declare):
    assert "Is this the same one?" in declare(cast.crew).declared.json()["warnings"][0]


def test_a_hospital_raises_the_alarm_with_dispatch_and_on_call_staff(cast):
    assert api(cast.nurse).post("/api/v1/med-alerts/warn/", {"text": "Six walk-ins with burns"}).status_code == 201
    assert (alarms(cast.dispatcher, "Six walk-ins"), alarms(cast.on_call, "Six walk-ins")) == (
        ["med_alert"],
        ["contact"],
    )


def test_a_system_overload_is_for_ems_staff_and_goes_with_centralized_routing(cast, declare):
    assert declare(cast.dispatcher, overload=True).declared.status_code == 403
    overload = declare(cast.on_call, overload=True, patients={})
    assert (routing(cast), Incident.objects.count()) == ("centralized", 1)
    assert overload.post(cast.dispatcher, "end").status_code == 403
    overload.post(cast.on_call, "end")
    assert routing(cast) == "normal"


def test_centralized_routing_opens_an_overload_unless_a_real_incident_is_active(cast, declare):
    def set_mode(mode):
        api(cast.on_call).put("/api/v1/routing/", {"mode": mode, "reason": "Flu"})
        return list(Incident.objects.filter(overload=True).values_list("state", flat=True))

    declare(drill=True)
    assert (set_mode("centralized"), set_mode("normal")) == (["active"], ["ended"])
    crash = declare()
    assert set_mode("centralized") == ["ended"]
    crash.post(cast.dispatcher, "end")
    assert (routing(cast), len(pages(cast.on_call, about="still in force"))) == ("centralized", 1)


def test_a_drill_is_marked_everywhere_and_leaves_real_routing_and_counts_alone(later, cast, declare):
    declare(cast.on_call, drill=True, overload=True)
    drill = declare(drill=True)
    pk = drill.send(minor=1).json()["id"]
    api(cast.nurse).post(f"/api/v1/transports/{pk}/arrive/")
    later(30)
    assert (routing(cast), decide(cast.crew)["needs_order"], pages(cast.on_call, "offload_delay")) == (
        "normal",
        False,
        [],
    )
    assert not any(
        each["sent"] or each["waiting"] for each in api(cast.crew).get("/api/v1/traffic/").json()["hospitals"]
    )
    assert all(text.startswith("DRILL") for text in pages(cast.nurse) + pages(cast.dispatcher))
    for part in ("", "count/", "send/", "patients/", "patients/1/", "report/"):
        assert "DRILL. This is not a real incident" in browser(cast.supervisor).get(drill.page + part).text


def test_the_lead_can_be_taken_when_vacant_and_handed_over(cast, declare):
    crash = declare(cast.dispatcher)
    assert crash.post(cast.crew, "end").status_code == 403
    assert crash.post(cast.crew, "leaders", scene_lead="crew").json()["scene_lead"] == "crew"
    assert crash.post(cast.supervisor, "leaders", scene_lead="supervisor").status_code == 403
    crash.post(cast.crew, "leaders", scene_lead="supervisor", commander_name="Battalion 4")
    assert "Scene lead: Supervisor. Incident commander: Battalion 4." in pages(cast.supervisor)[-1]
    assert [crash.post(user, "end").status_code for user in (cast.crew, cast.supervisor)] == [403, 200]


def test_updates_and_messages_go_on_the_timeline(cast, crash):
    api(cast.supervisor).patch(crash.route, {"hazmat": True})
    assert "HAZARDOUS MATERIALS" in pages(cast.nurse)[-1]
    crash.post(cast.nurse, "messages", text="Decon is ready")
    assert crash.post(cast.nurse, "messages", text="All of you", page_hospitals=True).status_code == 403
    assert [each["text"][:14] for each in crash.get("timeline/")["results"]] == [
        "Decon is ready",
        "Now: Bus crash",
        "Declared. Bus ",
    ]


def test_a_hospital_answers_and_revises_and_zero_is_not_silence(cast, crash):
    assert crash.answer(cast.nurse, "mercy").status_code == 200
    assert (sounding(cast.mercy), sounding(cast.heart)) == (0, 1)
    crash.answer(cast.nurse, "mercy", 0, 0, 0)
    assert (crash.get()["capacity"]["mercy"], crash.get()["capacity"]["heart"]) == (
        {"immediate": 0, "delayed": 0, "minor": 0},
        None,
    )
    assert crash.answer(cast.nurse, "heart").status_code == 403
    assert list(crash.answer(cast.nurse, "mercy", minor=-1).json()) == ["minor"]


def test_after_three_minutes_a_silent_hospital_is_paged_again_and_dispatch_told_whom_to_phone(later, cast, crash):
    api(cast.other_nurse).put("/api/v1/hospitals/heart/phones/", {"ed_phone": "555-0155"})
    crash.answer(cast.nurse, "mercy")
    later(2.9)
    assert len(pages(cast.other_nurse)) == 1
    later(0.1)
    later(1)
    assert (len(pages(cast.other_nurse)), len(pages(cast.nurse))) == (2, 1)
    (text,) = pages(cast.dispatcher, about="Phone:")
    assert ("Bakersfield Heart Hospital 555-0155" in text, "Mercy Hospital" in text) == (True, False)
    assert all(
        'href="tel:5550155"' in browser(each).get(crash.page).text for each in (cast.dispatcher, cast.supervisor)
    )
    assert "5550155" not in browser(cast.nurse).get(crash.page).text
    assert crash.answer(cast.dispatcher, "heart").status_code == 200


def test_the_on_call_queue_has_the_hospitals_that_stay_silent(later, cast, declare):
    def silent():
        return [(each.title, each.phone) for each in on_call_queue() if each.kind == "silent"]

    api(cast.other_nurse).put("/api/v1/hospitals/heart/phones/", {"ed_phone": "555-0155"})
    crash = declare()
    crash.post(cast.dispatcher, "poll", hospitals=["mercy", "heart"])
    assert silent() == []
    later(3)
    assert silent() == [("2 hospitals have not answered the bed poll", "")]
    crash.answer(cast.nurse, "mercy")
    assert silent() == [("Bakersfield Heart Hospital has not answered the bed poll", "555-0155")]
    crash.answer(cast.other_nurse, "heart")
    assert silent() == []


def test_answers_belong_to_their_poll_and_their_incident(cast, crash, declare):
    other, first = declare(title="Fire"), crash.get()["poll"]
    crash.answer(cast.nurse, "mercy")
    assert (other.get()["capacity"]["mercy"], sounding(cast.mercy)) == (None, 1)
    crash.post(cast.dispatcher, "poll", hospitals=["mercy"])
    assert (crash.get()["capacity"], sounding(cast.mercy)) == ({"mercy": None}, 2)
    assert crash.answer(cast.nurse, "mercy", poll=first).status_code == 409


def test_a_hospital_that_is_not_involved_sees_nobodys_load(cast, declare):
    far_off = declare(area="reach", location={"latitude": 35.62, "longitude": -117.67})
    assert (far_off.get(user=cast.nurse)["table"], far_off.get("timeline/", cast.nurse)["results"]) == ({}, [])
    assert "Ridgecrest Regional" not in browser(cast.nurse).get(f"{far_off.page}report.csv").text


def test_end_is_not_close(later, cast, crash):
    assert crash.post(cast.dispatcher, "close", reason="Done").status_code == 409
    assert crash.post(cast.supervisor, "end").json()["state"] == "ended"
    assert (sounding(cast.mercy), crash.answer(cast.nurse, "mercy").status_code) == (0, 409)
    assert crash.post(cast.nurse, "register/mercy", tag="T1").status_code == 201
    later(48 * 60 - 1)
    assert (list(crash.post(cast.dispatcher, "close").json()), pages(cast.dispatcher, about="Close it")) == (
        ["reason"],
        [],
    )
    later(1)
    later(1)
    assert len(pages(cast.dispatcher, about="Close it")) == 1
    assert crash.post(cast.dispatcher, "close").json()["state"] == "closed"
    assert crash.post(cast.nurse, "register/mercy", tag="T2").status_code == 409


def test_the_report_gives_the_timeline_the_polls_speed_and_distribution_and_no_formula(later, cast, crash):
    later(1.5)
    crash.answer(cast.nurse, "mercy", minor=1)
    crash.send(minor=2)
    crash.post(cast.dispatcher, "poll")  # which goes unanswered
    crash.post(cast.nurse, "messages", text="=HYPERLINK(1)")
    client = browser(cast.dispatcher)
    rows = list(csv.DictReader(StringIO(client.get(f"{crash.page}report.csv").text.lstrip("\ufeff"))))

    def row(**wanted):
        return next(each for each in rows if each.items() >= wanted.items())

    minor = row(section="distribution", hospital="Mercy Hospital", acuity="minor")
    assert (
        minor["offered"],
        minor["received"],
        row(section="poll", hospital="Mercy Hospital")["seconds_to_answer"],
    ) == ("1", "2", "90")
    assert (row(section="poll", hospital="Kern Medical")["seconds_to_answer"], rows[-1]["text"]) == (
        "no answer",
        "'=HYPERLINK(1)",
    )
    assert "1:30" in client.get(f"{crash.page}report/").text
