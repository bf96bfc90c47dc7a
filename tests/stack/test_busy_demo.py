"""`edstatus demo --busy`, and the switch to it on the sign-in page."""

from tests.support.portal import Portal


def assert_busiest_minute(portal):
    trips = portal.get("nurse-kern-medical", "transports/")["results"]
    active = [each for each in trips if each["state"] in ("en_route", "waiting")]
    assert len(active) == 20
    assert [each["state"] for each in active if "cardiopulmonary arrest" in each["patient"]] == ["en_route"]
    assert len(portal.get("oncall", "med-alerts/")["results"]) == 2
    for slug, state in (("memorial", "approved"), ("mercy", "requested")):
        assert [each["state"] for each in portal.get("oncall", f"hospitals/{slug}/closures/")["results"]] == [state]


def switch(portal):
    browser = portal.client()
    browser.get("/sign-in/")
    token = {"csrfmiddlewaretoken": browser.cookies["csrftoken"]}
    return browser.post("/demo/busy/", data=token, follow_redirects=True).text


def test_the_busy_demo_is_staged_once_and_says_why_when_it_cannot_be(tmp_path):
    with Portal(tmp_path) as portal:
        portal.start("demo", "--still", "--busy")
        assert_busiest_minute(portal)
        assert "The county is in its busiest minute" in switch(portal)
        assert_busiest_minute(portal)

        waiting = next(each for each in portal.get("oncall", "transports/")["results"] if each["state"] == "waiting")
        portal.post("oncall", f"transports/{waiting['id']}/close-clock/", reason="Forgotten")
        portal.post("oncall", "hospitals/kern-medical/closures/", reason="Flood", cdph_notified=True)
        assert "The busiest minute cannot start in this demo as it stands. Kern Medical" in switch(portal)
        assert "Traceback" not in portal.log
