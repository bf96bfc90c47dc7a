"""My ED's lists of ambulances, and their buttons."""

import re

import pytest

from destinations.transports.acuity import acuity_of
from tests.support.cast import act, alarms, browser, crewed, start

DESK, DOOR = "/hospitals/mercy/", "/hospitals/mercy/ambulances/"
TO_NURSE = {"receiver_name": "Triage nurse", "receiver_role": "rn"}
ARREST = {"findings": ["cardiopulmonary_arrest"]}


def listed(cast):
    """The transports in each list, from the top."""
    lists = {}
    for part, pk in re.findall(r'id="(first|inbound|waiting)"|<li id="\w+-(\d+)" class="row', desk(cast)):
        if part:
            lists[part] = current = []
        else:
            current.append(int(pk))
    return lists


def desk(cast):
    return browser(cast.nurse).get(DESK).text


def press(cast, step, *transports):
    page = browser(cast.nurse).post(DOOR, {step: " ".join(str(each.pk) for each in transports)}, follow=True)
    for each in transports:
        each.refresh_from_db()
    return page.text


@pytest.mark.parametrize(
    ("findings", "categories", "urgent", "patient", "kind"),
    [
        (["respiratory_arrest"], ["trauma"], True, "", "arrest"),
        (["shock_signs"], ["stroke", "trauma"], True, "", "trauma"),
        (["unmanageable_airway"], ["obstetrical"], True, "", "critical"),
        ([], ["obstetrical"], False, "", "obstetric"),
        ([], [], True, "Med-Alert: 2 immediate, 1 minor", "immediate"),
        ([], [], False, "Med-Alert, HAZMAT: 1 delayed, 3 minor", "delayed"),
        (["unmanageable_airway"], [], True, "Med-Alert: 1 minor. 50 years, in extremis", "critical"),
        ([], ["orthopedic"], False, "50 years, Orthopedic", ""),
    ],
)
def test_the_badge_is_for_the_gravest_thing_known(findings, categories, urgent, patient, kind):
    assert acuity_of(findings, categories, urgent, patient) == kind


def test_an_arrest_stays_first_until_it_arrives_and_an_acknowledged_row_lingers(later, cast):
    ordinary, arrest = start(cast), start(cast, crew=crewed(cast), **ARREST)
    as_it_was = {"first": [arrest.pk, ordinary.pk], "inbound": [], "waiting": []}
    assert listed(cast) == as_it_was
    press(cast, "acknowledge", arrest, ordinary)
    assert listed(cast) == as_it_was
    later(1)
    assert listed(cast) == {"first": [arrest.pk], "inbound": [ordinary.pk], "waiting": []}
    act(cast.crew, ordinary, "arrive")
    later(1)
    act(arrest.started_by, arrest, "arrive")
    assert listed(cast) == {"inbound": [], "waiting": [arrest.pk, ordinary.pk]}


def test_acknowledge_all_is_for_those_that_were_on_the_screen(cast):
    shown, cancelled = start(cast, **ARREST), start(cast, crew=crewed(cast))
    act(cancelled.started_by, cancelled, "cancel", reason="Refused")
    since, elsewhere = start(cast, crew=crewed(cast), **ARREST), start(cast, "heart", crew=crewed(cast))
    press(cast, "acknowledge", shown, cancelled, elsewhere)
    since.refresh_from_db()
    assert [bool(each.acknowledged_at) for each in (shown, cancelled, since, elsewhere)] == [True, False, False, False]
    assert alarms(cast.nurse) == ["inbound"]


def test_each_of_the_eds_steps_can_be_undone_and_the_clock_runs_on(later, cast):
    transport = start(cast)
    assert 'name="undo-arrival"' in press(cast, "arrive", transport)
    press(cast, "undo-arrival", transport)
    assert transport.state == "en_route"
    later(0.1)
    act(cast.crew, transport, "arrive")
    assert 'name="undo-' not in desk(cast)
    later(4)
    assert 'name="undo-triage"' in press(cast, "triage", transport)
    press(cast, "undo-triage", transport)
    assert transport.triaged_at is None
    act(cast.nurse, transport, "transfer", **TO_NURSE)
    assert 'name="undo-transfer"' in desk(cast)
    press(cast, "undo-transfer", transport)
    later(6)
    assert (transport.state, transport.receiver_name, transport.offload_seconds) == ("waiting", "", 600)
    act(cast.nurse, transport, "transfer", **TO_NURSE)
    later(1)
    assert listed(cast)["waiting"] == []


def test_an_ed_cannot_undo_what_the_crew_has_also_recorded_or_moved_on_from(cast):
    transport = start(cast)
    press(cast, "arrive", transport)
    act(cast.crew, transport, "arrive")
    assert "An ED can undo only its own Arrived" in press(cast, "undo-arrival", transport)
    act(cast.nurse, transport, "transfer", **TO_NURSE)
    start(cast, "heart")
    assert "has since set off" in act(cast.nurse, transport, "not-transferred").json()["detail"]
    act(cast.crew, transport, "transfer", **TO_NURSE)
    assert "has recorded this transfer of care" in press(cast, "undo-transfer", transport)
    assert transport.state == "done"


@pytest.mark.parametrize("sent", [{}, {"arrive": ""}, {"arrive": "one"}, {"arrive": "9" * 30}, {"refuse": "1"}])
def test_a_press_that_names_no_ambulance_says_so(cast, sent):
    assert "did not name an ambulance" in browser(cast.nurse).post(DOOR, sent, follow=True).text


def test_a_press_on_a_unit_that_has_gone_elsewhere_says_so(cast):
    transport = start(cast, "heart")
    assert "no longer coming to Mercy Hospital" in press(cast, "arrive", transport)
    assert transport.state == "en_route"
