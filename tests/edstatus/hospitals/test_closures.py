import pytest
from django.core.exceptions import PermissionDenied

from edstatus.accounts.services import set_blocked
from edstatus.audit.models import Entry
from edstatus.core.errors import Conflict
from edstatus.hospitals.models import Closure
from edstatus.hospitals.services import closures
from tests.support.cast import alarms, api, at_once, browser, close, on_board, pages, report

REQUEST = "/api/v1/hospitals/mercy/closures/"


@pytest.fixture
def closure(cast):
    return closures.request_closure(actor=cast.nurse, hospital=cast.mercy, reason="Fire in the ED")


def step(user, closure, name, **body):
    return api(user).post(f"/api/v1/closures/{closure.pk}/{name}/", body)


def test_a_request_pages_on_call_staff_and_leaves_the_hospital_open(cast):
    answer = api(cast.nurse).post(REQUEST, {"reason": "Fire in the ED", "cdph_notified": True})
    assert (answer.status_code, answer.json()["state"], on_board(cast)["status"]) == (201, "requested", "open")
    assert "Fire in the ED" in pages(cast.on_call, "closure_request")[0]
    assert (alarms(cast.on_call), pages(cast.crew), on_board(cast)["closure_reason"]) == (["closure_request"], [], "")


def test_with_no_on_call_account_the_administrators_are_paged(cast):
    set_blocked(actor=cast.admin, user=cast.on_call, blocked=True)
    api(cast.nurse).post(REQUEST, {"reason": "Fire"})
    assert alarms(cast.admin) == ["closure_request"]


@pytest.mark.parametrize("body", [{}, {"cdph_notified": False}])
def test_approval_needs_the_confirmation(cast, closure, body):
    answer = step(cast.on_call, closure, "approve", **body)
    assert (answer.status_code, list(answer.json())) == (400, ["cdph_notified"])
    page = browser(cast.on_call).post(f"/closures/{closure.pk}/approve/", {"reason": "Fire"})
    assert "Confirm that CDPH Licensing and Certification has been notified" in page.text
    assert (on_board(cast)["status"], alarms(cast.on_call)) == ("open", ["closure_request"])


def test_approval_closes_and_lifting_reopens_and_crews_hear_of_both(cast, closure):
    assert step(cast.on_call, closure, "approve", cdph_notified=True).status_code == 200
    assert on_board(cast)["status"] == "closed"
    assert pages(cast.crew, "status")[-1].startswith("CLOSED: Mercy Hospital. Do not transport here. Fire in the ED.")
    assert (alarms(cast.crew), alarms(cast.nurse)) == (["status"], ["closure"])
    assert "closure_request" not in alarms(cast.on_call)

    assert step(cast.on_call, closure, "lift", reason="Fire is out").status_code == 200
    assert (on_board(cast)["status"], alarms(cast.crew)) == ("open", [])
    assert "Mercy Hospital OPEN" in pages(cast.crew)[-1]
    entries = Entry.objects.filter(action__startswith="closure").order_by("pk")
    assert [(each.actor.username, each.before.get("status"), each.after.get("status")) for each in entries] == [
        ("nurse", None, None),
        ("on-call", "open", "closed"),
        ("on-call", "closed", "open"),
    ]


def test_each_crew_acknowledges_a_closure_for_itself(cast):
    close(cast, cast.mercy)
    newest = api(cast.crew).get("/api/v1/pages/").json()["results"][0]
    api(cast.crew).post(f"/api/v1/pages/{newest['id']}/acknowledge/")
    assert (alarms(cast.crew), alarms(cast.dispatcher)) == ([], ["status"])


def test_a_low_score_from_a_closed_hospital_tempts_no_crew(cast):
    close(cast, cast.mercy)
    report(cast.nurse, cast.mercy, 0)
    assert (len(pages(cast.crew)), alarms(cast.crew)) == (1, ["status"])


def test_a_request_that_was_heard_and_forgotten_is_paged_again(later, cast, closure):
    newest = api(cast.on_call).get("/api/v1/pages/").json()["results"][0]
    api(cast.on_call).post(f"/api/v1/pages/{newest['id']}/acknowledge/")
    later(15)
    assert alarms(cast.on_call) == ["closure_request"]


def test_a_denial_needs_a_reason_which_the_hospital_is_told(cast, closure):
    assert step(cast.on_call, closure, "deny", reason=" ").status_code == 400
    assert step(cast.on_call, closure, "deny", reason="Busy is not a disaster").status_code == 200
    assert "Busy is not a disaster" in pages(cast.nurse, "closure")[0]
    assert step(cast.on_call, closure, "approve", cdph_notified=True).status_code == 409
    assert api(cast.nurse).post(REQUEST, {"reason": "Now a flood"}).status_code == 201


def test_the_present_state_refuses_what_does_not_fit_it(cast, closure):
    assert api(cast.nurse).post(REQUEST, {"reason": "Again"}).status_code == 409
    assert step(cast.on_call, closure, "lift", reason="Early").status_code == 409
    assert step(cast.nurse, closure, "withdraw").json()["state"] == "withdrawn"
    assert step(cast.on_call, closure, "approve", cdph_notified=True).status_code == 409


def test_ems_staff_close_directly_and_that_answers_a_waiting_request(cast, closure):
    answer = api(cast.on_call).post(REQUEST, {"reason": "Fire", "cdph_notified": True}).json()
    assert (answer["id"], answer["state"], on_board(cast)["closure_reason"]) == (closure.pk, "approved", "Fire")


def test_a_direct_closure_that_is_not_confirmed_leaves_nothing_behind(cast):
    assert browser(cast.on_call).post("/hospitals/mercy/close/", {"reason": "Fire"}).status_code == 400
    assert not Closure.objects.exists()


def test_a_hospital_can_only_ask_to_reopen(cast):
    closure = close(cast, cast.mercy)
    with pytest.raises(PermissionDenied):
        closures.lift_closure(actor=cast.nurse, closure=closure, reason="We are fine")
    assert step(cast.nurse, closure, "ready").status_code == 200
    assert (on_board(cast)["status"], "ready to reopen" in pages(cast.on_call)[-1]) == ("closed", True)
    step(cast.on_call, closure, "keep")
    assert "stays CLOSED" in pages(cast.nurse)[-1]


def test_a_closure_is_put_up_for_review_every_ninety_minutes(later, cast):
    closure = close(cast, cast.mercy)
    seen = []
    for minutes in (89, 1, 89, 1):
        later(minutes)
        seen.append(len(pages(cast.on_call, "closure_review")))
    assert seen == [0, 1, 1, 2]
    later(60)
    step(cast.on_call, closure, "keep")
    later(89)
    assert (len(pages(cast.on_call, "closure_review")), "closure_review" in alarms(cast.on_call)) == (2, False)


def test_approving_and_denying_at_once_has_one_outcome(real_commits, cast, closure):
    mine, theirs = Closure.objects.get(), Closure.objects.get()
    results = at_once(
        lambda: closures.approve_closure(actor=cast.on_call, closure=mine, cdph_notified=True),
        lambda: closures.deny_closure(actor=cast.admin, closure=theirs, reason="No"),
    )
    assert sorted(type(each).__name__ for each in results) == ["Closure", "Conflict"]
    assert (on_board(cast)["status"] == "closed") == isinstance(results[1], Conflict)
    assert len(pages(cast.nurse, "closure")) == 1


def test_requests_at_once_make_one(real_commits, cast):
    results = at_once(*[lambda: closures.request_closure(actor=cast.nurse, hospital=cast.mercy, reason="Fire")] * 4)
    assert sorted(type(each).__name__ for each in results) == ["Closure"] + ["Conflict"] * 3
