"""From `edstatus setup` to a nurse's first update, with no shell and no TOML. docs/going-live.md is this walk."""

import re
from datetime import timedelta

import pytest
from django.utils import timezone
from playwright.sync_api import expect

from edstatus.county import loader
from tests.support.authenticator import App
from tests.support.monitor import Monitor
from tests.support.portal import Portal
from tests.support.smtp import MailServer
from tests.support.steps import fill_census, press, settled, tap_the_map
from tests.support.waiting import eventually

PASSWORD, STAFF_PASSWORD = "calm blue harbour", "long quiet corridor"
HOSPITALS = [*(each.name for each in loader.load().hospitals), "Taft Hospital"]


@pytest.fixture
def portal(tmp_path):
    with Portal(tmp_path) as portal:
        portal.skip_migrating()
        portal.first_password = re.search(r"password: +(\S+)", portal.run("setup").stdout)[1]
        yield portal.start("serve")
        assert "Traceback" not in portal.log, portal.log


def fill(page, **values):
    for name, value in values.items():
        page.locator(f"main [name={name}]").fill(str(value))


def send(page, **values):
    fill(page, **values)
    page.locator("main form button.primary").last.click()
    settled(page)


def put_right(page, lack):
    """By the link on the administrator's first page."""
    page.goto("/")
    page.locator(".go-live").get_by_role("link", name=re.compile(lack)).first.click()
    settled(page)


def accept_terms(page):
    page.locator("[name=accept]").check()
    send(page)


def sign_in_first(page, password):
    send(page, username="admin", password=password)
    accept_terms(page)
    send(page, new_password=PASSWORD, repeat=PASSWORD)
    page.locator("#key").wait_for()
    send(page, code=App(page.content()).code())
    page.locator(".secret").wait_for()


def change_the_county(page, accessible):
    put_right(page, "is a placeholder")
    send(page, fallback_phone="4100")
    press(page, "Put this version in force")
    press(page, "Change hospitals and helipads")
    press(page, "Add a hospital")
    page.get_by_label("No", exact=True).check()
    tap_the_map(page, position={"x": 120, "y": 200})
    expect(page.locator("[name=latitude]")).to_have_value(re.compile(r"3[45]\.\d+"))
    accessible(page)
    send(page, name=HOSPITALS[-1])
    expect(page.locator("main")).to_contain_text("No crew has asked for a destination")
    accessible(page)
    press(page, "Put this version in force")
    press(page, "Change designations")
    page.get_by_label("Taft Hospital: Orthopedic").check()
    send(page)
    expect(page.locator("main")).to_contain_text("Adds taft-hospital")
    expect(page.get_by_role("heading", level=1)).to_be_in_viewport()
    press(page, "Put this version in force")


def confirm_all(page, lack, by):
    put_right(page, lack)
    for box in page.locator("[name=confirmed]").all():
        box.check()
    send(page, confirmed_by=by)


def bring_in_staff(page):
    rows = ["User name,Name,Role,Organization,E-mail", "officer,Officer,on_call,ems,officer@example.org"]
    rows += [f"nurse{n},Charge nurse,ed_staff,{name},nurse{n}@example.org" for n, name in enumerate(HOSPITALS)]
    put_right(page, "No ED staff at")
    press(page, "Import a staff list")
    file = {"name": "staff.csv", "mimeType": "text/csv", "buffer": "\n".join(rows).encode()}
    page.locator("[name=file]").set_input_files(file)
    press(page, "Preview")
    send(page, password=PASSWORD)
    expect(page.locator("main")).to_contain_text("Invited: nurse10@example.org")
    for n, _ in enumerate(HOSPITALS):
        put_right(page, "Crews cannot call")
        send(page, ed_phone=f"661-555-01{50 + n}")
    put_right(page, "Nobody is on call from")
    press(page, "Add rotation")
    page.locator("main select").first.select_option(label="Officer")
    send(page, name="Weekly", first_day=timezone.localdate() - timedelta(days=2))


def join(visit, mail, address):
    (invitation,) = (each for each in mail.received if each["To"] == address and "/link/" in each.get_content())
    page = visit(None)
    page.goto(re.search(r"http\S+/link/\S+", invitation.get_content())[0])
    send(page, new_password=STAFF_PASSWORD, repeat=STAFF_PASSWORD)
    accept_terms(page)
    return page


def test_an_administrator_goes_live_and_an_invited_nurse_sends_an_update(portal, visit, accessible):
    # A new fallback number means a new service worker. With Playwright attached, though not without it, Chromium can
    # hang a page that is loading while that worker takes over.
    page = visit(None, service_workers="block")
    sign_in_first(page, portal.first_password)
    page.goto("/")
    expect(page.locator(".go-live h2")).to_contain_text("0 of 11 done")
    accessible(page)
    assert portal.run("doctor").returncode == 1

    with MailServer() as mail, Monitor() as monitor:
        change_the_county(page, accessible)
        confirm_all(page, "Helipads still to confirm", "Each hospital's facilities office")
        put_right(page, "can go by e-mail")
        page.locator("[name=security][value=none]").check()
        server = {"host": "127.0.0.1", "port": mail.port, "sender": "pages@example.org"}
        send(page, **server, to="admin@example.org", password=PASSWORD)
        bring_in_staff(page)

        put_right(page, "no test page")
        page.get_by_label("Find anyone").fill("Officer")
        press(page, "Find")
        press(page, "Numbers of Officer")
        press(page, "Send a test page")
        eventually(lambda: any("test" in each.lower() for each in mail.subjects("officer@example.org")))
        put_right(page, "Officer is on the roster, and has never signed in")
        join(visit, mail, "officer@example.org").close()
        put_right(page, "nothing will notice")
        send(page, url=monitor.url, password=PASSWORD)
        put_right(page, "No backups are scheduled")
        send(page, password=PASSWORD)
        press(page, "Back up now")
        expect(page.locator("main")).to_contain_text("made and read back")
        accessible(page)
        confirm_all(page, "Readings still to confirm", "The medical director")

        expect(page.locator("main")).to_contain_text("All 11 are done")
        page.goto("/")
        expect(page.locator(".go-live")).to_have_count(0)
        assert portal.run("doctor").returncode == 0

        nurse = join(visit, mail, "nurse10@example.org")
        fill_census(nurse, 7)
        nurse.get_by_label("Your password").fill(STAFF_PASSWORD)
        press(nurse, "Sign and send")
        expect(page.locator("#hospitals tr, #hospitals li").filter(has_text="Taft Hospital")).to_contain_text("7")
