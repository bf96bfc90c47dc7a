"""The crew's pages follow the county file: no metro area, no score, statuses to avoid, a sobering centre."""

import re

import pytest
from django.core.exceptions import ValidationError

from destinations.transports.models import Decision, Transport
from destinations.transports.services import requests, routing
from edstatus.hospitals.selectors import find_hospital
from edstatus.hospitals.services.statuses import set_status
from tests.support.cast import at, browser, confirm, decide
from tests.support.counties import install


@pytest.fixture
def bay(db):
    return install("bay")


def ask(county, **answers):
    scene = {"level": "als", "age": "50", "age_unit": "years", "place": county.hospital[2].name}
    return browser(county.crew).post("/destination/", scene | answers, follow=True)


def words(page):
    return " ".join(re.sub("<[^>]*>", " ", page.text.partition("<main")[2].partition("</main")[0]).split())


@pytest.mark.parametrize(("name", "has_score"), [("bay", False), ("basin", True)])
def test_from_the_question_to_the_trip_with_no_word_of_what_the_county_lacks(db, name, has_score):
    county = install(name)
    client = browser(county.crew)
    question, answer = client.get("/destination/"), ask(county, categories="stemi")
    decision = answer.context["decision"]
    trip = client.post(f"/decisions/{decision.pk}/confirm/", {"hospital": f"{name}-2"}, follow=True)
    assert f"on the way to waiting at Care transferred at {county.hospital[2].name}" in words(trip).replace(
        f"{county.crew.shift.unit} ", ""
    )
    assert ("Cardiac arrest" in words(question), "bypass" in words(question)) == (True, False)
    assert " area" not in words(question) + words(answer)
    assert ("score" in words(answer).lower()) == has_score


@pytest.mark.parametrize(("name", "status"), [("bay", "diversion"), ("basin", "saturation")])
def test_the_answer_explains_an_avoided_hospital_and_never_calls_it_closed(db, name, status):
    county = install(name)
    set_status(actor=county.nurse[2], hospital=county.hospital[2], status=status)
    answer, label = ask(county), county.county.status_kinds[status].label
    in_view, _, folded = words(answer).partition("Why, and other hospitals")
    assert f"{label} at {county.hospital[2].name}: it is open and nearer, but this patient avoids it" in in_view
    assert f"Open: {label}" in folded
    override = browser(county.crew).get(f"/decisions/{answer.context['decision'].pk}/confirm/?hospital={name}-2")
    assert f"Open: {label}" in words(override)
    assert "closed" not in (words(answer) + words(override)).lower()


def test_a_sobering_centre_is_offered_only_to_its_own_patients(bay):
    centre = find_hospital("bay-sober")
    assert 'value="bay-sober"' not in browser(bay.crew).get("/destination/").text
    assert "bay-sober" not in ask(bay).text.partition("<main")[2]
    assert f"Go to {centre.name}" in words(ask(bay, categories="sobering"))


def test_no_reason_or_order_sends_another_patient_to_a_sobering_centre(bay):
    asked = decide(bay.crew, location=at(bay.hospital[2].name))
    refused = confirm(bay.crew, asked, "bay-sober", reason="Nearer")
    assert (refused.status_code, "Not an emergency department" in refused.text) == (400, True)
    page = words(browser(bay.crew).get(f"/decisions/{asked['id']}/confirm/?hospital=bay-sober"))
    assert ("It takes only: Sobering" in page, "Start transport" in page) == (True, False)

    routing.set_routing(actor=bay.on_call, mode="centralized", reason="Overload")
    decision = Decision.objects.get(pk=asked["id"])
    request = requests.ask_for_order(actor=bay.crew, decision=decision, sex="female", impression="Fall")
    with pytest.raises(ValidationError, match="Not an emergency department"):
        requests.give_order(actor=bay.on_call, request=request, hospital=find_hospital("bay-sober"))
    assert not Transport.objects.exists()


def test_nor_does_another_patient_ride_there_with_one_of_its_own(bay):
    here = at(bay.hospital[2].name)
    confirm(bay.crew, decide(bay.crew, location=here))
    drunk = decide(bay.crew, location=here, categories=["sobering"], age={"value": 30, "unit": "years"})
    assert confirm(bay.crew, drunk, "bay-sober", reason="Nearer").status_code == 400
