"""A hospital's side of each Med-Alert: what it offers, and what it is sent."""

import re
from html import unescape

from destinations.medalerts.allocation import ACUITIES
from destinations.medalerts.models import Patient
from destinations.medalerts.offers import offers_of
from destinations.transports.models import Transport
from tests.support.cast import act, browser


def test_an_offer_stays_shown_beside_what_was_sent_even_while_the_ed_is_asked_again(cast, crash):
    (offer,) = offers_of(cast.mercy.pk)
    assert (offer.has_figures, offer.warnings) == (False, ["You have not said how many you can take."])

    crash.answer(cast.nurse, "mercy", immediate=1, delayed=0, minor=4)
    crash.send(immediate=2)
    act(cast.nurse, Transport.objects.get(), "arrive")
    crash.send(vehicle="Bus 1", minor=3)
    assert crash.post(cast.dispatcher, "poll").status_code < 300
    (offer,) = offers_of(cast.mercy.pk)
    assert offer.shares == [("immediate", 1, 0, 2, 0), ("delayed", 0, 0, 0, 0), ("minor", 4, 3, 0, 0)]
    assert offer.warnings == [
        "1 immediate more than you offered.",
        "You are being asked again.",
        "2 arrived, and not yet registered.",
    ]
    assert "You offered" in browser(cast.nurse).get("/hospitals/mercy/").text


def test_an_ended_incident_stays_only_where_a_patient_is_still_to_be_registered(cast, crash):
    crash.send(minor=1)
    crash.post(cast.supervisor, "end")
    assert [each.awaited for each in offers_of(cast.mercy.pk)] == [False]
    assert offers_of(cast.heart.pk) == []


def test_an_offer_is_set_against_what_other_incidents_have_sent_too(cast, crash, declare):
    crash.send(immediate=2)
    fire = declare(title="Fire", location={"latitude": 35.33, "longitude": -119.02})
    desk = browser(cast.nurse).get("/hospitals/mercy/").text
    assert re.findall(r'name="(\w+)"[^>]* placeholder="(\d+) taken"', desk) == [("immediate", "2")]

    fire.answer(cast.nurse, "mercy", immediate=1)
    offer = offers_of(cast.mercy.pk)[1]
    assert (offer.shares[0].elsewhere, offer.warnings) == (2, ["1 immediate more than you offered."])
    assert "Other incidents" in browser(cast.nurse).get("/hospitals/mercy/").text


def test_a_colleagues_answer_is_replaced_only_by_somebody_who_has_been_told_of_it(cast, crash):
    def was(page):
        return unescape(re.search(r'name="was" value="(.*?)"', page.text)[1])

    nurse, address, mine = browser(cast.nurse), f"{crash.page}capacity/mercy/", dict.fromkeys(ACUITIES, 1)
    opened = nurse.get(address)
    crash.answer(cast.dispatcher, "mercy", 5, 5, 5)
    told = nurse.post(address, mine | {"was": was(opened)})
    assert "A colleague has just answered: 5 immediate, 5 delayed, 5 minor." in told.text
    assert crash.cell("mercy", "minor")[0] == 5

    assert nurse.post(address, mine | {"was": was(told)}).status_code == 302
    assert nurse.post(address, mine | {"minor": 2, "was": was(nurse.get(address))}).status_code == 302
    assert crash.cell("mercy", "minor")[0] == 2


def test_a_new_tag_is_never_guessed_to_be_one_colour_or_another(cast, crash):
    crash.send(delayed=1, minor=2)
    act(cast.nurse, Transport.objects.get(), "arrive")
    nurse, address = browser(cast.nurse), f"{crash.page}register/mercy/"
    asked = nurse.post(address, {"tag": "T1"})
    assert ("Is this patient delayed or minor?" in asked.text, 'value="T1"' in asked.text) == (True, True)
    assert not Patient.objects.exclude(tag="").exists()

    nurse.post(address, {"tag": "T1", "acuity": "delayed"})
    nurse.post(address, {"tag": "T2"})
    assert dict(Patient.objects.exclude(tag="").values_list("tag", "acuity")) == {"T1": "delayed", "T2": "minor"}
