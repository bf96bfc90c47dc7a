"""The components that any page may use. Built into every template."""

import tomllib
from functools import cache
from typing import Any

from django import template
from django.conf import settings
from django.urls import reverse

from edstatus.web.components import component
from edstatus.web.templatetags.portal import PHONE_NUMBER, dialled

register = template.Library()

LOADS = {"normal": "Has room", "full": "Full", "overloaded": "Overloaded", "unknown": "Score unknown"}


@cache
def icon_paths() -> dict[str, str]:
    return tomllib.loads((settings.ASSET_DIR / "templates/components/icon/paths.toml").read_text())


@component(register, remember=True)
def icon(name: str) -> dict[str, Any]:
    return {"path": icon_paths()[name]}


@component(register, remember=True)
def acuity(kind: str, count: int | None = None, word: str = "") -> dict[str, Any]:
    """A kind with no colour of its own, such as another county's category, is drawn in black and white."""
    return {"kind": kind, "count": count, "word": word or ("STEMI" if kind == "stemi" else kind.capitalize())}


@component(register, remember=True)
def status(closed: bool) -> dict[str, Any]:
    return {"word": "closed" if closed else "open"}


@component(register, remember=True)
def score(value: int | None, load: str = "unknown", style: str = "", word: str = "") -> dict[str, Any]:
    """`word` is the county's own name for the score's band."""
    load, word = ("unknown", "") if value is None else (load, word)
    return {"value": value, "load": load, "word": word or LOADS[load], "style": style}


@component(register, remember=True)
def phone(text: str, label: str = "", style: str = "") -> dict[str, Any]:
    """`text` is a number, or words that hold one."""
    found = PHONE_NUMBER.search(text)
    before, number, after = text.partition(found[0]) if found else (text, "", "")
    words = {"text": text, "before": before, "number": number, "after": after}
    return words | {"dialled": dialled(text), "label": label, "style": style}


@component(register, remember=True)
def meter(
    value: float, of: float, mark: float = 0, planned: float = 0, tone: str = "", label: str = ""
) -> dict[str, Any]:
    def percent(amount: float) -> int:
        return round(100 * min(amount / of, 1)) if of else 100 * (amount > 0)

    filled = percent(value)
    widths = {"filled": filled, "planned": percent(value + planned) - filled, "mark": percent(mark)}
    return widths | {"tone": tone, "label": label}


@component(register, remember=True)
def empty(title: str, hint: str = "", icon: str = "check") -> dict[str, Any]:
    return {"title": title, "hint": hint, "picture": icon}


@register.inclusion_tag("components/button/template.html")
def button_form(route: str, *args: Any, label: str, style: str = "", about: str = "", stay: str = "") -> dict[str, Any]:
    """`about` tells a screen reader which of several like buttons this is. `stay` is the address to return to."""
    return {"address": reverse(route, args=args), "label": label, "style": style, "about": about, "stay": stay}
