"""A plan that is in the county file, and nowhere in the source."""

import json

import pytest
from django.core.management import CommandError, call_command

from destinations.calls.models import Call
from destinations.calls.situation import Situation
from edstatus.county.services import load_version
from tests.support.cast import api, browser
from tests.support.counties import install


@pytest.fixture
def basin(db):
    return install("basin")


def take(basin, **details):
    answer = api(basin.dispatcher).post("/api/v1/calls/", {"address": "1 Main St", "place": "Airfield"} | details)
    return Call.objects.get(pk=answer.json()["id"])


def test_the_console_asks_the_countys_questions_and_follows_its_rules(basin):
    assert "Violence at the scene" in browser(basin.dispatcher).get("/calls/").text
    call = take(basin, determinant="26A01", violence=True)
    assert Situation(call).response.mode == "downgraded"
    assert "Ask for law enforcement." in browser(basin.dispatcher).get(f"/calls/{call.pk}/").text


def test_a_call_keeps_the_plan_that_it_began_under(basin):
    earlier = take(basin, determinant="26A01")
    load_version(actor=basin.admin, text=basin.text.replace('"downgraded"', '"emergency"'), replaces=1)
    later = take(basin, determinant="26A01", address="9 Elm St")
    assert [Situation(each).response.mode for each in (earlier, later)] == ["downgraded", "emergency"]


def test_respond_takes_a_county(capsys):
    call_command("respond", "--county", "basin", "26A01")
    assert json.loads(capsys.readouterr().out)["mode"] == "downgraded"
    with pytest.raises(CommandError, match="has dispatch turned off"):
        call_command("respond", "--county", "bay", "26A01")
