"""Every component in every state, for whoever builds a page."""

import re
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from django import forms
from django.utils import timezone

from edstatus.accounts.roles import EVERYONE
from edstatus.county.selectors import current_county
from edstatus.hospitals import drawing
from edstatus.hospitals.board import Flag, Notice, Status
from edstatus.web import components
from edstatus.web.chips import chosen_or_typed
from edstatus.web.forms import Form, WholeNumber, one_choice, text_field
from edstatus.web.templatetags.components import icon_paths
from edstatus.web.views import Page


def _choices(*labels: str) -> list[tuple[str, str]]:
    return [(label, label) for label in labels]


class Sample(Form):
    reason = text_field("Reason", "Crews will read this.")
    service = chosen_or_typed("What is unavailable", ["CT scanner down", "Cath lab unavailable"])
    beds = WholeNumber(label="Staffed beds")
    cause = one_choice("Cause", _choices("Fire", "Flood", "Power failure"))
    role = one_choice("Role", _choices("RN", "Physician", "Mid-level"))
    findings = forms.MultipleChoiceField(choices=_choices("Unresponsive", "Shock"), widget=forms.CheckboxSelectMultiple)


class Gallery(Page):
    roles = EVERYONE
    template = "demo/gallery.html"
    title = "Components"

    def context(self) -> dict[str, Any]:
        now = timezone.now()
        return {
            "components": [(each.name, _purpose(each)) for each in components.folders()],
            "board_rows": drawing.rows(current_county(), _hospitals(now)).values(),
            "icons": icon_paths(),
            "form": Sample(initial={"cause": "Fire", "role": "RN", "findings": ["Shock"]}),
            "refused": Sample({"beds": "3o"}, auto_id="refused_%s"),
            "earlier": now - timedelta(minutes=34),
            "lately": now - timedelta(minutes=6),
            "soon": now + timedelta(minutes=3),
            "took": timedelta(minutes=21, seconds=5),
        }


def _hospitals(now: datetime) -> list[Status]:
    lately, long_ago = now - timedelta(minutes=6), now - timedelta(hours=3)
    calm = Status("", "", "open", 4, "normal", False, lately, 120, True, None, "", ())
    diversion = Flag("diversion", "Diversion", "Ambulances go elsewhere", lately, now + timedelta(minutes=114))
    states: dict[str, dict[str, Any]] = {
        "With room": {},
        "Overloaded": {"score": 19, "load": "overloaded", "advisories": (Notice(0, "CT scanner down", lately),)},
        "Late": {"overdue": True, "updated_at": long_ago, "attended": False},
        "Never reported": {"score": None, "load": "unknown", "updated_at": None},
        "With a status": {"flags": (diversion,)},
        "Closed": {"status": "closed", "closed_since": lately, "closure_reason": "Fire in the ED"},
    }
    return [replace(calm, slug=f"example-{n}", name=name, **state) for n, (name, state) in enumerate(states.items())]


def _purpose(folder: Path) -> str:
    """The comment that its examples open with."""
    comment = re.search(r"{# (.*?) #}", (folder / "examples.html").read_text())
    return comment[1] if comment else ""
