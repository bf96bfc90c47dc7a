"""Retakes docs/images/ from a fresh demo. Run it with `make screenshots`."""

import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

IMAGES = Path(__file__).parent / "images"
SCENE = {"latitude": 35.36, "longitude": -119.05, "accuracy": 10}

Visit = Callable[..., Page]


def visit(browser: Browser, address: str, username: str, width: int, height: int, *, dark: bool = False) -> Page:
    page = browser.new_page(
        base_url=address,
        viewport={"width": width, "height": height},
        color_scheme="dark" if dark else "light",
        geolocation=SCENE,
        permissions=["geolocation"],
    )
    page.set_default_timeout(120_000)
    page.goto("/sign-in/")
    page.click(f'button[value="{username}"]')
    page.wait_for_selector("#contact.live")
    return page


def press(page: Page, name: str) -> None:
    page.get_by_role("button", name=name).or_(page.get_by_role("link", name=name)).first.click()


def save(page: Page, name: str) -> None:
    page.mouse.click(1, 1)  # lets the page make sound, as it would in use
    page.wait_for_timeout(1000)
    page.screenshot(path=IMAGES / f"{name}.png")


def quiet_day(as_user: Visit) -> None:
    for name, username, path, width, height in [
        ("desk", "nurse-kern-medical", "/", 1100, 845),
        ("board", "dispatch", "/board/", 1440, 870),
        ("transports", "supervisor", "/transports/", 1100, 560),
        ("manage", "admin", "/manage/", 1280, 760),
        ("offload", "admin", "/offload/", 1280, 900),
    ]:
        with as_user(username, width, height) as page:
            page.goto(path)
            save(page, name)
    with as_user("wall", 1280, 720, dark=True) as wall:
        save(wall, "wall")


def a_call(as_user: Visit) -> None:
    with as_user("crew-als", 360, 700) as crew, as_user("dispatch", 1280, 800) as dispatch:
        crew.fill("#id_age", "67")
        crew.get_by_label("STEMI").check()
        press(crew, "Where do we go?")
        crew.wait_for_selector(".verdict")
        save(crew, "crew")
        dispatch.goto("/calls/")
        details = {"Location": "2200 Truxtun Ave", "Complaint, in": "Fell down stairs", "Determinant": "17B1"}
        for label, text in details.items():
            dispatch.get_by_label(label).fill(text)
        dispatch.get_by_label("Near").select_option("Mercy Hospital")
        press(dispatch, "Save the call")
        dispatch.get_by_role("button", name="Send ").wait_for()
        save(dispatch, "console")
        press(dispatch, "Send ")
        press(crew, "Acknowledge")
        crew.get_by_role("button", name="En route").wait_for()
        save(crew, "call")


def a_closure_request(as_user: Visit) -> None:
    with as_user("nurse-heart", 1100, 880) as nurse, as_user("oncall", 1280, 620) as officer:
        nurse.goto("/hospitals/heart/closures/new/")
        nurse.locator("#id_reason").fill("A burst main has flooded the ED")
        nurse.locator("#form button").click()
        officer.locator("#alarms").get_by_text("burst main").wait_for()
        officer.get_by_role("link", name="Approve", exact=True).wait_for()
        save(officer, "on-call")


def a_med_alert(as_user: Visit) -> None:
    with as_user("dispatch", 1280, 1000) as dispatch:
        for step in ("Med-Alert", "play a bus crash", "Acknowledge"):
            press(dispatch, step)
        dispatch.get_by_text("Mutual aid 21").first.wait_for(state="attached")
        dispatch.reload()
        save(dispatch, "med-alert")


def main() -> None:
    with tempfile.TemporaryDirectory() as data, sync_playwright() as playwright:
        command = [sys.executable, "manage.py", "demo", "--port", "0", "--data", data]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as demo:
            try:
                address = demo.stdout.readline().split()[-1] if demo.stdout else ""
                # Text with no coloured fringes makes much smaller files.
                browser = playwright.chromium.launch(
                    executable_path=shutil.which("chromium"), args=["--disable-lcd-text"]
                )
                for scene in (quiet_day, a_call, a_closure_request, a_med_alert):
                    scene(partial(visit, browser, address))
            finally:
                demo.terminate()


if __name__ == "__main__":
    main()
