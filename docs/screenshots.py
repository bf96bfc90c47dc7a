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
    page.wait_for_selector("#contact.live")
    page.get_by_text("Loading the map").wait_for(state="hidden")
    page.mouse.click(1, 1)  # lets the page make sound, as it would in use
    page.wait_for_timeout(1000)
    page.screenshot(path=IMAGES / f"{name}.png")


def pages(as_user: Visit, *wanted: tuple[str, str, str, int, int]) -> None:
    for name, username, path, width, height in wanted:
        with as_user(username, width, height, dark=name == "wall") as page:
            page.goto(path)
            save(page, name)


def quiet_day(as_user: Visit) -> None:
    pages(
        as_user,
        ("board", "dispatch", "/board/", 1440, 870),
        ("transports", "supervisor", "/transports/", 1100, 560),
        ("manage", "admin", "/manage/", 1280, 760),
        ("checklist", "admin", "/checklist/", 900, 900),
        ("offload", "admin", "/offload/", 1280, 900),
        ("quarterly", "admin", "/review/", 1100, 1250),
    )


def a_call(as_user: Visit) -> None:
    with as_user("crew-als", 360, 640) as crew, as_user("dispatch", 1280, 800) as dispatch:
        crew.locator("#gps").get_by_text("GPS has you").wait_for()
        crew.get_by_label("Age", exact=True).fill("67")
        crew.locator(".problem").filter(has_text="Stroke").click()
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


def the_busiest_minute(as_user: Visit) -> None:
    with as_user("admin", 1280, 800) as page:
        page.context.clear_cookies()
        page.goto("/sign-in/")
        press(page, "Switch to the busiest minute")
        page.get_by_text("The county is in its busiest minute").wait_for()
    pages(
        as_user,
        ("desk", "nurse-kern-medical", "/", 1366, 650),
        ("on-call", "oncall", "/", 360, 640),
        ("wall", "wall-ed", "/", 1920, 1080),
    )
    with as_user("supervisor", 1366, 900) as lead:
        lead.goto("/med-alerts/")
        lead.locator("main").get_by_role("link", name="Bus crash").first.click()
        lead.wait_for_selector(".leaflet-container")
        save(lead, "med-alert")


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
                for scene in (quiet_day, a_call, the_busiest_minute):
                    scene(partial(visit, browser, address))
            finally:
                demo.terminate()


if __name__ == "__main__":
    main()
