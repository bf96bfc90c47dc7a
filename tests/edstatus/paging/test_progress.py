import re
from html import unescape

from django.utils.html import strip_tags

from destinations.transports.models import HospitalContacts
from edstatus.accounts.models import User
from edstatus.hospitals.models import Closure
from edstatus.live.drawing import Sitting
from edstatus.paging.feeds import PROGRESS
from tests.support.cast import api, browser, decide
from tests.support.paging import drain

OFFICER, FALLBACK = "+16615550101", "Phone ECC on 661-555-0100"


def read(answer):
    return " ".join(unescape(strip_tags(answer.text)).split())


def nobody_has_email():
    User.objects.update(email="")


def test_a_nurse_sees_a_closure_request_sent_delivered_rung_and_acknowledged(later, cast, phones):
    nobody_has_email()
    phones.give(cast.on_call, OFFICER)
    nurse = browser(cast.nurse)
    api(cast.nurse).post("/api/v1/hospitals/mercy/closures/", {"reason": "Fire"})
    route = f"/api/v1/closures/{Closure.objects.get().pk}/paging/"

    def shows(words, stage):
        assert words in read(nurse.get("/", follow=True))
        assert api(cast.nurse).get(route).json()["stage"] == stage

    shows("Sending to On-call", "sending")
    phones.refusals.append((503, 20503))
    drain()
    shows(f"has not got through. It is being tried again. {FALLBACK}", "retrying")
    later(0.1)
    drain()
    shows("Sent to On-call", "sent")
    phones.run()
    shows("Delivered to the phone of On-call", "delivered")
    later(1)
    phones.run()
    shows("The phone has been rung. Not acknowledged yet", "delivered")
    phones.pick_up(OFFICER)
    phones.press(OFFICER, "1")
    shows("Acknowledged by On-call", "acknowledged")
    assert api(cast.other_nurse).get(route).status_code in (403, 404)


def test_nobody_is_told_that_a_page_went_when_it_could_not_leave(cast):
    nobody_has_email()
    HospitalContacts.objects.create(hospital=cast.mercy, ed_phone="661-555-0150")
    nurse, crew = browser(cast.nurse), browser(cast.crew)
    pages = [
        nurse.post("/hospitals/mercy/closures/new/", {"reason": "Fire"}, follow=True),
        nurse.post("/contact/", {"urgent": "yes", "text": "Help"}, follow=True),
    ]
    incident = api(cast.crew).post("/api/v1/med-alerts/", {"title": "Crash", "patients": {"minor": 6}}).json()
    pages.append(crew.get(f"/med-alerts/{incident['id']}/"))
    assert re.search(r"could not be paged\. Phone them\..* Mercy Hospital: 661-555-0150", read(pages[-1]))
    api(cast.on_call).put("/api/v1/routing/", {"mode": "centralized", "reason": "Overload"})
    pages.append(
        crew.post(f"/decisions/{decide(cast.crew)['id']}/", {"sex": "female", "impression": "Fall"}, follow=True)
    )
    for page in pages:
        assert f"could not be paged. {FALLBACK}" in read(page), page.request
        assert not re.search("(been|were) paged", read(page))
    polled = api(cast.crew).get(f"/api/v1/med-alerts/{incident['id']}/paging/").json()
    assert (polled["leaders"]["stage"], polled["hospitals"]["mercy"]["stage"]) == ("unsent", "unsent")


def test_a_region_that_shows_progress_is_redrawn_when_it_moves(cast):
    api(cast.nurse).post("/api/v1/contacts/", {"urgent": True, "text": "Help"})
    assert PROGRESS in Sitting().draw("sent-messages", cast.nurse).cues
