"""The manual points only at things that exist."""

import re
from pathlib import Path
from urllib.parse import urlsplit

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def prose(page):
    return re.sub(r"(?ms)^```.*?^```", "", page.read_text("utf-8"))


def links(page):
    """The label, file and anchor of each relative link or image."""
    for label, address in re.findall(r"\[([^\]]*)\]\(([^)\s]+)\)", prose(page)):
        if not (parts := urlsplit(address)).scheme:
            yield label, (page.parent / parts.path if parts.path else page).resolve(), parts.fragment


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.+)", re.sub(r"\]\([^)]*\)", "", prose(page)))
    return {re.sub(r"[^\w\- ]", "", each.lower()).replace(" ", "-") for each in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_image_and_anchor_exists(page):
    broken = [
        f"{file}#{anchor}"
        for _, file, anchor in links(page)
        if not file.exists() or (anchor and anchor not in anchors(file))
    ]
    assert broken == []


def test_every_page_and_image_is_linked_to():
    linked = {file for page in PAGES for _, file, _ in links(page) if file != page.resolve()}
    assert {each.resolve() for each in [*PAGES[1:], *(ROOT / "docs/images").iterdir()]} - linked == set()


def test_every_function_and_test_in_the_policy_map_exists():
    page = ROOT / "docs/policy-map.md"
    named = {label.strip("`"): [] for label in re.findall(r"`[^`]+`", prose(page))}
    for label, file, _ in links(page):
        if file.suffix == ".py":
            module, _, name = label.strip("`").rpartition(".")
            defined = re.search(rf"(?m)^ *(def|class) {name}\b", file.read_text("utf-8"))
            named[label.strip("`")].append(bool(defined) and module in ("", file.stem))
    assert named
    assert [name for name, found in named.items() if not (found and all(found))] == []
