import json
import signal
from datetime import UTC, datetime, timedelta

from playwright.sync_api import expect

from edstatus.county import loader
from tests.support.portal import Portal
from tests.support.steps import COUNT_TONES, press
from tests.support.waiting import eventually

WHOLE_BROWSER = True


def score(page, slug):
    return page.locator(f"#hospital-{slug} .reading b")


def test_a_board_says_when_the_portal_is_down_and_recovers_after_a_restart(tmp_path, visit, accessible):
    with Portal(tmp_path) as portal:
        wall = visit("wall", "wall", url=portal.start("demo", "--still").url)
        crew = visit("crew-als", "phone", url=portal.url)
        crew.evaluate("navigator.serviceWorker.ready")
        portal.stop()
        expect(wall.locator("#lost")).to_be_visible()
        accessible(wall)
        press(crew, "Board")
        expect(crew.get_by_role("heading", level=1)).to_have_text("The portal cannot be reached")
        expect(crew.locator("main")).to_contain_text("661-555-0100")
        accessible(crew)

        portal.start().report("mercy", 6)
        for screen in (wall, crew):
            expect(score(screen, "mercy")).to_have_text("6")
        expect(wall.locator("#lost")).to_be_hidden()


def test_a_board_recovers_from_a_502_and_catches_up(portal, visit):
    board = visit("dispatch", service_workers="block")
    board.route("**/stream/*", lambda route: route.fulfill(status=502, body="Bad Gateway"))
    board.reload()
    expect(board.locator("#contact")).to_have_text("NOT LIVE")
    portal.report("heart", 4)
    board.unroute_all()
    expect(score(board, "heart")).to_have_text("4")
    expect(board.locator("#contact")).to_contain_text("Live")


def test_a_board_notices_a_connection_that_has_gone_silent(portal, visit):
    board = visit("supervisor")
    portal.process.send_signal(signal.SIGSTOP)
    try:
        expect(board.locator("#lost")).to_be_visible(timeout=30_000)
    finally:
        portal.process.send_signal(signal.SIGCONT)
    expect(board.locator("#lost")).to_be_hidden()


def test_eight_tabs_share_one_stream_and_outlive_the_tab_that_held_it(portal, visit):
    first = visit("dispatch")
    streams = []
    first.context.on("request", lambda request: "/stream/" in request.url and streams.append(request))
    tabs = [first.context.new_page() for _ in range(7)]
    for tab in tabs:
        tab.goto("/board/")
        expect(tab.locator("#contact")).to_contain_text("Live")
    assert streams == []
    first.close()
    portal.report("delano", 2)
    for tab in tabs:
        expect(score(tab, "delano")).to_have_text("2")
    assert len(streams) == 1


def test_an_alarm_sounds_until_acknowledged(portal, visit, accessible):
    nurse = visit("nurse-memorial")
    nurse.evaluate(COUNT_TONES)
    nurse.locator("#sound").click()
    expect(nurse.locator("#sound")).to_have_text("Sound on: test")
    portal.post("oncall", "update-alerts/", reason="<b>Bus crash</b>", hospitals=["memorial"])
    expect(nurse.locator("#alarms")).to_contain_text("<b>Bus crash</b>")
    expect(nurse.locator("#standing")).to_contain_text("Send an update now")
    eventually(lambda: nurse.evaluate("tones") >= 16)  # the test, the alarm, and two repeats
    accessible(nurse)
    press(nurse, "Acknowledge")
    expect(nurse.locator("#alarms")).to_be_empty()
    tones = nurse.evaluate("tones")
    nurse.wait_for_timeout(3500)
    assert nurse.evaluate("tones") == tones


def test_an_alarm_does_not_move_a_button_that_is_being_pressed(portal, visit):
    nurse = visit("nurse-tehachapi")
    nurse.clock.install()
    nurse.clock.pause_at(datetime.now(UTC) + timedelta(seconds=5))  # a press is waited for only so long
    nurse.get_by_role("link", name="Request closure").hover()
    nurse.mouse.down()
    portal.post("oncall", "update-alerts/", reason="Bus crash", hospitals=["tehachapi"])
    nurse.wait_for_timeout(1500)
    nurse.mouse.up()
    expect(nurse.get_by_label("What has happened")).to_be_visible()
    expect(nurse.locator("#alarms")).to_contain_text("Bus crash")


def test_what_waited_for_one_press_does_not_move_the_next(portal, visit):
    nurse = visit("nurse-san-joaquin")
    portal.post("oncall", "update-alerts/", reason="Bus crash", hospitals=["san-joaquin"])
    expect(nurse.locator("#standing")).to_contain_text("Send an update now")
    nurse.clock.install()
    nurse.clock.pause_at(datetime.now(UTC) + timedelta(seconds=5))
    with nurse.expect_response("**/acknowledge/"):
        press(nurse, "Acknowledge")
    nurse.get_by_role("link", name="Request closure").hover()
    nurse.mouse.down()
    nurse.clock.run_for(200)
    nurse.mouse.up()
    expect(nurse.get_by_label("What has happened")).to_be_visible()


def test_a_button_that_is_held_down_does_not_hold_back_an_alarm(portal, visit):
    nurse = visit("nurse-kern-valley")
    nurse.get_by_role("link", name="Request closure").hover()
    nurse.mouse.down()
    portal.post("oncall", "update-alerts/", reason="Bus crash", hospitals=["kern-valley"])
    expect(nurse.locator("#alarms")).to_contain_text("Bus crash")


def test_blocked_sound_is_shown_and_a_press_turns_it_on(visit):
    wall = visit("wall", "wall").context.new_page()
    wall.goto("/board/")
    # Playwright's own look at a page counts as a touch, so this one is left alone while it loads.
    wall.wait_for_timeout(1500)
    session = wall.context.new_cdp_session(wall)
    label = session.send("Runtime.evaluate", {"expression": "document.getElementById('sound').textContent"})
    assert label["result"]["value"] == "Sound off: turn on"
    wall.locator("#sound").click()
    expect(wall.locator("#sound")).to_have_text("Sound on: test")


def test_a_blocked_user_loses_the_board_at_once(portal, visit):
    crew = visit("crew-bls")
    portal.post("admin", f"accounts/{portal.get('crew-bls', 'me/')['id']}/block/")
    expect(crew.get_by_role("heading", level=1)).to_have_text("Sign in")


def test_a_new_county_file_redraws_open_boards(portal, visit, accessible):
    admin, wall = visit("admin"), visit("wall", "wall")
    text = loader.KERN.read_text().replace('slug = "ridgecrest"', 'slug = "desert"')
    press(admin, "Manage")
    press(admin, "County file")
    admin.get_by_label("County file").set_input_files({"name": "next.toml", "mimeType": "", "buffer": text.encode()})
    press(admin, "Preview changes")
    expect(admin.get_by_text("Removed: it leaves the board")).to_be_visible()
    accessible(admin)
    press(admin, "Put this version in force")
    expect(wall.locator("#hospital-desert")).to_be_visible()
    expect(wall.locator("#hospital-ridgecrest")).to_have_count(0)


def test_a_push_becomes_a_notification(portal, visit):
    crew = visit("crew-als", "phone", permissions=["notifications"])
    crew.evaluate("navigator.serviceWorker.ready.then(() => true)")
    tools, workers = crew.context.new_cdp_session(crew), []
    tools.on("ServiceWorker.workerRegistrationUpdated", lambda event: workers.extend(event["registrations"]))
    tools.send("ServiceWorker.enable")
    eventually(lambda: crew.evaluate("true") and workers)
    page = json.dumps({"id": "1", "text": "Mercy Hospital CLOSED", "urgent": True, "link": "/"})
    to = {"origin": portal.url, "registrationId": workers[0]["registrationId"]}
    tools.send("ServiceWorker.deliverPushMessage", to | {"data": page})
    shown = """navigator.serviceWorker.ready.then((worker) => worker.getNotifications())
        .then((all) => all.map(({ body, requireInteraction }) => [body, requireInteraction]))"""
    assert eventually(lambda: crew.evaluate(shown)) == [["Mercy Hospital CLOSED", True]]
