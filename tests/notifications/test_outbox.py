from datetime import timedelta

import pytest
from django.db import transaction
from django.utils import timezone

from notifications import envelopes, outbox
from notifications.models import Attempt, Delivery, Message
from notifications.services import send
from tests.support.cast import at_once
from tests.support.paging import drain
from tests.support.ports import free_port

CREW = "crew@example.org"


@pytest.fixture
def page(cast):
    return lambda text, **options: send(to=[cast.crew], kind="status", text=text, **options)


@pytest.fixture
def wait(time_machine):
    def wait(seconds):
        time_machine.move_to(timezone.now() + timedelta(seconds=seconds))
        drain()

    return wait


def states():
    return list(Delivery.objects.filter(address=CREW).order_by("pk").values_list("state", flat=True))


def test_a_page_is_mailed_once(page, mail_server):
    page("Mercy OPEN", key="report:1")
    page("Mercy OPEN", key="report:1")
    drain()
    drain()
    assert (mail_server.subjects(CREW), states()) == (["Mercy OPEN"], ["sent"])


def test_a_change_that_rolls_back_pages_nobody(page):
    with transaction.atomic():
        page("Never happened")
        transaction.set_rollback(True)
    assert (Message.objects.count(), states()) == (0, [])


def test_text_cannot_become_a_mail_header(page, mail_server):
    page("CT down\r\nBcc: someone@example.org\r\n.\r\n放射線")
    drain()
    (mail,) = mail_server.received
    assert (mail["Bcc"], "放射線" in mail.get_content()) == (None, True)


def test_a_passing_refusal_is_retried_after_a_pause(page, mail_server, wait):
    page("Mercy OPEN")
    mail_server.refusal = "451 Try later"
    drain()
    mail_server.refusal = None
    wait(1)
    assert (states(), Attempt.objects.get().answer) == (["pending"], "The mail server answered 451 Try later")
    wait(5)
    assert states() == ["sent"]


def test_a_permanent_refusal_is_not_retried(page, mail_server):
    page("Mercy OPEN")
    mail_server.refusal = "550 No such user"
    drain()
    assert states() == ["failed"]


def test_retries_to_a_dead_server_end(page, mail_server, settings, wait):
    settings.EMAIL_PORT = free_port()
    page("Mercy OPEN")
    for _ in range(15):
        wait(3600)
    assert (states(), Delivery.objects.get(address=CREW).attempts) == (["failed"], 10)


def test_a_page_whose_worker_died_goes_when_the_lease_ends(page, mail_server, wait):
    page("Mercy OPEN")
    outbox.Line("email", urgent=False).claim()
    wait(10)
    assert mail_server.received == []
    wait(6)
    assert states() == ["sent"]


def test_an_unsent_page_gives_way_to_a_newer_one_of_its_series(page, mail_server):
    page("Mercy 5", series="mercy")
    page("Heart 7", series="heart")
    page("Mercy 6", series="mercy")
    drain()
    assert (mail_server.subjects(CREW), states()) == (["Heart 7", "Mercy 6"], ["superseded", "sent", "sent"])


def test_a_newer_page_waits_for_one_in_flight_and_replaces_it_if_it_fails(page, mail_server):
    page("Mercy 5", series="mercy")
    in_flight = outbox.Line("email", urgent=False).claim()
    page("Mercy 6", series="mercy")
    assert outbox.Line("email", urgent=False).claim() is None
    mail_server.refusal = "451 Try later"
    outbox.mark(in_flight, outbox.send(in_flight))
    mail_server.refusal = None
    drain()
    assert (mail_server.subjects(CREW), states()) == (["Mercy 6"], ["superseded", "sent"])


def test_a_page_that_was_read_ahead_is_not_sent_once_taken_or_replaced(page, mail_server):
    for name in ("Heart", "Memorial", "Mercy"):
        page(f"{name} 5", series=name)
    line = outbox.Line("email", urgent=False)
    assert line.claim().delivery.message.text == "Heart 5"
    assert outbox.Line("email", urgent=False).claim().delivery.message.text == "Memorial 5"
    page("Mercy 6", series="Mercy")
    assert (line.claim().delivery.message.text, line.claim()) == ("Mercy 6", None)


def test_urgent_pages_go_first_and_never_give_way_to_routine_ones(page, mail_server):
    page("Heart 7", series="heart")
    page("Mercy CLOSED", series="mercy", urgent=True)
    page("Mercy CLOSED, score 0", series="mercy")
    drain()
    assert mail_server.subjects(CREW) == ["Mercy CLOSED", "Heart 7", "Mercy CLOSED, score 0"]


def test_workers_at_once_send_each_page_once(real_commits, page, mail_server):
    for number in range(20):
        page(f"Page {number:02}")
    assert at_once(*[drain] * 4) == [None] * 4
    assert sorted(mail_server.subjects(CREW)) == [f"Page {number:02}" for number in range(20)]


def test_an_urgent_page_is_tried_every_minute_for_as_long_as_any_other(page, mail_server, wait):
    mail_server.refusal = "451 Try later"
    page("Mercy CLOSED", urgent=True)
    for _ in range(45):
        wait(61)
    assert (states(), Delivery.objects.get().attempts) == (["pending"], 45)
    wait(600)
    assert states() == ["failed"]


def test_any_success_lets_go_what_waits_for_that_gateway_urgent_first(page, mail_server, wait):
    mail_server.refusal = "451 Try later"
    page("Heart 7")
    page("Mercy CLOSED", urgent=True)
    for seconds in (0, 6, 11, 16, 31, 61, 121):
        wait(seconds)
    mail_server.refusal = None
    page("Memorial 5")
    wait(6)
    assert mail_server.subjects(CREW) == ["Memorial 5", "Mercy CLOSED", "Heart 7"]


def test_a_row_number_given_out_again_after_a_restore_has_a_different_id(page, time_machine):
    lost = page("Mercy 5").deliveries.get()
    pk, reference = lost.pk, lost.reference
    lost.delete()
    time_machine.shift(60)
    Delivery.objects.filter(message=page("Mercy 6")).update(id=pk)
    assert envelopes.for_attempt(Delivery.objects.get(pk=pk)).id != reference
