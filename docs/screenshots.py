"""Retakes docs/images/ from a fresh demo. Run it with `make screenshots`."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

IMAGES = Path(__file__).parent / "images"
SCENE = {"latitude": 35.36, "longitude": -119.05, "accuracy": 10}


def visit(browser: Browser, address: str, username: str, width: int, height: int) -> Page:
    options = {"geolocation": SCENE, "permissions": ["geolocation"], "viewport": {"width": width, "height": height}}
    page = browser.new_page(base_url=address, **options)
    page.goto("/sign-in/", wait_until="load", timeout=60_000)
    page.click(f'button[value="{username}"]')
    page.wait_for_selector("#contact.live")
    return page


def save(page: Page, name: str) -> None:
    page.wait_for_timeout(700)
    page.screenshot(path=IMAGES / f"{name}.png")


def take(browser: Browser, address: str) -> None:
    save(visit(browser, address, "nurse-kern-medical", 1280, 900), "desk")
    reports = visit(browser, address, "admin", 1280, 1080)
    reports.goto("/offload/")
    save(reports, "offload")
    crew = visit(browser, address, "crew-als", 360, 740)
    crew.fill("#id_age", "67")
    crew.get_by_label("STEMI").check()
    crew.get_by_role("button", name="Where do we go?").click()
    crew.wait_for_selector(".verdict")
    save(crew, "crew")
    dispatch = visit(browser, address, "dispatch", 1440, 830)
    save(dispatch, "board")
    dispatch.goto("/calls/")
    for label, text in {
        "Location": "2200 Truxtun Ave",
        "Complaint, in": "Fell down stairs",
        "Determinant": "17B1",
    }.items():
        dispatch.get_by_label(label).fill(text)
    dispatch.get_by_label("Near").select_option("Mercy Hospital")
    dispatch.get_by_role("button", name="Save the call").click()
    dispatch.get_by_role("button", name="Send ").wait_for()
    save(dispatch, "console")
    dispatch.get_by_role("link", name="Med-Alert").click()
    dispatch.get_by_role("button", name="play a bus crash").click()
    dispatch.get_by_role("button", name="Acknowledge").click()
    dispatch.get_by_text("Mutual aid 21").first.wait_for(timeout=120_000)
    dispatch.reload()
    dispatch.set_viewport_size({"width": 1440, "height": 1040})
    save(dispatch, "med-alert")


def main() -> None:
    with tempfile.TemporaryDirectory() as data, sync_playwright() as playwright:
        command = [sys.executable, "manage.py", "demo", "--port", "0", "--data", data]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as demo:
            try:
                address = demo.stdout.readline().split()[-1] if demo.stdout else ""
                take(playwright.chromium.launch(executable_path=shutil.which("chromium")), address)
            finally:
                demo.terminate()


if __name__ == "__main__":
    main()
