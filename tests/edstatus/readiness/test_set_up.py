"""E-mail and the outside monitor, set up in the portal against real servers on loopback."""

import pytest
from django.core import mail as environments

from edstatus.audit.models import Entry
from edstatus.health.services import monitor_url
from notifications.models import MailServer as Saved
from tests.support.cast import PASSWORD, api, browser
from tests.support.monitor import Monitor
from tests.support.paging import drain
from tests.support.ports import free_port
from tests.support.smtp import MailServer


@pytest.fixture
def server(settings):
    settings.PAGE_BY_EMAIL = False
    with MailServer() as running:
        yield running


def set_up(cast, server, **changes):
    typed = {"host": "127.0.0.1", "port": server.port, "security": "none", "sender": "pages@example.org"}
    return browser(cast.admin).post("/mail/", typed | {"to": "me@example.org", "password": PASSWORD} | changes)


def send_test_page(cast):
    api(cast.admin).post("/api/v1/me/paging/test/")
    drain()


def test_pages_go_by_the_saved_server_until_the_environment_names_one(cast, server, settings):
    assert set_up(cast, server).status_code == 302
    send_test_page(cast)
    sent = [(each["From"], each["To"]) for each in server.received]
    assert sent == [("pages@example.org", "me@example.org"), ("pages@example.org", "admin@example.org")]
    settings.PAGE_BY_EMAIL = True
    send_test_page(cast)
    assert (len(server.received), len(environments.outbox)) == (2, 1)
    assert "cannot be changed here" in browser(cast.admin).get("/mail/").text


def test_a_server_that_does_not_work_is_not_saved(cast, server):
    assert "could not be used" in set_up(cast, server, port=free_port()).text
    assert "STARTTLS" in "".join(set_up(cast, server, security="starttls").context["form"].non_field_errors())
    assert set_up(cast, server, password="a guess").status_code == 400
    server.refusal = "550 Relaying denied"
    assert "550 Relaying denied" in set_up(cast, server).text
    assert (Saved.objects.exists(), server.received) == (False, [])


def test_a_saved_password_is_never_shown_or_sent_to_another_server(cast, server):
    Saved.objects.create(
        pk=1, host="localhost", port=587, security="tls", login="ems", password="hunter2", sender="a@example.org"
    )
    answer = set_up(cast, server, login="ems")
    assert ("Enter the password for this login" in answer.text, "hunter2" in answer.text) == (True, False)


def test_a_monitor_is_saved_only_if_it_answers_and_its_address_stays_secret(cast, settings):
    def save(url):
        return browser(cast.admin).post("/monitor/", {"url": url, "password": PASSWORD})

    with Monitor() as monitor:
        assert "did not answer" in save(f"http://127.0.0.1:{free_port()}/").text
        assert "HTTP 404" in save(f"{monitor.url}x").text
        assert monitor_url() == ""
        save(monitor.url)
        assert (monitor_url(), monitor.calls) == (monitor.url, 1)
        assert "secret" not in browser(cast.admin).get("/monitor/").text + str(Entry.objects.last().after)
        settings.HEARTBEAT_URL = f"{monitor.url}?other"
        assert (save(monitor.url).status_code, monitor_url()) == (409, settings.HEARTBEAT_URL)
