import csv

import pytest
from axes.models import AccessAttempt

from edstatus.accounts.roles import Role
from edstatus.audit.models import Entry
from edstatus.hospitals.models import Report
from edstatus.hospitals.score import overload_score
from edstatus.hospitals.services import reports
from notifications.models import Message
from tests.support.cast import DATA, PASSWORD, api, at_once, browser, census, make_user, on_board, pages, report

ROUTE, DESK = "/api/v1/hospitals/mercy/census/", "/hospitals/mercy/"
SIGNED = {"username": "nurse", "password": PASSWORD}


def test_the_score_matches_every_cell_of_the_policys_table(kern):
    cells = list(csv.DictReader((DATA / "overload-table.csv").read_text().splitlines()))
    scores = [overload_score(kern.score, census(int(c["volume"]), staffed_beds=int(c["staffed_beds"]))) for c in cells]
    assert len(cells) == 312
    assert scores == [int(cell["score"]) for cell in cells]


@pytest.mark.parametrize(
    ("counts", "score"),
    [
        ({"med_surg_holds": 25}, 33),
        ({"icu_holds_1to1": 1, "icu_holds_1to2": 1}, 6),
        ({"esi_1": 1, "esi_2": 1, "esi_4": 1, "esi_5": 1}, 14),
        ({"staffed_beds": 20, "esi_3": 5}, 3),  # 2.5 rounds up
        ({"staffed_beds": 13, "esi_3": 26}, 20),
        ({"staffed_beds": 132, "med_surg_holds": 15}, 2),  # exactly 1.5, which floats miss
    ],
)
def test_weights_and_beds_beyond_the_table(kern, counts, score):
    assert overload_score(kern.score, census(0, **counts)) == score


def test_a_report_reaches_the_board_the_audit_record_and_the_crews(cast):
    assert (on_board(cast)["score"], on_board(cast)["updated_at"]) == (None, None)
    report(cast.nurse, cast.mercy, 9)
    answer = api(cast.nurse).post(ROUTE, census(11))
    assert (answer.status_code, answer.json()["score"], on_board(cast)["score"]) == (201, 11, 11)
    entry = Entry.objects.last()
    assert (entry.actor, entry.changes()) == (cast.nurse, [("esi 3", 9, 11), ("score", 9, 11)])
    for person in (cast.crew, cast.supervisor, cast.dispatcher):
        assert pages(person, "status")[-1].startswith("Mercy Hospital OPEN, score 11, overloaded. Was 9.")
    assert pages(cast.other_nurse) == pages(cast.on_call) == []


def test_an_unchanged_score_pages_nobody(cast):
    report(cast.nurse, cast.mercy, 5)
    report(cast.nurse, cast.mercy, 4, esi_4=1)
    assert len(pages(cast.crew)) == 1


def test_the_server_times_and_scores_a_report(cast):
    answer = api(cast.nurse).post(ROUTE, census(5) | {"reported_at": "2001-01-01T00:00Z", "score": 0}).json()
    assert (answer["score"], answer["reported_at"].startswith("2001")) == (5, False)


def test_a_report_its_audit_entry_and_its_pages_stand_or_fall_together(cast, monkeypatch):
    entries = Entry.objects.count()
    monkeypatch.setattr(reports, "redraw", lambda hospital: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        report(cast.nurse, cast.mercy)
    assert (Report.objects.count(), Message.objects.count(), Entry.objects.count()) == (0, 0, entries)


@pytest.mark.parametrize(
    ("field", "value"),
    [("staffed_beds", 0), ("esi_1", -1), ("esi_2", "two"), ("esi_3", 2.5), ("esi_4", 501), ("esi_5", None)],
)
def test_a_bad_count_is_refused_alike_by_page_and_api(cast, field, value):
    sent = {name: each for name, each in census(7, **{field: value}).items() if each is not None}
    answer = api(cast.nurse).post(ROUTE, sent)
    assert (answer.status_code, list(answer.json())) == (400, [field])
    page = browser(cast.nurse).post(DESK, sent | SIGNED)
    assert (page.status_code, list(page.context["form"].errors)) == (400, [field])
    assert all(f'name="{name}" value="{each}"' in page.text for name, each in sent.items())
    assert PASSWORD not in page.text
    assert not Report.objects.exists()


def test_the_form_starts_from_the_last_values(cast):
    report(cast.nurse, cast.mercy, 7, esi_2=1)
    assert browser(cast.nurse).get(DESK).context["form"].initial.items() >= census(7, esi_2=1).items()


def test_a_colleague_signs_at_a_shared_workstation(cast):
    colleague = make_user("colleague", Role.ED_STAFF, cast.mercy)
    page = browser(cast.nurse).post(DESK, census() | SIGNED | {"username": "Colleague"}, follow=True)
    assert (Report.objects.get().signed_by, page.context["user"]) == (colleague, cast.nurse)


@pytest.mark.parametrize(
    ("signature", "message"),
    [
        ({"password": "wrong"}, "user name or password is wrong"),
        ({"password": ""}, "Enter the password"),
        ({"username": "other-nurse"}, "cannot sign for Mercy Hospital"),
        ({"username": "wall"}, "cannot sign for Mercy Hospital"),
        ({"username": "newcomer"}, "Sign in once yourself first"),
    ],
)
def test_a_bad_signature_stores_nothing(cast, signature, message):
    make_user("newcomer", Role.ED_STAFF, cast.mercy, terms_version=0)
    assert message in browser(cast.nurse).post(DESK, census() | SIGNED | signature).text
    assert not Report.objects.exists()


def test_wrong_signatures_lock_the_name_and_leave_no_counts_behind(cast):
    client = browser(cast.nurse)
    for _ in range(5):
        client.post(DESK, census(7) | SIGNED | {"password": "wrong"})
    page = client.post(DESK, census(7) | SIGNED)
    assert "Too many wrong passwords" in page.text
    assert 'name="esi_3" value="7"' in page.text
    assert "esi_3" not in str(list(AccessAttempt.objects.values()))


@pytest.mark.parametrize(
    ("counts", "question"),
    [({"esi_3": 55}, "score goes from 5 to 55. ESI 3 goes from 5 to 55."), ({"staffed_beds": 100}, "from 10 to 100")],
)
def test_a_wild_jump_is_queried_on_the_page_and_noted_by_the_api(cast, counts, question):
    report(cast.nurse, cast.mercy, 5)
    client, wild = browser(cast.nurse), census(5) | counts
    page = client.post(DESK, wild | SIGNED)
    assert "Is this right?" in page.text
    assert question in page.text
    confirmed = SIGNED | {"confirmed": page.context["figures"]}
    assert "Is this right?" in client.post(DESK, wild | confirmed | {"esi_1": 9}).text
    assert Report.objects.count() == 1
    assert client.post(DESK, wild | confirmed).status_code == 302
    assert api(cast.nurse).post(ROUTE, census(5)).json()["warnings"]


def test_on_call_staff_enter_an_update_that_was_phoned_in(cast):
    browser(cast.on_call).post(DESK, census(8) | {"phoned_in_by": "Charge nurse"})
    stored = Report.objects.get()
    assert (stored.signed_by, stored.phoned_in_by, stored.score) == (cast.on_call, "Charge nurse", 8)


def test_a_form_sent_twice_is_stored_once_and_a_correction_is_stored_too(cast):
    client, form = browser(cast.nurse), census(5) | SIGNED | {"once": "abc"}
    for sent in (form, form, form | {"esi_3": 6}):
        assert client.post(DESK, sent).status_code == 302
    assert list(Report.objects.order_by("pk").values_list("score", flat=True)) == [5, 6]


def test_requests_at_once_with_one_idempotency_key_store_one_report(real_commits, cast):
    clients = [api(cast.nurse) for _ in range(6)]
    answers = at_once(*(lambda c=c: c.post(ROUTE, census(), headers={"Idempotency-Key": "k"}) for c in clients))
    assert {(each.status_code, each.json()["id"]) for each in answers} == {(201, Report.objects.get().pk)}


def test_an_idempotency_key_belongs_to_one_user_and_one_accepted_request(cast):
    def send(user, body):
        return api(user).post(ROUTE, body, headers={"Idempotency-Key": "k"}).status_code

    statuses = [
        send(cast.nurse, {}),
        send(cast.nurse, census()),
        send(cast.nurse, census(6)),
        send(cast.admin, census()),
    ]
    assert (statuses, Report.objects.count()) == ([400, 201, 409, 201], 2)


def test_history_is_paged_newest_first(cast):
    for score in range(52):
        report(cast.nurse, cast.mercy, score)
    first = api(cast.nurse).get(ROUTE).json()
    second = api(cast.nurse).get(first["next"]).json()
    assert [each["score"] for each in first["results"] + second["results"]] == list(reversed(range(52)))
    assert second["next"] is None


def test_a_form_that_was_overtaken_by_another_update_is_queried(cast):
    started_from = report(cast.nurse, cast.mercy, 5).pk
    report(cast.on_call, cast.mercy, 9)
    page = browser(cast.nurse).post(DESK, census(5) | SIGNED | {"based_on": started_from})
    assert "On-call sent other figures" in page.text
    assert on_board(cast)["score"] == 9
